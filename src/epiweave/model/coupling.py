"""How a source's cases are shared among the other localities: the matrix w.

w[i, j] is the share of source j that reaches target i. Each source's shares sum to 1, or to 0
for an island. Cases have a row for each source, and any further axes, of which the last is time.
"""

from collections.abc import Iterator
from copy import copy
from functools import lru_cache
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from epiweave.core import geography
from epiweave.core.arrays import Floats, Ints
from epiweave.core.panel import in_force
from epiweave.model.far_pairs import FarPairs
from epiweave.model.pressure import Pressure, Targets, flat

if TYPE_CHECKING:
    from scipy.sparse import csr_array

# Sources are taken in blocks, so that only one n-by-n matrix is ever held.
BLOCK = 256
LONG_STEPS = 100

# Above this many localities, `model.far_pairs: auto` takes far pairs in aggregate.
EXACT_UP_TO = 10_000


class DistanceDecay:
    """w[i, j] = d[i, j]^-decay / sum over k of d[k, j]^-decay."""

    has_decay = True

    def __init__(self, distances_by_source: Floats) -> None:
        """Takes over the matrix. An infinite distance is no link."""
        nearest = distances_by_source.min(axis=0)
        self.islands = int(np.isinf(nearest).sum())
        self.coincident = int(np.sum(nearest == geography.COINCIDENT_DISTANCE_KM))
        logs = np.log(distances_by_source, out=distances_by_source)
        self._log_distances, self._log_nearest = np.ascontiguousarray(logs), logs.min(axis=1)
        self._log_range = logs.max(where=np.isfinite(logs), initial=0) - min(logs.min(), 0)

    def at(self, step: int) -> "DistanceDecay":
        return self

    def shares(self, decay: float) -> Floats:
        return self.shares_of(slice(None), decay).T

    operator = shares

    def spread(self, cases: Floats, decay: float) -> Floats:
        """w @ cases."""
        sent = flat(cases)
        blocks = (self.shares_of(block, decay).T @ sent[block] for block in _senders(sent))
        return sum(blocks, np.zeros(sent.shape)).reshape(cases.shape)

    def pressure(self, cases: Floats, decay: float, targets: Targets) -> Pressure:
        from epiweave.model.powers import share_derivatives

        shape, cases = cases[targets].shape, flat(cases)
        value, first, second = np.zeros((3, *cases[targets].shape))
        # The derivatives only steer the search, so single precision does, where it saves time
        # and has the range.
        is_large = len(cases) > BLOCK and cases.shape[1] > LONG_STEPS
        rough = np.float32 if is_large and abs(decay) * self._log_range < 60 else float
        for block in _senders(cases):
            sent, shares = cases[block], self.shares_of(block, decay)
            rates = np.empty((2, *shares.shape), rough)
            share_derivatives(shares, self._log_distances[block], rates)
            value += shares[:, targets].T @ sent
            first += rates[0][:, targets].T @ sent.astype(rough)
            second += rates[1][:, targets].T @ sent.astype(rough)
        return Pressure.of(decay, *(grid.reshape(shape) for grid in (value, first, second)))

    def shares_of(self, sources: slice | Ints, decay: float) -> Floats:
        """A row for each source."""
        from epiweave.model.powers import shares_from_logs

        return shares_from_logs(self._log_distances[sources], self._log_nearest[sources], decay)


