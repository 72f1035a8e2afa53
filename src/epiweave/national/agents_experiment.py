"""The agent-based model's experiment: its dates, its calendar, and the runs of four scenarios."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np
from scipy.special import comb

from epiweave.core.arrays import Floats
from epiweave.core.notices import Notice
from epiweave.national.agents import AgentRun, Agents, Calendar, new_calendar
from epiweave.national.agents_calibration import Calibration, calibrate
from epiweave.national.arrivals import Arrivals
from epiweave.national.series import Series, Unsuited
from epiweave.study.national import NationalSettings
from epiweave.study.national_agents import AgentsSettings

# Each scenario's measures and borders.
SCENARIOS = {
    "I": ("strict", "open"),
    "II": ("loose", "open"),
    "III": ("strict", "closed"),
    "IV": ("loose", "closed"),
}
NO_CHANGE = "II"
LEAD_IN = 21
PHASE_DAYS = 21
FEWEST_CASES = 30


@dataclass(frozen=True, eq=False)
class Experiment:
    """All but the calibrated values. Day LEAD_IN of each calendar is `first_day`."""

    model: Agents
    settings: AgentsSettings
    infected_arrivals: Floats
    """On each day from `first_day` to `origin`. The last holds from then on."""
    first_day: date
    origin: date
    measures_from: date
    borders_close: date

    def row(self, day: date) -> int:
        return max((day - self.first_day).days + LEAD_IN, 0)

    @property
    def contact_changes(self) -> tuple[int, ...]:
        last = self.row(self.origin)
        if self.settings.contact_changes is None:
            return tuple(range(last + 1 - PHASE_DAYS, LEAD_IN + 6, -PHASE_DAYS))[::-1]
        # Cases follow infections by a week or so: a later change could not be seen.
        rows = set(map(self.row, self.settings.contact_changes))
        return tuple(sorted(row for row in rows if LEAD_IN < row < last - 7))

    def calendar(self) -> Calendar:
        """What all scenarios share. Its `contacts` are factors on the calibrated rates."""
        own, infected = self.settings, self.infected_arrivals
        calendar = new_calendar(self.row(self.measures_from) + own.horizon_days, own.mechanisms)
        calendar["contacts"] = 1
        later = len(calendar) - LEAD_IN - len(infected)
        calendar["infected_arrivals"][LEAD_IN:] = np.pad(infected, (0, later), "edge")
        if own.relaxation:
            relaxed = calendar[self.row(own.relaxation.start) :]
            relaxed["contacts"] *= own.relaxation.contacts_factor
            relaxed["infected_arrivals"] *= own.relaxation.arrivals_factor
            relaxed["quarantine_days"] = own.relaxation.quarantine_days
            relaxed["quarantine_compliance"] = own.relaxation.quarantine_compliance
        return calendar

    def scenario(self, name: str, calibration: Calibration) -> Calendar:
        own, calendar = self.settings, calibration.apply(self.calendar(), LEAD_IN)
        measures, borders = SCENARIOS[name]
        if measures == "strict":
            strict = calendar[self.row(self.measures_from) :]
            strict["contacts"] *= own.strict_contacts
            strict["protected_share"] = strict["protected_share"].clip(own.strict_protected_share)
        if borders == "closed":
            calendar["infected_arrivals"][self.row(self.borders_close) :] = 0
        return calendar

    def without_relaxation(self) -> "Experiment":
        return replace(self, settings=self.settings.model_copy(update={"relaxation": None}))

    def calibrate(self, seen: Series, seed: int) -> Calibration:
        cases = seen.cases[seen.row_of(self.first_day) : seen.row_of(self.origin) + 1]
        if cases.sum() < FEWEST_CASES:
            values = {"needed": FEWEST_CASES, "first": self.first_day, "last": self.origin}
            raise Unsuited(Notice("too_few_to_calibrate", values | {"cases": cases.sum()}))
        return calibrate(self.model, self.calendar(), cases, self.contact_changes, seed << 32)

    def run(
        self, scenario: str, calibration: Calibration, seed: int, until: date | None = None
    ) -> "Outcome":
        return self.run_each([scenario], calibration, seed, until)[scenario]

    def run_each(
        self,
        scenarios: Collection[str],
        calibration: Calibration,
        seed: int,
        until: date | None = None,
    ) -> dict[str, "Outcome"]:
        """`run` for several scenarios, by their names."""
        days = slice(self.row(until) + 1 if until else None)
        calendars = [self.scenario(name, calibration)[days] for name in scenarios]
        # Run k has the same seed in every scenario, and none that the calibration used.
        runs = [
            self.model.run_each(calendars, (seed << 32) + 10**6 + k, self.settings.most_agents)
            for k in range(self.settings.runs)
        ]
        by_scenario = zip(scenarios, zip(*runs, strict=True), strict=True)
        return {name: self._outcome(each) for name, each in by_scenario}

    def _outcome(self, runs: Sequence[AgentRun]) -> "Outcome":
        model, infected = self.model, np.array([run.infected for run in runs])
        own, days = model.mechanisms, np.arange(infected.shape[1])
        # A case meets the immune of its own run, in the middle of its infectious days.
        lag = own.incubation_mean + (own.infectious_from_onset - own.infectious_before_onset) / 2
        met = [np.interp(days + lag, days + 1, each.cumsum()) for each in infected]
        immune = model.immune + np.average(met, axis=0, weights=infected + 1e-12)
        susceptible = (1 - immune / model.population).clip(0)
        exposing = np.mean([run.exposing for run in runs], axis=0)
        return Outcome(
            np.array([run.cases[LEAD_IN:] for run in runs]),
            _thinned(exposing, susceptible)[LEAD_IN:],
            float(max(run.people_per_agent.max() for run in runs)),
        )


@dataclass(frozen=True, eq=False)
class Outcome:
    """A scenario's runs, from `first_day`."""

    cases: Floats
    """New cases, by run and day."""
    offspring: Floats
    """By day, and by number from 0: a mean run's infected who go on to infect so many others."""
    heaviest: float
    """The most people that an agent stood for."""


def _thinned(exposing: Floats, susceptible: Floats) -> Floats:
    """Each exposure infects with the chance given for the day of its source's infection."""
    infects, exposes = np.ogrid[: len(exposing), : len(exposing)]
    chance, spared = susceptible[:, None, None], (exposes - infects).clip(0)
    binomial = comb(exposes, infects) * chance**infects * (1 - chance) ** spared
    return np.einsum("die,ed->di", binomial, exposing)


def design(seen: Series, arrivals: Arrivals, settings: NationalSettings) -> Experiment:
    """The experiment that is calibrated on the last days of `seen`."""
    own, origin = settings.agents, seen.end
    seen.need_days(PHASE_DAYS)
    days = min(own.calibration_days, len(seen))
    measures_from = own.measures_from or origin + timedelta(settings.held_out_days + 1)
    borders_close = own.borders_close or measures_from + timedelta(14)
    if min(measures_from, borders_close) <= origin or (measures_from - origin).days > 730:
        raise Unsuited(Notice("scenarios_misplaced", {"origin": origin}))
    infected = arrivals.infected_share * arrivals.per_day[-days:]
    if arrivals.source == "travel term":
        # That term counts reported cases, and some infected travellers are never reported.
        infected /= 1 - (1 - own.mechanisms.test_sensitivity) * own.mechanisms.undetected_share
    immune = seen.cases[:-days].sum()
    model = Agents(own.mechanisms, seen.need_population(), immune, opening=LEAD_IN)
    first_day = origin - timedelta(days - 1)
    return Experiment(model, own, infected, first_day, origin, measures_from, borders_close)
