"""Where next: the chance of a case within the horizon, in localities that are now free of cases.

A logistic regression, pooled over the localities and the study's own past. It starts from weights
that were fitted to other outbreaks, so it speaks from the first case.
"""

import numpy as np
from scipy.sparse import csr_array
from scipy.special import expit

from epiweave.core.adjustments import UNREPORTED, Adjusted
from epiweave.core.arrays import Bools, Floats, Ints
from epiweave.core.contacts import FREE_DAYS

ORIGINS, MOST_ROWS = 156, 40_000
# In the order of `_features`; chosen on German influenza, Slovenia and Mexico.
START = np.array([-1.2, 0.3, 0.8, 0.1, 1.3, 0.4, 0.1])
PRIOR_SD = np.array([1.5, *[0.2] * 6])
NEWTON_STEPS, SHORTEST_STEP, LONGEST_STEP = 20, 1e-4, 1.0
SUREST = 0.99


def chance_of_arrival(known: Adjusted, contacts: csr_array, horizon: int) -> Floats:
    """By locality; NaN where it is not known to be free of cases, and 0 before the first case."""
    panel = known.reported
    now, week = len(panel.dates), panel.calendar.steps_in_week
    most = min(ORIGINS, max(MOST_ROWS // len(panel.ids), 1))
    # Each outcome is over by now. Where few origins fit in, they are spread out.
    past = np.arange(now - horizon, 0, -week * -(-min(ORIGINS, now // week + 1) // most))[:most]
    so_far = np.zeros((now + 1, len(panel.ids)))  # Row t is the sum of the first t steps.
    np.cumsum(known.counts, axis=0, out=so_far[1:])
    features, is_free = _features(known, contacts, so_far, np.append(past, now))
    arrived = so_far[past + horizon] > so_far[past]
    for row, origin in enumerate(past):  # An unknown outcome teaches nothing.
        is_free[row] &= (known.changes[origin : origin + horizon] != UNREPORTED).all(axis=0)
    weights = _fit(features[:-1][is_free[:-1]], arrived[is_free[:-1]])
    can_have_cases = (panel.population > 0) & so_far[-1].any()
    return np.where(is_free[-1], expit(features[-1] @ weights) * can_have_cases, np.nan)


def with_arrivals(expected: Floats, chances: Floats, population: Floats) -> Floats:
    """The expected cases, raised to at least the mean that each chance of an arrival implies.

    Cases arrive in the localities that already have some, too. They gain as much for each person,
    but no more than a free one does.
    """
    is_free = ~np.isnan(chances)
    added = np.maximum(-np.log1p(-np.nan_to_num(chances).clip(max=SUREST)) - expected, 0)
    by_people = population * added.sum() / (population[is_free].sum() or 1)
    return expected + np.where(is_free, added, np.minimum(by_people, added.max()))


def _features(
    known: Adjusted, contacts: csr_array, so_far: Floats, origins: Ints
) -> tuple[Floats, Bools]:
    """By origin, locality and feature; and by origin and locality, which are free."""
    panel = known.reported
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
        chance = expit(features @ weights)
        slope = features.T @ (arrived - chance) - (weights - START) / PRIOR_SD**2
        curvature = (features.T * (chance * (1 - chance))) @ features + np.diag(PRIOR_SD**-2.0)
        step = np.linalg.solve(curvature, slope)
        if np.abs(step).max() < SHORTEST_STEP:
            break
        weights = weights + step / max(np.abs(step).max() / LONGEST_STEP, 1)
    return weights
