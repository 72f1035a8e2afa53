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
            products = (np.tensordot(w, causes[sources], 1) for sources, w in self.blocks(decay))
            return sum(products, np.zeros(causes.shape))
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
            return _by_source(self._links[:, sources].toarray())
        logs, is_linked = self._log_distances(sources.start, sources.stop)
        return _by_source(np.exp(-decay * logs) * is_linked)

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
            haversine = np.sin((lon[:, None] - lon[sources]) / 2) ** 2
            haversine *= np.outer(np.cos(lat), np.cos(lat[sources]))
            haversine += np.sin((lat[:, None] - lat[sources]) / 2) ** 2
            found = 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1)))
            found[found < COINCIDENT_KM] = SET_APART_KM
        found[columns, np.arange(len(columns))] = np.inf
        return found

    def _make_log_distances(self, start: int | None, stop: int | None) -> tuple[Floats, Bools]:
        distances = self.distances(slice(start, stop))
        return np.where(np.isfinite(distances), np.log(distances), 0), np.isfinite(distances)

    @cached_property
    def _links(self) -> csc_array:
        links, ids = self.output.links, self.output.ids
        links = links[links["date"] == self.since] if self.since else links
        if not links[["source", "target"]].isin(set(ids)).all(axis=None):
            raise Unusable(self.output.files.links, "names an unknown locality")
        links = links[(links["source"] != links["target"]) & (links["weight"] != 0)]
        ends = ids.get_indexer(links["target"]), ids.get_indexer(links["source"])
        return csc_array((links["weight"], ends), (len(ids), len(ids)))


def _by_source(weights: Floats) -> Floats:
    totals = weights.sum(axis=0)
    return weights / np.where(totals > 0, totals, 1)
