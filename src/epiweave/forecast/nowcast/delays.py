"""The share of a final count that is known at each age: a chain ladder, pooled over localities.

A link is what one version knew of a step over what the next one knew. The nation's links give
one curve. Weekdays, localities and the latest versions then scale the odds of a change, each
shrunk towards no effect. The constants were chosen on German nowcasts made in 2021.
"""

import numpy as np

from epiweave.core.arrays import Floats, Ints
from epiweave.forecast.nowcast.triangle import Triangle

# A version's weight halves in so many days, plus so many for each day of the count's age.
CURVE_HALF_LIFE, LASTING_HALF_LIFE, LATEST_HALF_LIFE = (10.0, 0.5), (40.0, 0.2), (7.0, 0.15)
LEAST_HALF_LIFE_VERSIONS = 3
AGE_WIDTH, WEEKDAY_AGE_WIDTH = 0.6, 0.15  # ages this close on a log scale share an effect
PRIOR_CASES = 20.0  # an effect counts by half when it rests on so many late cases
LEAST_VERSIONS_OF_A_WEEKDAY = 2
LEAST_SHARE, MOST_SHARE = 1e-3, 3.0


def known_shares(triangle: Triangle) -> Floats:
    """By age and locality, in the present version. Above 1 where counts are corrected down."""
    calendar, versions = triangle.calendar, triangle.versions
    known, change = triangle.known[:-1], triangle.change
    week, ages, gaps = calendar.steps_in_week, known.shape[1], np.diff(versions)
    weekday = versions[:-1] % week

    def weights(days: float, days_by_age: float) -> Floats:
        least = max(days / calendar.step_days, LEAST_HALF_LIFE_VERSIONS * np.median(gaps))
        # Counted in versions, so that last season's still speak after a summer without any.
        steps_ago = np.median(gaps) * np.arange(len(gaps))[::-1, None]
        return 0.5 ** (steps_ago / (least + days_by_age * np.arange(ages)))

    nation = known.sum(axis=2, keepdims=True), change.sum(axis=2, keepdims=True)
    curve = _curve(nation[0][..., 0], nation[1][..., 0], gaps, weights(*CURVE_HALF_LIFE))
    usual_gaps = np.array([_usual(gaps[weekday == day], gaps) for day in range(week)])
    history, ahead = _links(curve, gaps), _links(curve, usual_gaps)

    often = np.bincount(weekday, minlength=week) >= LEAST_VERSIONS_OF_A_WEEKDAY
    of_weekday = (weekday == np.arange(week)[:, None]) & often[:, None]
    lasting, latest = weights(*LASTING_HALF_LIFE)[None], weights(*LATEST_HALF_LIFE)[None]
    by_weekday, localities = of_weekday[..., None] * lasting, (known, change)
    effects = [(nation, latest), (localities, latest)]
    if week > 1:
        effects[:0] = (nation, by_weekday), (localities, lasting), (localities, by_weekday)
    for cells, weight in effects:
        effect = _effect(
            *cells, history if cells is localities else _pooled(history, known), weight
        )
        history, ahead = _scaled(history, effect[weekday % len(effect)]), _scaled(ahead, effect)

    shares, day, passed = np.ones(known.shape[1:]), versions[-1] % week, 0
    while passed < ages:
        shares[: ages - passed] *= ahead[day, passed:]
        passed, day = passed + usual_gaps[day], (day + usual_gaps[day]) % week
    return shares.clip(LEAST_SHARE, MOST_SHARE)


def _usual(own: Ints, others: Ints) -> int:
    return int(np.median(own if len(own) else others))


def _curve(known: Floats, change: Floats, gaps: Ints, weight: Floats) -> Floats:
    """From the oldest age down, so that versions may lie any number of steps apart."""
    ages = known.shape[1]
    curve = np.ones(ages + 1)
    for age in range(ages - 1, -1, -1):
        next_share = curve[np.minimum(age + gaps, ages)]
        final = weight[:, age] @ ((known[:, age] + change[:, age]) / next_share)
        # One case that is known as well as at the next age keeps a silent age defined.
        curve[age] = (weight[:, age] @ known[:, age] + curve[age + 1]) / (final + 1)
    return curve


def _links(curve: Floats, gaps: Ints) -> Floats:
    ages = np.arange(len(curve) - 1)
    return (curve[ages] / curve[np.minimum(ages + gaps[:, None], len(ages))])[..., None]


def _pooled(links: Floats, known: Floats) -> Floats:
    weight = known + 1e-6
    return weight.sum(axis=2, keepdims=True) / (weight / links).sum(axis=2, keepdims=True)


def _effect(known: Floats, change: Floats, links: Floats, weight: Floats) -> Floats:
    """The odds ratio of a change, less 1 (Mantel and Haenszel, 1959), by group, age and locality.

    `weight` is by group, version and age.
    """
    width = AGE_WIDTH if len(weight) == 1 else WEEKDAY_AGE_WIDTH
    logs = np.log1p(np.arange(known.shape[1]))
    near = np.exp(-0.5 * ((logs[:, None] - logs) / width) ** 2)

    def total(cells: Floats) -> Floats:
        return near @ (weight.transpose(2, 0, 1) @ cells.transpose(1, 0, 2)).transpose(1, 0, 2)

    expected = known * (1 - links)
    return total(change * links - expected) / (total(np.abs(expected)) + PRIOR_CASES)


def _scaled(links: Floats, effect: Floats) -> Floats:
    """The links with the odds of a change scaled. No link is taken past 2."""
    return links / np.maximum(1 + np.abs(1 - links) * effect, np.minimum(links / 2, 1))
