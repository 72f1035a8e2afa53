"""The edges and strengths of A, whose rows are targets and whose columns are sources."""

import numpy as np
import pandas as pd

from epiweave.arrays import Floats
from epiweave.study.network import NetworkSettings

# Edges that differ by rounding alone are kept or dropped together.
WEIGHT_TIE = 1e-9
ROWS_AT_ONCE = 256


def backbone(
    transmission: pd.DataFrame, min_weight: float, edges_per_locality: int | None = None
) -> pd.DataFrame:
    """The edges j -> i with A[i, j] >= `min_weight`, and above zero: source, target, weight.

    Given `edges_per_locality`, so many of the strongest into each locality instead, with any
    that tie with the last.
    """
    matrix = transmission.to_numpy(dtype=float)
    least = _least_kept(matrix, edges_per_locality) if edges_per_locality else min_weight
    kept = matrix >= np.maximum(least, np.finfo(float).smallest_subnormal)
    np.fill_diagonal(kept, False)
    source, target = np.divmod(np.flatnonzero(kept.T), len(kept))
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


def reduce_network(
    transmission: pd.DataFrame | None, settings: NetworkSettings
) -> tuple[pd.DataFrame, pd.Series]:
    """The backbone and the strengths: all that later steps need of A, which is large."""
    if transmission is None:
        transmission = pd.DataFrame()
    edges = backbone(transmission, settings.min_weight, settings.edges_per_locality)
    return edges, strengths(transmission)


def _least_kept(matrix: Floats, count: int) -> Floats:
    """Each row's `count`th greatest weight, as a column."""
    place = max(len(matrix) - count, 0)
    least = np.empty((len(matrix), 1))
    for start in range(0, len(matrix), ROWS_AT_ONCE):
        rows = matrix[start : start + ROWS_AT_ONCE].copy()
        np.fill_diagonal(rows[:, start:], 0)
        rows.partition(place, axis=1)
        least[start : start + ROWS_AT_ONCE, 0] = rows[:, place]
    return least * (1 - WEIGHT_TIE)
