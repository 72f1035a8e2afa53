"""How far off the late cases may be, from how far off earlier nowcasts of the same data were."""

from dataclasses import dataclass

import numpy as np

from epiweave.core.arrays import Floats, Ints
from epiweave.forecast.nowcast.completion import expected_finals
from epiweave.forecast.nowcast.delays import known_shares
from epiweave.forecast.nowcast.triangle import Triangle

PAST_NOWCASTS, PAST_DAYS, LOCALITIES = 10, 70, 40
WEEKS = 4  # older counts share the errors of the last of these
# What is assumed of the nation's, a locality's and a single count's error, and the number of past
# nowcasts that this is worth.
ASSUMED, ASSUMED_WEIGHT = np.array([0.2, 0.3, 0.4]), 1.5
# Earlier nowcasts are judged by counts that are not yet final themselves.
WIDENING = 1.2
_SPREADS = np.linspace(0, 1.5, 61)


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
