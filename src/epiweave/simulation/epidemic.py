"""A stochastic SEIR epidemic in linked localities, a day at a time, and its noisy reports."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd
from scipy import sparse

from epiweave.core.arrays import Floats, Ints
from epiweave.simulation.chance import Chance

LATENT_DAYS = 3.0
INFECTIOUS_DAYS = 5.0
DISPERSION = 0.5  # One over the variance of one person's infectiousness on one day.
ACTIVITY_SPREAD = 0.2  # The standard deviation of the logarithm of a locality's activity.
ACTIVITY_MEMORY = 0.95  # Its correlation from one day to the next.
REPORTING_RATE = np.array([0.35, 0.55, 0.55, 0.55, 0.55, 0.5, 0.35])  # A day, from Monday.
REPORTING_SPREAD = 0.5  # The standard deviation of that rate's logarithm, by locality and day.


@dataclass(frozen=True)
class State:
    """Each locality on the morning of a day. Whoever is in no compartment is immune."""

    day: int
    susceptible: Ints
    exposed: Ints
    infectious: Ints
    unreported: Ints
    """Cases that have been detected, and wait to be reported."""
    activity: Floats
    """The logarithm of a passing, local factor on transmission."""


@dataclass(frozen=True)
class Epidemic:
    """The rules of an epidemic. To intervene, replace a field here or in a `State`, and run on."""

    population: Ints
    contacts: sparse.csr_array
    """The share of the contacts of each column's people that are with each row's people."""
    schedule: pd.Series
    """The reproduction number by date: straight between the dates, level beyond them."""
    start: date
    imports: float
    detection: float
    seed: int

    def first_state(self) -> State:
        nobody = np.zeros_like(self.population)
        return State(0, self.population, nobody, nobody, nobody, np.zeros(len(nobody)))

    def run(self, days: int, state: State | None = None) -> tuple[Ints, State]:
        """The reported cases (days by localities), and the state from which to go on."""
        state = state or self.first_state()
        reproduction = self.reproduction(state.day + np.arange(days))
        reported = np.empty((days, len(self.population)), dtype=np.int64)
        for row in range(days):
            reported[row], state = self.step(state, reproduction[row], Chance(self.seed, state.day))
        return reported, state

    def reproduction(self, days: Ints) -> Floats:
        knots = (self.schedule.index - pd.Timestamp(self.start)).days
        return np.interp(days, knots, self.schedule)

    def step(self, state: State, reproduction: float, chance: Chance) -> tuple[Ints, State]:
        """One day's reported cases, and the next morning's state."""
        count = len(self.population)
        hazard = self._hazard(state, reproduction, chance)
        infected = chance.binomial("infection", state.susceptible, -np.expm1(-hazard))
        onsets = chance.binomial("onset", state.exposed, 1 / LATENT_DAYS)
        recovered = chance.binomial("recovery", state.infectious, 1 / INFECTIOUS_DAYS)
        detected = chance.binomial("detection", onsets, self.detection)

        rate = REPORTING_RATE[(self.start.weekday() + state.day) % 7]
        rates = rate * chance.noise("backlog", np.full(count, REPORTING_SPREAD))
        reported = chance.binomial("report", state.unreported, -np.expm1(-rates))

        shock = ACTIVITY_SPREAD * np.sqrt(1 - ACTIVITY_MEMORY**2) * chance.normal("activity", count)
        return reported, State(
            day=state.day + 1,
            susceptible=state.susceptible - infected,
            exposed=state.exposed + infected - onsets,
            infectious=state.infectious + onsets - recovered,
            unreported=state.unreported + detected - reported,
            activity=ACTIVITY_MEMORY * state.activity + shock,
        )

    def _hazard(self, state: State, reproduction: float, chance: Chance) -> Floats:
        # Superspreading: the fewer people are infectious, the more their mean output varies.
        spread = np.sqrt(np.log1p(1 / (DISPERSION * np.maximum(state.infectious, 1))))
        output = state.infectious * chance.noise("superspreading", spread)
        activity = np.exp(state.activity)
        activity /= np.average(activity, weights=self.population)
        exposures = reproduction / INFECTIOUS_DAYS * (self.contacts @ (activity * output))
        return exposures / self.population + self.imports / self.population.sum()
