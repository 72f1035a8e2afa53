"""The cases still to come, from the share that is known and the steps before, with errors."""

from dataclasses import dataclass

import numpy as np

from epiweave.core.arrays import Floats, Ints
from epiweave.forecast.nowcast.delays import known_shares
from epiweave.forecast.nowcast.triangle import Triangle

# A count weighs as much as its expectation when so many of its cases should be known ...
PRIOR_CASES = 20.0
# ... or, however large it is, when the odds that a case is known are these.
PRIOR_ODDS, NATIONAL_PRIOR_ODDS = 0.3, 0.1
PART_HALF_LIFE_WEEKS = 0.6  # of a locality's part in the nation's cases
GROWTH_KEPT = 0.8
PSEUDO_COUNT = 5  # added to a national count, so that a ratio of small ones stays near 1
PAST_NOWCASTS, PAST_DAYS, LOCALITIES = 10, 70, 40
WEEKS = 4  # older counts share the errors of the last of these
# What is assumed of the nation's, a locality's and a single count's error, and the number of past
# nowcasts that this is worth.
ASSUMED, ASSUMED_WEIGHT = np.array([0.2, 0.3, 0.4]), 1.5
# Earlier nowcasts are judged by counts that are not yet final themselves.
WIDENING = 1.2
_SPREADS = np.linspace(0, 1.5, 61)


def expected_finals(known: Floats, shares: Floats, week: int) -> Floats:
    """By age and locality: between the count over its share, and what the steps before suggest.

    This is the credibility estimate of Benktander (1976), which works from a count of zero too.
    """
    size = known.sum(axis=0) + 0.5
    size /= size.sum()
    national = _national_finals(known.sum(axis=1), shares @ size, week)[:, None]
    ages = np.arange(len(known))
    near = 0.5 ** (np.abs(ages[:, None] - ages) / max(PART_HALF_LIFE_WEEKS * week, 1))
    part = (near @ known + 0.5) / (near @ (shares * national) + 0.5 / size)
    return _blend(known, shares, part * national, PRIOR_ODDS)


def _national_finals(known: Floats, shares: Floats, week: int) -> Floats:
    """From the oldest age down. Each is expected to be that of a week before, times the growth."""
    finals = known / shares
    for age in range(len(known) - 2, -1, -1):
        before = finals[age + 1 : age + 1 + 2 * week]
        prior = before.mean()
        if len(before) == 2 * week:
            last, earlier = before.reshape(2, week).sum(axis=1) + PSEUDO_COUNT
            prior = before[week - 1] * (last / earlier) ** GROWTH_KEPT
        finals[age] = _blend(known[age], shares[age], prior, NATIONAL_PRIOR_ODDS)
    return finals


def _blend(known: Floats, share: Floats, prior: Floats, odds: float) -> Floats:
    prior = np.maximum(prior, 1e-9)
    weight = PRIOR_CASES / (prior + 1) + odds * np.abs(1 - share)
    level = (known + weight * prior) / (share + weight)
    # Cases that are still to come follow the level; those that will be struck out, the count.
    return np.where(share < 1, known + (1 - share) * level, known / share)


@dataclass(frozen=True)
class Errors:
    """Standard deviations of the log of the late cases, by age."""

    nation: Floats
    locality: Floats
    count: Floats


def struck_shares(triangle: Triangle) -> Floats:
    """By age, the share of a count that later versions will strike out."""
    gaps = np.diff(triangle.versions)
    struck = np.maximum(-triangle.change, 0).sum(axis=(0, 2))
    rate = struck / (gaps @ triangle.known[:-1].sum(axis=2) + 1)
    return 1 - np.exp(-rate[::-1].cumsum()[::-1])


def moving_cases(known: Floats, finals: Floats, struck: Floats) -> tuple[Floats, Floats]:
    """The cases to be added and those to be struck out, which together give `finals`."""
    leaving = np.maximum(known * struck[:, None], known - finals)
    return np.maximum(finals - known + leaving, 0), leaving


def errors_of(triangle: Triangle, struck: Floats) -> Errors:
    """Each part is the spread at which the past errors are as large as they should be."""
    week = triangle.calendar.steps_in_week
    triangle = triangle.reduced(2 * WEEKS * week, LOCALITIES)
    versions, ages = triangle.versions, triangle.known.shape[1]
    present = _finals(triangle)
    ago = versions[-1] - versions
    span = max(triangle.calendar.steps_covering(PAST_DAYS), PAST_NOWCASTS)
    usable = np.flatnonzero((ago >= week) & (ago <= span) & (np.arange(len(ago)) >= 2))
    if len(usable) > PAST_NOWCASTS:
        usable = usable[np.linspace(0, len(usable) - 1, PAST_NOWCASTS).round().astype(int)]

    misses, moving = np.zeros((2, len(usable), WEEKS * week, triangle.known.shape[2]))
    for row, number in enumerate(usable.tolist()):
        then, known = _finals(triangle.until(number)), triangle.known[number]
        steps = np.arange(min(ages, WEEKS * week, versions[number] + 1))
        later = steps + ago[number]
        actual = np.where(
            (later < ages)[:, None],
            present[np.minimum(later, ages - 1)],
            known[steps] + _changes_since(triangle, number, steps),
        )
        misses[row, steps] = actual - then[steps]
        moving[row, steps] = np.add(*moving_cases(known, then, struck[:ages]))[steps]

    by_week = [
        cells.reshape(len(usable), WEEKS, week, cells.shape[2]) for cells in (misses, moving)
    ]
    # Of the nation's week, of a locality's week and of a single count: each holds those before.
    sums: list[tuple[int, ...]] = [(2, 3), (2,), ()]
    spreads = np.array(
        [_spreads(*(cells.sum(over, keepdims=True) for cells in by_week)) for over in sums]
    )
    parts = np.diff(np.maximum.accumulate(spreads**2), axis=0, prepend=0)
    worth = len(usable) * (by_week[1].sum(axis=(0, 2, 3)) >= len(usable))
    parts = (worth * parts + ASSUMED_WEIGHT * ASSUMED[:, None] ** 2) / (worth + ASSUMED_WEIGHT)
    return Errors(*WIDENING * np.sqrt(parts)[:, np.minimum(np.arange(ages) // week, WEEKS - 1)])


def _finals(triangle: Triangle) -> Floats:
    week = triangle.calendar.steps_in_week
    return expected_finals(triangle.known[-1], known_shares(triangle), week)


def _changes_since(triangle: Triangle, number: int, ages: Ints) -> Floats:
    """All that later versions changed in the counts that had these ages in one version."""
    versions, oldest = triangle.versions[number:-1], triangle.known.shape[1] - 1
    then = ages + (versions - versions[0])[:, None]
    changes = np.take_along_axis(triangle.change[number:], then.clip(max=oldest)[..., None], axis=1)
    return (changes * (then <= oldest)[..., None]).sum(axis=0)


def _spreads(misses: Floats, moving: Floats) -> Floats:
    """For each week of age: that at which the absolute errors, with Poisson noise, add up."""
    others = (0, 2, 3)
    expected = np.array(
        [np.sqrt(moving + (spread * moving) ** 2).sum(axis=others) for spread in _SPREADS]
    )
    observed = np.abs(misses).sum(axis=others) * np.sqrt(np.pi / 2)
    return _SPREADS[np.abs(expected - observed).argmin(axis=0)]
