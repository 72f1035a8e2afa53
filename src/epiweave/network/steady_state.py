"""The window from which the network's measures stop drifting.

A test that finds no trend may only lack power, so the verdict bounds the size of the drift. The
trend is tested beside it.

Windows are steady if each measure's Theil-Sen trend moves it by at most the tolerance times its
median, and no window is blank or lies twice that far off. Windows share their counts, so the test
regresses the steps between them and not their levels, over the steady stretch or the last five.
"""

from typing import Any

import numpy as np
import pandas as pd

from epiweave.core.arrays import Floats
from epiweave.study.network import NetworkSettings

MEASURES = ("alpha", "modularity", "clustering", "path_length")
# A single window may deviate from the median by this many tolerances.
OUTLIER = 2.0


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


def trends(stretch: pd.DataFrame) -> list[dict[str, Any]]:
    """Each measure's change over these windows, with its 95% interval and the p of no trend.

    Each window holds the counts of the one before, so a measure wanders like a random walk, and a
    line through its levels would find trends that are not there. This regresses its steps instead.
    """
    known = [name for name in MEASURES if len(stretch) > 2 and stretch[name].notna().all()]
    if not known:
        return []
    from statsmodels.regression.linear_model import OLS

    rows = []
    for name in known:
        steps = np.diff(stretch[name].to_numpy(float))
        fit = OLS(steps, np.full(len(steps), 1 / len(steps))).fit()
        lower, upper = fit.conf_int()[0]
        p = fit.pvalues[0] if np.ptp(steps) else float(not steps.any())
        rows.append(
            {"measure": name, "change": steps.sum(), "lower": lower, "upper": upper, "p": p}
        )
    return rows


def theil_sen_slope(values: Floats) -> float:
    """The median slope over all pairs of evenly spaced values."""
    early, late = np.triu_indices(len(values), 1)
    return float(np.median((values[late] - values[early]) / (late - early)))


def _is_steady(values: Floats, tolerance: float) -> bool:
    if np.isnan(values).any():
        return False
    median = np.median(values)
    allowed = tolerance * abs(median)
    if np.abs(values - median).max() > OUTLIER * allowed:
        return False
    return bool(abs(theil_sen_slope(values)) * (len(values) - 1) <= allowed)
