"""How a source's cases are shared among the other localities: the matrix w.

w[i, j] is the share of source j that reaches target i. Each source's shares sum to 1, or to 0
for an island.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from epiweave import geography
from epiweave.arrays import Floats, Ints

# Sources are taken in blocks, so that only one n-by-n matrix is ever held.
BLOCK = 256

Targets = slice | Ints


@dataclass(frozen=True)
class Pressure:
    """z = w @ cases at one decay, with the first two derivatives of log z in the decay."""

    decay: float
    value: Floats
    slope: Floats
    bend: Floats

    def extrapolate(self, decay: float) -> "Pressure":
        """A second-order expansion, which spares the optimiser most products with w."""
        shift = decay - self.decay
        if shift == 0:
            return self
        turn = shift * self.bend
        value = self.value * np.exp(shift * (self.slope + turn / 2))
        return Pressure(decay, value, self.slope + turn, self.bend)


class PowerLaw:
    """w[i, j] = d[i, j]^-decay / sum over k of d[k, j]^-decay."""

    has_decay = True

    def __init__(self, distances_by_source: Floats) -> None:
        """Takes over the matrix. An infinite distance is no link."""
        nearest = distances_by_source.min(axis=0)
        self.islands = int(np.isinf(nearest).sum())
        self.coincident = int(np.sum(nearest == geography.COINCIDENT_DISTANCE_KM))
        logs = np.log(distances_by_source, out=distances_by_source)
        self._log_distances, self._log_nearest = np.ascontiguousarray(logs), logs.min(axis=1)

    def shares(self, decay: float) -> Floats:
        return self._shares_of(slice(None), decay).T

    def spread(self, cases: Floats, decay: float) -> Floats:
        """w @ cases."""
        blocks = (self._shares_of(block, decay).T @ cases[block] for block in _senders(cases))
        return sum(blocks, np.zeros(cases.shape))

    def pressure(self, cases: Floats, decay: float, targets: Targets) -> Pressure:
        value, first, second = np.zeros((3, *cases[targets].shape))
        for block in _senders(cases):
            sent, shares = cases[block], self._shares_of(block, decay)
            logs = self._log_distances[block]
            logs[np.isinf(logs)] = 0
            # With u = mean log distance - log distance: w' = w u and w'' = w (u^2 - var u).
            nearness = np.einsum("ji,ji->j", shares, logs)[:, None] - logs
            rate = shares * nearness
            spread = rate * nearness
            spread = spread[:, targets] - shares[:, targets] * spread.sum(axis=1, keepdims=True)
            value += shares[:, targets].T @ sent
            first += rate[:, targets].T @ sent
            second += spread.T @ sent
        reached = np.where(value > 0, value, np.inf)
        slope = first / reached
        return Pressure(decay, value, slope, second / reached - slope**2)

    def _shares_of(self, sources: slice | Ints, decay: float) -> Floats:
        """A row for each source."""
        from epiweave.model.powers import normalised_powers

        logs = self._log_distances[sources]
        if decay > 0:
            units = self._log_nearest[sources]
        else:
            units = logs.max(axis=1, where=np.isfinite(logs), initial=-np.inf)
        return normalised_powers(logs, units, float(decay))


class FixedShares:
    """w in proportion to given weights."""

    has_decay = False
    coincident = 0

    def __init__(self, weights_by_source: Floats) -> None:
        totals = weights_by_source.sum(axis=1, keepdims=True)
        weights_by_source /= np.where(totals > 0, totals, 1)
        self._shares = weights_by_source.T
        self.islands = int(np.sum(~self._shares.any(axis=1)))

    def shares(self, decay: float) -> Floats:
        return self._shares.copy()

    def spread(self, cases: Floats, decay: float) -> Floats:
        return self._shares @ cases

    def pressure(self, cases: Floats, decay: float, targets: Targets) -> Pressure:
        value = self._shares[targets] @ cases
        return Pressure(decay, value, np.zeros(value.shape), np.zeros(value.shape))


Coupling = PowerLaw | FixedShares


def couple(kind: str, localities: pd.DataFrame, links: pd.DataFrame | None) -> Coupling:
    """The coupling that `model.coupling` names."""
    size = len(localities)
    matrix = np.zeros((size, size))
    if kind == "distance":
        points = geography.unit_vectors(localities["lon"].to_numpy(), localities["lat"].to_numpy())
        for start in range(0, size, BLOCK):
            block = slice(start, start + BLOCK)
            matrix[block] = geography.distances_km(points[block], points)
    else:
        assert links is not None, "a coupling by links is refused earlier without them"
        position = pd.Index(localities["locality"]).get_indexer
        matrix[position(links["source"]), position(links["target"])] = links["weight"]
        np.fill_diagonal(matrix, 0)
        if kind == "links":
            return FixedShares(matrix)
        from scipy.sparse import csgraph, csr_array

        matrix = csgraph.shortest_path(csr_array(matrix), directed=False, unweighted=True)
    np.fill_diagonal(matrix, np.inf)
    return PowerLaw(matrix)


def _senders(cases: Floats) -> Iterator[Ints]:
    """The sources that have any case, in blocks."""
    sources = np.flatnonzero(cases.any(axis=1))
    return (sources[start : start + BLOCK] for start in range(0, len(sources), BLOCK))
