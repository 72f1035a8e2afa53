"""The edges and strengths of A, whose rows are targets and whose columns are sources."""

import numpy as np
import pandas as pd


def backbone(transmission: pd.DataFrame, min_weight: float) -> pd.DataFrame:
    """The edges j -> i with A[i, j] >= `min_weight`, and above zero: source, target, weight."""
    matrix = transmission.to_numpy(dtype=float)
    kept = matrix >= min_weight if min_weight > 0 else matrix > 0
    np.fill_diagonal(kept, False)
    source, target = np.nonzero(kept.T)
    return pd.DataFrame(
        {
            "source": transmission.columns[source],
            "target": transmission.index[target],
            "weight": matrix[target, source],
        }
    )


def strengths(transmission: pd.DataFrame) -> pd.Series:
    """s[i] = sum_j A[i, j]: the cases at i tomorrow if every other locality has one today."""
    total = transmission.to_numpy(dtype=float).sum(axis=1)
    return pd.Series(total, index=transmission.index, name="strength")
