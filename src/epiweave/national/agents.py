"""An agent-based model with the mechanisms of Mourad and Mroue (2020).

The paper gives no equations, so this is a model of our own. Only the infected are agents. Each
incubates, turns infectious shortly before onset, and exposes a household, relatives and new
contacts until symptoms or tracing bring it to light. Travellers are screened and quarantined.

This structure is ours, and fixed:

- The step is a day. Seeded infections fill the 21 days before the calibration period.
- New contacts a day are geometric, the exponential law on whole numbers.
- A traced contact tests positive no sooner than 2 days after infection.
- Whoever is infected at home infects nobody else there.
- A traveller arrives on a uniformly drawn day of incubation, and infects nobody if found positive.
- The population is the study's, and mixes evenly. Cases reported before the period are immune.
- An agent that stands for several people keeps the mean, and widens the SD.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr, ndtri, pdtr

from epiweave.core.arrays import Floats
from epiweave.national import agents_kernel as kernel
from epiweave.study.national_agents import MechanismSettings

Calendar = NDArray[Any]
INCUBATION_RANGE = (2, 14)
_STANDING = ("protected_share", "quarantine_days", "quarantine_compliance")


def new_calendar(days: int, mechanisms: MechanismSettings) -> Calendar:
    """What may change from day to day. `seeds`, `infected_arrivals` and `contacts` start at 0."""
    fields = ("seeds", "infected_arrivals", "contacts", *_STANDING)
    calendar = np.zeros(days, [(name, float) for name in fields])
    for name in _STANDING:
        calendar[name] = getattr(mechanisms, name)
    return calendar


def log_normal(mean: float, p95: float) -> tuple[float, float]:
    """mu and sigma of the log-normal with this mean and 95th percentile."""
    z = ndtri(0.95)
    sigma = z - np.sqrt(z**2 - 2 * np.log(p95 / mean))
    return float(np.log(mean) - sigma**2 / 2), float(sigma)


@dataclass(frozen=True, eq=False)
class AgentRun:
    """People by day."""

    infected: Floats
    by_symptoms: Floats
    by_tracing: Floats
    by_screening: Floats
    people_per_agent: Floats
    exposing: Floats
    """A row for each number of others, from 0: the day's infected who go on to expose so many."""

    @property
    def cases(self) -> Floats:
        return self.by_symptoms + self.by_tracing + self.by_screening


@dataclass(frozen=True)
class Agents:
    mechanisms: MechanismSettings
    population: float
    immune: float = 0
    opening: int = 0
    """Nobody infects before this day: earlier days only fill the model with seeded cases."""

    def run(self, calendar: Calendar, seed: int, most_agents: int = 500) -> AgentRun:
        """One epidemic. An agent is one person, but on days with over `most_agents` infections."""
        return self.run_each([calendar], seed, most_agents)[0]

    def run_each(
        self, calendars: Sequence[Calendar], seed: int, most_agents: int
    ) -> list[AgentRun]:
        """`run` on calendars of one length. What precedes their differences is run only once."""
        return self._simulate(calendars, seed, most_agents, least_weight=1.0)

    def expected_cases(self, calendar: Calendar, seed: int, agents: int) -> Floats:
        """An estimate of the mean over many runs, from one whose agents may be parts of people."""
        return self._simulate([calendar], seed, agents, least_weight=0.0)[0].cases

    def _simulate(
        self, calendars: Sequence[Calendar], seed: int, agents: int, least_weight: float
    ) -> list[AgentRun]:
        people = float(self.population), float(self.immune)
        rules = kernel.Rules(self._record, self._cdfs, self.opening, *people, agents, least_weight)
        key = np.random.SeedSequence(seed).generate_state(1, np.uint64)[0]
        stacked = np.stack(calendars)
        counts = kernel.simulate(key, rules, stacked, self._shared_days(stacked))
        first = kernel.OFFSPRING
        return [AgentRun(*each.T[:first], each.T[first:]) for each in counts]  # type: ignore[call-arg]

    def _shared_days(self, calendars: Calendar) -> int:
        """A case's whole course is decided at its infection, so it sees the calendar ahead."""
        differing = np.flatnonzero((calendars != calendars[0]).any(axis=0))
        longest_course = INCUBATION_RANGE[1] + self.mechanisms.infectious_from_onset
        return max(int(differing.min(initial=calendars.shape[1])) - longest_course, 0)

    @cached_property
    def _record(self) -> NDArray[Any]:
        values = self.mechanisms.model_dump()
        return np.array([tuple(values.values())], [(name, float) for name in values])

    @cached_property
    def _cdfs(self) -> Floats:
        """The distributions of the whole numbers that the kernel draws."""
        own, value = self.mechanisms, np.arange(100)
        cdfs = np.empty((4, len(value)))
        mu, sigma = log_normal(own.incubation_mean, own.incubation_p95)
        cdfs[kernel.INCUBATION] = ndtr((np.log(value + 0.5) - mu) / sigma)
        cdfs[kernel.INCUBATION, : INCUBATION_RANGE[0]] = 0
        cdfs[kernel.INCUBATION, INCUBATION_RANGE[1] :] = 1
        mu = np.log(own.household_size) - own.household_spread**2 / 2
        cdfs[kernel.HOUSEHOLD_SIZE] = ndtr((np.log(value + 0.5) - mu) / own.household_spread)
        cdfs[kernel.HOUSEHOLD_SIZE, 0] = 0
        cdfs[kernel.DELAY] = pdtr(value, own.detection_delay)
        cdfs[kernel.RELATIVES] = pdtr(value, own.relatives)
        cdfs[:, -1] = 1
        return cdfs
