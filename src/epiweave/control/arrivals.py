"""Where arrivals are likely to come from, and how their chances are scored."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd
import scipy  # It loads each part when that is first used, which most jobs never do.

from epiweave.core.arrays import Bools, Floats, Ints
from epiweave.core.contacts import FREE_DAYS
from epiweave.core.geography import distances_km, unit_vectors
from epiweave.core.panel import Panel

PAIRS_AT_ONCE = 2**16  # They stay in the processor's cache.
BINS = (0, 0.02, 0.05, 0.1, 0.2, 0.4, 0.6, 0.8, 1)


def likely_sources(panel: Panel, contacts: scipy.sparse.csr_array) -> Ints:
    """For each locality, the row of the one that sends it most recent cases along the links.

    Where none does, it is the one with the greatest pull; with no recent case anywhere, -1.
    """
    sent = scipy.sparse.csr_array(contacts * _recent(panel))
    sources, unlinked = sent.argmax(axis=1), np.flatnonzero(sent.sum(axis=1) == 0)
    if not _recent(panel).any():
        return np.full(len(sources), -1)
    with_cases = np.flatnonzero(_recent(panel))
    sources[unlinked] = with_cases[np.concatenate([p.argmax(1) for p in _pulls(panel, unlinked)])]
    return sources


def gravity_pull(panel: Panel, rows: Ints) -> Floats:
    """The simple comparator: population, times the recent cases over their squared distance."""
    return panel.population[rows] * np.concatenate([p.sum(axis=1) for p in _pulls(panel, rows)])


def _pulls(panel: Panel, rows: Ints) -> Iterator[Floats]:
    """For a block of rows at a time, from each locality with recent cases."""
    points = unit_vectors(*panel.localities[["lon", "lat"]].to_numpy(float).T)
    recent = _recent(panel)
    cases, sources = recent[recent > 0], points[recent > 0]
    for block in np.array_split(rows, len(rows) * len(cases) // PAIRS_AT_ONCE + 1):
        yield cases / distances_km(points[block], sources) ** 2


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