class FixedShares:
    """w in proportion to the weights of links, which may change. `shares` are the last step's."""

    has_decay = False
    coincident = 0

    def __init__(self, weights_from: dict[int, "csr_array"]) -> None:
        """From each of these steps on, the weights with a row for each source."""
        self.shares_from = {}
        for step, weights in weights_from.items():
            totals = weights.sum(axis=1)
            weights.data /= totals.repeat(np.diff(weights.indptr))
            self.shares_from[step] = self._latest = weights
        reached = np.sum([weights.sum(axis=0) for weights in weights_from.values()], axis=0)
        self.islands = int(np.sum(reached == 0))

    def at(self, step: int) -> "FixedShares":
        """The links of one step."""
        then = copy(self)
        then._latest = self.shares_from[max(start for start in self.shares_from if start <= step)]
        then.shares_from = {0: then._latest}
        return then

    def shares(self, decay: float) -> Floats:
        return self._latest.T.toarray()

    def operator(self, decay: float) -> "csr_array":
        return self._latest.T

    def shares_of(self, sources: slice | Ints, decay: float) -> Floats:
        return self._latest[sources].toarray()

    def spread(self, cases: Floats, decay: float) -> Floats:
        value = np.empty(cases.shape)
        for start, stop in pairwise([*self.shares_from, cases.shape[-1]]):
            sent = cases[..., start:stop]
            value[..., start:stop] = (self.shares_from[start].T @ flat(sent)).reshape(sent.shape)
        return value

    def pressure(self, cases: Floats, decay: float, targets: Targets) -> Pressure:
        value = self.spread(cases, decay)[targets]
        return Pressure(decay, value, np.zeros(value.shape), np.zeros(value.shape))


Coupling = DistanceDecay | FixedShares | FarPairs
"""Each has w as `shares`, and as an `operator` that takes `@` and need not be a dense matrix."""


def couple(
    kind: str,
    localities: pd.DataFrame,
    links: pd.DataFrame | None,
    dates: pd.DatetimeIndex | None = None,
    far_pairs: str = "auto",
) -> Coupling:
    """The coupling that `model.coupling` names. Links that change need the steps' `dates`."""
    if kind == "distance":
        places = localities[["lon", "lat"]].to_numpy(float).tobytes()
        return _by_distance(places, aggregates(far_pairs, len(localities)))
    assert links is not None, "a coupling by links is refused earlier without them"
    from scipy.sparse import csgraph

    ids, periods = pd.Index(localities["locality"]), {0: links}
    if "date" in links:
        assert dates is not None
        starts = np.unique([0, *dates.searchsorted(links["date"].unique())])
        periods = {step: in_force(links, dates[step]) for step in starts[starts < len(dates)]}
    weights = {step: _weights(rows, ids) for step, rows in periods.items()}
    if kind == "links":
        return FixedShares(weights)
    hops = csgraph.shortest_path(weights[0], directed=False, unweighted=True)
    np.fill_diagonal(hops, np.inf)
    return DistanceDecay(hops)


def aggregates(far_pairs: str, localities: int) -> bool:
    return far_pairs == "aggregate" or (far_pairs == "auto" and localities > EXACT_UP_TO)


@lru_cache(maxsize=1)
def _by_distance(places: bytes, in_aggregate: bool) -> DistanceDecay | FarPairs:
    """All windows share their distances."""
    points = geography.unit_vectors(*np.frombuffer(places).reshape(-1, 2).T)
    if in_aggregate:
        return FarPairs(points)
    matrix = np.empty((len(points), len(points)))
    for start in range(0, len(points), BLOCK):
        block = slice(start, start + BLOCK)
        matrix[block] = geography.distances_km(points[block], points)
    np.fill_diagonal(matrix, np.inf)
    return DistanceDecay(matrix)


def _weights(links: pd.DataFrame, ids: pd.Index) -> "csr_array":
    from scipy.sparse import csr_array

    links = links[(links["source"] != links["target"]) & (links["weight"] > 0)]
    ends = ids.get_indexer(links["source"]), ids.get_indexer(links["target"])
    return csr_array((links["weight"].to_numpy(float, copy=True), ends), (len(ids), len(ids)))


def _senders(cases: Floats) -> Iterator[Ints]:
    """The sources that have any case, in blocks."""
    sources = np.flatnonzero(cases.any(axis=1))
    return (sources[start : start + BLOCK] for start in range(0, len(sources), BLOCK))
