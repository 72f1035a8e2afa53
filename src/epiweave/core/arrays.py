"""The types of arrays and columns, and when two scores count as equal."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
TEXT = pd.StringDtype(na_value=np.nan)
"""What pandas 3 calls "str". Under that name, pandas 2 turns a missing value into "nan"."""
BETWEENNESS_TIE = 1e-9
# Only rounding: sums of the same weights in another order or unit must still tie.
STRENGTH_TIE = 1e-12


def levels(values: Floats, tie: float) -> Ints:
    """0 for the greatest values, 1 for the next, and so on. Those within `tie` share a level."""
    descending = np.argsort(-values)
    lower = values[descending][1:] < values[descending][:-1] * (1 - tie)
    level = np.zeros(len(values), dtype=np.int64)
    level[descending[1:]] = np.cumsum(lower)
    return level
