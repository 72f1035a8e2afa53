"""The agent-based model's compiled core: each case's course, and whom it infects.

Every chance is a hash of who is concerned and what is decided, not the next number of a stream.
So a person keeps their luck in every scenario, and scenarios differ by their measures alone.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numba import njit

from epiweave.core.arrays import Floats

# An infection to come: its key, the people it stands for, its route, the day tracing reaches it.
Infection = tuple[np.uint64, float, int, int]

SEEDED, TRAVEL, HOUSEHOLD, RELATIVE, CONTACT = range(5)
INFECTED, BY_SYMPTOMS, BY_TRACING, BY_SCREENING, WEIGHT, OFFSPRING = range(6)
# From column OFFSPRING on: the cases that expose 0, 1, ... others. The last holds all the rest.
MOST_OFFSPRING = 30
INCUBATION, DELAY, HOUSEHOLD_SIZE, RELATIVES = range(4)
SILENT, IGNORES, PROTECTS, SCREENED, COMPLIES, AGE, KEPT, KNOWN, TRACED, WHEN = range(5, 15)
NEVER = 10**9
# A test finds a traced contact no sooner than this many days after infection.
TESTABLE_AFTER = 2

# A call would count references to each array and list that it is given, for every agent.
inlined = njit(cache=True, inline="always")


class Rules(NamedTuple):
    """What holds on every day of a run."""

    mechanisms: Any
    cdfs: Floats
    opening: int
    population: float
    immune: float
    most_agents: int
    least_weight: float


@njit(cache=True)
def _key(parent: np.uint64, label: int) -> np.uint64:
    """A key of its own for each label under a parent, by SplitMix64's finaliser."""
    z = parent + np.uint64(label + 1) * np.uint64(0x9E3779B97F4A7C15)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


@njit(cache=True)
def _chance(key: np.uint64, label: int) -> float:
    return (float(_key(key, label) >> np.uint64(12)) + 0.5) / 2.0**52


@inlined
def _draw(key: np.uint64, label: int, cdfs: Floats) -> int:
    chance, value = _chance(key, label), 0
    while cdfs[label, value] < chance:
        value += 1
    return value


@njit(cache=True)
def _failures(chance: float, risk: float) -> int:
    """The tries before the first success: a geometric variable."""
    return int(min(math.log(chance) / math.log1p(-risk), NEVER)) if risk > 0 else NEVER


@njit(cache=True)
def _first_success(chance: float, risk: float, tries: int) -> int:
    """`_failures`, or `tries` if all of those plainly fail. Most do, which spares the logs."""
    return tries if chance < 1 - risk * tries else _failures(chance, risk)


@njit(cache=True)
def _family(key: np.uint64, route: int) -> np.uint64:
    """The parent key of those whom a case infects by one route, apart from its own chances."""
    return _key(key, 100 + route)


@njit(cache=True)
def _traced_on(child: np.uint64, day: int, source_found: int, traits: Any) -> int:
    if day >= source_found or _chance(child, TRACED) >= traits.tracing:
        return NEVER
    return max(source_found + int(traits.tracing_delay), day + TESTABLE_AFTER)


@inlined
def _infect_circle(
    key: np.uint64,
    weight: float,
    route: int,
    people: int,
    risk: float,
    span: tuple[int, int],
    found: int,
    traits: Any,
    queue: list[list[Infection]],
) -> int:
    """The same people, met every day: a household, or relatives. Returns how many it exposes."""
    exposed = 0
    for person in range(people):
        child = _key(_family(key, route), person)
        day = span[0] + _first_success(_chance(child, WHEN), risk, span[1] - span[0])
        exposed += day < span[1]
        if day < min(span[1], len(queue)):
            queue[day].append((child, weight, route, _traced_on(child, day, found, traits)))
    return exposed


@inlined
def _infect_contacts(
    key: np.uint64,
    weight: float,
    span: tuple[int, int],
    found: int,
    traits: Any,
    calendar: Any,
    queue: list[list[Infection]],
) -> int:
    """New people each day, in a geometric number: the exponential law on whole numbers."""
    careless, family, exposed = _chance(key, PROTECTS), _family(key, CONTACT), 0
    for day in range(*span):
        today, meetings = calendar[min(day, len(queue) - 1)], _key(family, day)
        crowd, escape = _chance(meetings, 0), 1 - _chance(_key(meetings, 1), WHEN)
        # Most days plainly infect nobody, which spares the logs: -log u < (1 - u) / sqrt(u).
        if escape**2 * crowd > (traits.contact_risk * (1 + today.contacts) * (1 - crowd)) ** 2:
            continue
        people = _failures(crowd, 1 / (1 + max(today.contacts, 1e-12)))
        protects = careless < today.protected_share
        # Skip from one infected contact to the next, not through everybody met.
        person = 0
        while person < people:
            child = _key(meetings, person + 1)
            person += 1 + _first_success(_chance(child, WHEN), traits.contact_risk, people - person)
            if person > people or (protects and _chance(child, PROTECTS) < traits.protection):
                continue
            known = _chance(child, KNOWN) < traits.known_share
            traced = _traced_on(child, day, found, traits) if known else NEVER
            exposed += 1
            if day < len(queue):
                queue[day].append((child, weight, CONTACT, traced))
    return exposed


