"""Where arrivals are likely to come from, and how their chances are scored."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
import scipy  # It loads each part when that is first used, which most jobs never do.

from epiweave.core.arrays import Bools, Floats, Ints
from epiweave.core.contacts import FREE_DAYS
from epiweave.core.geography import distances_km, unit_vectors
from epiweave.core.panel import Panel

ROWS_AT_ONCE = 32  # Their distances stay in the processor's cache.
BINS = (0, 0.02, 0.05, 0.1, 0.2, 0.4, 0.6, 0.8, 1)


def likely_sources(panel: Panel, contacts: scipy.sparse.csr_array) -> Ints:
    """For each locality, the row of the one that sends it most recent cases along the links.

    Where none does, it is the one with the greatest pull; with no recent case anywhere, -1.
    """
    recent = _recent(panel)
    sent = scipy.sparse.csr_array(contacts * recent)
    sources, unlinked = sent.argmax(axis=1), np.flatnonzero(sent.sum(axis=1) == 0)
    if not recent.any():
        return np.full(len(sources), -1)
    with_cases = np.flatnonzero(recent)
    pulls = (recent[with_cases] / each for each in _squared_distances(panel, unlinked, with_cases))
    sources[unlinked] = with_cases[np.concatenate([each.argmax(axis=1) for each in pulls])]
    return sources


def gravity_pulls(panel: Panel, origins: Sequence[int]) -> Floats:
    """The simple comparator: population, times the recent cases over their squared distance.

    Args:
        panel: The counts.
        origins: Numbers of its steps. The result has a row for each, from those steps alone.
    """
    known, rows = [panel.during(slice(steps)) for steps in origins], np.arange(len(panel.ids))
    recent = np.reshape([_recent(each) for each in known], (-1, len(rows)))
    people = np.reshape([each.population for each in known], recent.shape)
    sources = np.flatnonzero(recent.any(axis=0))
    cases = recent.take(sources, axis=1)
    return people * np.hstack([cases @ (1 / d.T) for d in _squared_distances(panel, rows, sources)])


def _squared_distances(panel: Panel, rows: Ints, sources: Ints) -> Iterator[Floats]:
    """For a block of rows at a time."""
    points = unit_vectors(*panel.localities[["lon", "lat"]].to_numpy(float).T)
    of_sources = points[sources]
    for block in np.array_split(rows, len(rows) // ROWS_AT_ONCE + 1):
        yield distances_km(points[block], of_sources) ** 2


def _recent(panel: Panel) -> Floats:
    return np.nansum(panel.counts[-panel.calendar.steps_covering(FREE_DAYS) :], axis=0)


def area_under_curve(scores: Floats, arrived: Bools) -> float:
    """The chance that a locality that had a case scored above one that had none."""
    hits, misses = arrived.sum(), (~arrived).sum()
    wins = pd.Series(scores).rank()[arrived].sum() - hits * (hits + 1) / 2
    return wins / (hits * misses) if hits and misses else np.nan


def calibration(chances: Floats, arrived: Bools) -> pd.DataFrame:
    """For each band of stated chances: how many there were, their mean, and how many came true."""
    rows = pd.DataFrame({"stated": chances, "observed": arrived})
    bands = rows.groupby(np.digitize(chances, BINS[1:-1]))
    return bands.mean().assign(count=bands.size()).reset_index(drop=True)
