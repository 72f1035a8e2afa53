"""The shares w, written out as their formula reads."""

from collections.abc import Iterator
from functools import cached_property, lru_cache

import numpy as np
import pandas as pd
from scipy.sparse import csc_array, csgraph

from epiweave.audit.findings import Unusable
from epiweave.audit.output import Output
from epiweave.core.arrays import Bools, Floats

EARTH_RADIUS_KM = 6371.0088
COINCIDENT_KM, SET_APART_KM = 0.001, 0.1
EXACT_UP_TO, PAIRS_AT_ONCE = 10_000, 2**24


class Geography:
    """w, with a row for each target and a column for each source."""

    def __init__(self, output: Output, since: str | None = None) -> None:
        self.output, self.kind, self.since = output, output.study.model.coupling, since
        self._log_distances = lru_cache(maxsize=2)(self._make_log_distances)

    @property
    def is_aggregated(self) -> bool:
        """Whether the fits took far pairs in aggregate, and so only approximate this w."""
        chosen, is_large = self.output.study.model.far_pairs, len(self.output.ids) > EXACT_UP_TO
        return self.kind == "distance" and (
            chosen == "aggregate" or (chosen == "auto" and is_large)
        )

    def on(self, day: pd.Timestamp) -> "Geography":
        """With the links of that day, if they change."""
        if self.since or self.kind != "links" or "date" not in self.output.links:
            return self
        dates = np.unique(self.output.links["date"])
        return Geography(self.output, max(dates[dates <= f"{day:%Y-%m-%d}"], default=dates[0]))

    def spread(self, causes: Floats, dates: pd.DatetimeIndex, decay: float) -> Floats:
        """w @ causes, which are by locality, group and date."""
        if self.on(dates[0]) is self:
            total = np.zeros(causes.shape)
            for sources, w in self.blocks(decay):
                total += np.tensordot(w, causes[sources], 1)
            return total
        steps = (
            self.on(day).spread(causes[:, :, [t]], dates[[t]], decay) for t, day in enumerate(dates)
        )
        return np.concatenate(list(steps), axis=2)

    def blocks(self, decay: float) -> Iterator[tuple[slice, Floats]]:
        """Some sources at a time, with their columns of w."""
        size = len(self.output.ids)
        width = max(PAIRS_AT_ONCE // size, 1)
        for start in range(0, size, width):
            yield slice(start, start + width), self.shares(decay, slice(start, start + width))

    def shares(self, decay: float, sources: slice = slice(None)) -> Floats:
        if self.kind == "links":
            return _by_source(self._links[:, sources].toarray().astype(float))
        logs, is_linked = self._log_distances(sources.start, sources.stop)
        weights = -decay * logs
        np.exp(weights, out=weights)
        weights *= is_linked
        return _by_source(weights)

    def derivatives(self, causes: Floats, decay: float) -> Floats:
        """The first and second of w @ causes in the decay."""
        total = np.zeros((2, *causes.shape))
        for sources, shares in self.blocks(decay):
            logs = self._log_distances(sources.start, sources.stop)[0]
            nearness = np.sum(shares * logs, axis=0) - logs
            first = shares * nearness
            second = first * nearness
            total += np.tensordot([first, second - shares * second.sum(axis=0)], causes[sources], 1)
        return total

    def distances(self, sources: slice) -> Floats:
        """In km or in hops; infinite where there is no link."""
        columns = np.arange(len(self.output.ids))[sources]
        if self.kind == "hops":
            found = csgraph.shortest_path(
                self._links, directed=False, unweighted=True, indices=columns
            ).T
        else:
            lon, lat = np.radians(self.output.localities[["lon", "lat"]].to_numpy().T)
            found = _half_sines(lon, sources, np.sqrt(np.cos(lat))) ** 2
            found += _half_sines(lat, sources, 1) ** 2  # The haversine.
            np.arcsin(np.sqrt(np.minimum(found, 1, out=found), out=found), out=found)
            found *= 2 * EARTH_RADIUS_KM
            found[found < COINCIDENT_KM] = SET_APART_KM
        found[columns, np.arange(len(columns))] = np.inf
        return found

    def _make_log_distances(self, start: int | None, stop: int | None) -> tuple[Floats, Bools]:
        distances = self.distances(slice(start, stop))
        is_linked = np.isfinite(distances)
        distances[~is_linked] = 1
        return np.log(distances, out=distances), is_linked

    @cached_property
    def _links(self) -> csc_array:
        links, ids = self.output.links, self.output.ids
        links = links[links["date"] == self.since] if self.since else links
        if not links[["source", "target"]].isin(set(ids)).all(axis=None):
            raise Unusable(self.output.files.links, "names an unknown locality")
        links = links[(links["source"] != links["target"]) & (links["weight"] != 0)]
        ends = ids.get_indexer(links["target"]), ids.get_indexer(links["source"])
        return csc_array((links["weight"], ends), (len(ids), len(ids)))


def _half_sines(angles: Floats, sources: slice, factors: Floats | float) -> Floats:
    """sin((a - b) / 2) times both factors, by the addition formula, which spares a sine a pair."""
    sine, cosine = factors * np.sin(angles / 2), factors * np.cos(angles / 2)
    return np.column_stack([sine, -cosine]) @ np.vstack([cosine[sources], sine[sources]])


def _by_source(weights: Floats) -> Floats:
    """It takes over the matrix."""
    totals = weights.sum(axis=0)
    return np.divide(weights, np.where(totals > 0, totals, 1), out=weights)
