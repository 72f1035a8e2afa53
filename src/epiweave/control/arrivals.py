"""Where next: the chance of a case within the horizon, in localities that are now free of cases.

A logistic regression, pooled over the localities and the study's own past. It starts from weights
that were fitted to other outbreaks, so it speaks from the first case.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd
import scipy  # It loads each part when that is first used, which most jobs never do.

from epiweave.core.arrays import Bools, Floats, Ints
from epiweave.core.geography import distances_km, unit_vectors
from epiweave.core.panel import Panel

FREE_DAYS = 28
ORIGINS, MOST_ROWS = 156, 40_000
# In the order of `_features`; chosen on German influenza, Slovenia and Mexico.
START = np.array([-1.2, 0.3, 0.8, 0.1, 1.3, 0.4, 0.1])
PRIOR_SD = np.array([1.5, *[0.2] * 6])
NEWTON_STEPS, SHORTEST_STEP, LONGEST_STEP = 20, 1e-4, 1.0
BLOCK = 512
BINS = (0, 0.02, 0.05, 0.1, 0.2, 0.4, 0.6, 0.8, 1)


def chance_of_arrival(panel: Panel, contacts: scipy.sparse.csr_array, horizon: int) -> Floats:
    """By locality; NaN where it is not known to be free of cases."""
    now, week = len(panel.dates), panel.calendar.steps_in_week
    most = min(ORIGINS, max(MOST_ROWS // len(panel.ids), 1))
    # Each outcome is over by now. Where few origins fit in, they are spread out.
    past = np.arange(now - horizon, 0, -week * -(-min(ORIGINS, now // week + 1) // most))[:most]
    so_far = np.zeros((now + 1, len(panel.ids)))  # Row t is the sum of the first t steps.
    np.nancumsum(panel.counts, axis=0, out=so_far[1:])
    features, is_free = _features(panel, contacts, so_far, np.append(past, now))
    arrived = so_far[past + horizon] > so_far[past]
    weights = _fit(features[:-1][is_free[:-1]], arrived[is_free[:-1]])
    return np.where(is_free[-1], scipy.special.expit(features[-1] @ weights), np.nan)


def _features(
    panel: Panel, contacts: scipy.sparse.csr_array, so_far: Floats, origins: Ints
) -> tuple[Floats, Bools]:
    """By origin, locality and feature; and by origin and locality, which are free."""
    span, week = panel.calendar.steps_covering(FREE_DAYS), panel.calendar.steps_in_week

    def last(steps: int) -> Floats:
        return so_far[origins] - so_far[np.maximum(origins - steps, 0)]

    people = np.maximum(panel.population, 1)
    people, recent, ever = people / people.sum(), last(span), so_far[origins]
    national, latest = (cases.sum(axis=1, keepdims=True) for cases in (recent, last(week)))
    even = people * (national + 1)
    months = last(3 * span)
    columns = (
        1.0,
        np.log1p(recent @ contacts.T / even * 10),
        np.log(even),
        np.log(people * len(people)),
        np.log((latest + 1) / (national * week / span + 1)),
        np.log((ever + 1) / (people * ever.sum(axis=1, keepdims=True) + 1)),
        np.log1p(months),
    )
    has_reported = [~np.isnan(panel.counts[max(at - span, 0) : at]).all(axis=0) for at in origins]
    return np.stack(np.broadcast_arrays(*columns), axis=-1), (recent == 0) & has_reported


def _fit(features: Floats, arrived: Bools) -> Floats:
    weights = START
    for _ in range(NEWTON_STEPS):
        chance = scipy.special.expit(features @ weights)
        slope = features.T @ (arrived - chance) - (weights - START) / PRIOR_SD**2
        curvature = (features.T * (chance * (1 - chance))) @ features + np.diag(PRIOR_SD**-2.0)
        step = np.linalg.solve(curvature, slope)
        if np.abs(step).max() < SHORTEST_STEP:
            break
        weights = weights + step / max(np.abs(step).max() / LONGEST_STEP, 1)
    return weights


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
    for block in np.array_split(rows, len(rows) // BLOCK + 1):
        yield recent[recent > 0] / distances_km(points[block], points[recent > 0]) ** 2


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