@inlined
def _live(
    case: Infection,
    day: int,
    opening: int,
    traits: Any,
    cdfs: Floats,
    calendar: Any,
    queue: list[list[Infection]],
    counts: Floats,
) -> int:
    """One case, from its infection or arrival on `day` to its last infectious day.

    Returns how many people it exposes. Past the calendar's end, the last day's measures hold.
    """
    key, weight, route, traced = case
    incubation = _draw(key, INCUBATION, cdfs)
    onset, free = day + incubation, day + 1
    if route == TRAVEL:
        if _chance(key, SCREENED) < traits.test_sensitivity:
            counts[day, BY_SCREENING] += weight
            return 0
        onset -= int(_chance(key, AGE) * incubation)
        if _chance(key, COMPLIES) < calendar[day].quarantine_compliance:
            free += int(calendar[day].quarantine_days)

    silent = _chance(key, SILENT) < traits.undetected_share
    found = min(NEVER if silent else onset + _draw(key, DELAY, cdfs), traced)
    if found < len(calendar):
        counts[found, BY_TRACING if found == traced else BY_SYMPTOMS] += weight

    first = max(onset - int(traits.infectious_before_onset), free, opening)
    stop = onset + int(traits.infectious_from_onset)
    at_home = (first, min(stop, found))
    outside = (first, stop) if _chance(key, IGNORES) < traits.ignores_isolation else at_home
    # Whoever fell ill at home shares that home with its source, who has already exposed it.
    others = 0 if route == HOUSEHOLD else _draw(key, HOUSEHOLD_SIZE, cdfs) - 1
    relatives = _draw(key, RELATIVES, cdfs)
    home_risk, kin_risk = traits.household_risk, traits.relative_risk
    home = _infect_circle(key, weight, HOUSEHOLD, others, home_risk, at_home, found, traits, queue)
    kin = _infect_circle(key, weight, RELATIVE, relatives, kin_risk, outside, found, traits, queue)
    return home + kin + _infect_contacts(key, weight, outside, found, traits, calendar, queue)


@njit(cache=True)
def _introduce(key: np.uint64, route: int, mean: float, unit: float, due: list[Infection]) -> None:
    """A Poisson number of infections from outside, of `unit` people each."""
    waited, person = 0.0, 0
    while mean > 0:
        child = _key(_family(key, route), person)
        waited -= unit * math.log(_chance(child, WHEN))
        if waited > mean:
            break
        due.append((child, unit, route, NEVER))
        person += 1


@njit(cache=True)
def _pass_days(
    days: tuple[int, int],
    seed: np.uint64,
    rules: Rules,
    calendar: Any,
    queue: list[list[Infection]],
    counts: Floats,
    susceptible: float,
) -> float:
    """Fill `counts` for these days. Returns how many people are then susceptible.

    Each day's infections are resampled, without bias, to about `most_agents` of equal weight, so
    the cost is bounded in any epidemic. With a `least_weight` of 1, a small one is left exact.
    """
    mechanisms, cdfs, opening, population, _, most_agents, least_weight = rules
    traits = mechanisms[0]
    for day in range(*days):
        due = queue[day]
        for route, mean in (SEEDED, calendar[day].seeds), (TRAVEL, calendar[day].infected_arrivals):
            unit = max(mean / most_agents, least_weight)
            _introduce(_key(_key(seed, 0), day), route, mean, unit, due)
        exposed = imported = 0.0
        for _, people, route, _ in due:
            imported += people * (route == TRAVEL)
            exposed += people * (route != TRAVEL)
        # Exposures fall on people at random: some on the immune, some on the same person.
        reached = -math.expm1(-exposed / population)
        success = max(susceptible, 0) * reached / exposed if exposed else 0.0
        weight = max((success * exposed + imported) / most_agents, least_weight, 1e-12)
        counts[day, WEIGHT] = weight
        for key, people, route, traced in due:
            share = people / weight * (1 if route == TRAVEL else success)
            for copy in range(int(share + _chance(key, KEPT))):
                counts[day, INFECTED] += weight
                susceptible -= weight * (route != TRAVEL)
                case = (_key(key, 1000 + copy), weight, route, traced)
                offspring = _live(case, day, opening, traits, cdfs, calendar, queue, counts)
                counts[day, OFFSPRING + min(offspring, MOST_OFFSPRING)] += weight
        due.clear()
    return susceptible


@njit(cache=True)
def simulate(seed: np.uint64, rules: Rules, calendars: Any, shared_days: int) -> Floats:
    """By calendar and day: infections, cases found by each means, an agent's weight, offspring.

    The first `shared_days` are the same in all, and are run once.
    """
    days = calendars.shape[1]
    counts = np.zeros((len(calendars), days, OFFSPRING + MOST_OFFSPRING + 1))
    queue = [[(seed, 0.0, 0, 0) for _ in range(0)] for _ in range(days)]
    left = rules.population - rules.immune
    left = _pass_days((0, shared_days), seed, rules, calendars[0], queue, counts[0], left)
    for k in range(1, len(calendars)):
        counts[k] += counts[0]
    for k in range(len(calendars)):
        waiting = [due.copy() for due in queue]
        _pass_days((shared_days, days), seed, rules, calendars[k], waiting, counts[k], left)
    return counts
