"""The window from which the network's measures stop drifting.

Windows share their counts, so a trend test's p would be far too small, and one that found no
trend might only lack power. This test bounds the size of the drift instead.
"""

import numpy as np
import pandas as pd

from epiweave.arrays import Floats
from epiweave.study.network import NetworkSettings

MEASURES = ("alpha", "modularity", "clustering", "path_length")
# A single window may stray from the median by this many tolerances.
STRAY = 2.0


def steady_since(topology: pd.DataFrame, settings: NetworkSettings) -> int | None:
    """The first window of the longest steady stretch that ends on the table's last row."""
    series = [topology[name].to_numpy(float) for name in MEASURES]
    for start in range(len(topology) - settings.steady_windows + 1):
        if all(_is_steady(values[start:], settings.steady_tolerance) for values in series):
            return int(topology["window"].iloc[start])
    return None


def drifting(stretch: pd.DataFrame, tolerance: float) -> list[str]:
    """The measures that are not steady over these windows."""
    return [name for name in MEASURES if not _is_steady(stretch[name].to_numpy(float), tolerance)]


def theil_sen_slope(values: Floats) -> float:
    """The median slope over all pairs of evenly spaced values."""
    early, late = np.triu_indices(len(values), 1)
    return float(np.median((values[late] - values[early]) / (late - early)))


def _is_steady(values: Floats, tolerance: float) -> bool:
    if np.isnan(values).any():
        return False
    median = np.median(values)
    allowed = tolerance * abs(median)
    if np.abs(values - median).max() > STRAY * allowed:
        return False
    return bool(abs(theil_sen_slope(values)) * (len(values) - 1) <= allowed)
