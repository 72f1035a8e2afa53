"""The agent-based model on a series: calibrate, check on the days after, run four scenarios."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import pandas as pd

from epiweave.arrays import Floats
from epiweave.national.agents import Agents, Calendar, new_calendar
from epiweave.national.agents_calibration import Calibration, calibrate
from epiweave.national.arrivals import Arrivals, find_arrivals
from epiweave.national.result import (
    NEW_CASES,
    Result,
    check_origin,
    describe_errors,
    errors,
    held_out,
    iso_days,
    warnings_in,
)
from epiweave.national.series import Series, Unsuited, pad
from epiweave.study.national import NationalSettings
from epiweave.study.national_agents import AgentsSettings

# Each scenario's measures and borders.
SCENARIOS = {
    "I": ("strict", "open"),
    "II": ("loose", "open"),
    "III": ("strict", "closed"),
    "IV": ("loose", "closed"),
}
LEAD_IN = 21
PHASE_DAYS = 21
FEWEST_CASES = 30
# The fit gets a warning if this share of the period's cases falls in the wrong week.
POOR_FIT = 0.35


@dataclass(frozen=True, eq=False)
class Experiment:
    """A calibrated model, and a calendar for each scenario. Day LEAD_IN is `first_day`."""

    model: Agents
    calibration: Calibration
    calendars: dict[str, Calendar]
    arrivals: Arrivals
    first_day: date
    origin: date
    measures_from: date
    borders_close: date


def prepare(
    series: Series, settings: NationalSettings, travel: Sequence[pd.DataFrame], seed: int
) -> Experiment:
    """Calibrate on the period before the held-out days, which it never sees."""
    own, origin = settings.agents, check_origin(series, settings)
    series.need_days(PHASE_DAYS + (0 if origin == settings.fit_until else settings.held_out_days))
    seen = series.until(origin)
    seen.need_days(PHASE_DAYS)
    cases = seen.cases[-own.calibration_days :]
    first_day = origin - timedelta(len(cases) - 1)
    if cases.sum() < FEWEST_CASES:
        raise Unsuited(
            f"Calibration needs {FEWEST_CASES} cases, and {first_day} to {origin} has "
            f"{cases.sum():,.0f}."
        )
    measures_from = own.measures_from or origin + timedelta(settings.held_out_days + 1)
    borders_close = own.borders_close or measures_from + timedelta(14)
    if min(measures_from, borders_close) <= origin or (measures_from - origin).days > 730:
        raise Unsuited(
            f"The scenarios must begin after the calibration ends on {origin}, and within two "
            "years of it. Change `agents.measures_from` and `agents.borders_close`."
        )

    def row(day: date) -> int:
        return max((day - first_day).days + LEAD_IN, 0)

    arrivals = find_arrivals(seen, settings.arrivals, travel)
    calendar = new_calendar(row(measures_from) + own.horizon_days, own.mechanisms)
    calendar["contacts"] = 1
    days = np.minimum(np.arange(len(calendar) - LEAD_IN) + len(seen) - len(cases), len(seen) - 1)
    calendar["infected_arrivals"][LEAD_IN:] = _infected(arrivals, own)[days]
    if own.relaxation:
        relaxed = calendar[row(own.relaxation.start) :]
        relaxed["contacts"] *= own.relaxation.contacts_factor
        relaxed["infected_arrivals"] *= own.relaxation.arrivals_factor
        relaxed["quarantine_days"] = own.relaxation.quarantine_days
        relaxed["quarantine_compliance"] = own.relaxation.quarantine_compliance

    if own.contact_changes is None:
        changes = list(range(row(origin) + 1 - PHASE_DAYS, LEAD_IN + 6, -PHASE_DAYS))
    else:
        # Cases follow infections by a week or so: a later change could not be seen.
        changes = [r for r in map(row, own.contact_changes) if LEAD_IN < r < row(origin) - 7]
    immune = seen.cumulative[-1] - cases.sum()
    model = Agents(own.mechanisms, seen.need_population(), immune, opening=LEAD_IN)
    calibration = calibrate(model, calendar, cases, sorted(set(changes)), seed << 32)

    calendars = {}
    for name, (measures, borders) in SCENARIOS.items():
        calendars[name] = calibration.apply(calendar, LEAD_IN)
        if measures == "strict":
            strict = calendars[name][row(measures_from) :]
            strict["contacts"] *= own.strict_contacts
            strict["protected_share"] = strict["protected_share"].clip(own.strict_protected_share)
        if borders == "closed":
            calendars[name]["infected_arrivals"][row(borders_close) :] = 0
    dates = first_day, origin, measures_from, borders_close
    return Experiment(model, calibration, calendars, arrivals, *dates)


def run_scenarios(
    experiment: Experiment, settings: AgentsSettings, seed: int
) -> tuple[dict[str, Floats], float]:
    """Each scenario's new cases by run and day, and the most people that an agent stood for."""
    cases, heaviest = {}, 1.0
    # Run k has the same seed in every scenario, and none that the calibration used.
    seeds = [(seed << 32) + 10**6 + run for run in range(settings.runs)]
    for name, calendar in experiment.calendars.items():
        runs = [experiment.model.run(calendar, own, settings.most_agents) for own in seeds]
        cases[name] = np.array([run.cases[LEAD_IN:] for run in runs])
        heaviest = max(heaviest, *(run.people_per_agent.max() for run in runs))
    return cases, heaviest


def analyse(
    series: Series, settings: NationalSettings, travel: Sequence[pd.DataFrame], seed: int
) -> Result:
    series.need_daily_rows()
    series = series.from_first_case()
    experiment = prepare(series, settings, travel, seed)
    cases, heaviest = run_scenarios(experiment, settings.agents, seed)
    table = pd.concat([_tabulate(name, cases, experiment, series) for name in cases])

    calibration, origin = experiment.calibration, experiment.origin
    fitted = (origin - experiment.first_day).days + 1
    # Scenario II is "no change", so it is the forecast.
    mean = cases["II"].mean(axis=0)
    reported = series.cases[series.row_of(experiment.first_day) :]
    forecast = mean[fitted : fitted + settings.held_out_days]
    check = held_out("agents", NEW_CASES, origin, forecast, reported[fitted:])
    starts = [experiment.first_day + timedelta(day - LEAD_IN) for day in calibration.changes]
    summary = {
        "first_fitted_day": experiment.first_day.isoformat(),
        "last_fitted_day": origin.isoformat(),
        "measures_from": experiment.measures_from.isoformat(),
        "borders_close": experiment.borders_close.isoformat(),
        "converged": calibration.converged,
        "runs": settings.agents.runs,
        "most_people_per_agent": heaviest,
        "seeded_per_day": calibration.seeds,
        "phases": [
            {"start": start.isoformat(), "contacts": contacts}
            for start, contacts in zip(
                [experiment.first_day, *starts], calibration.contacts, strict=True
            )
        ],
        "arrivals": experiment.arrivals.source,
        "check": errors(check),
        "final": table.groupby("scenario", sort=False).tail(1).to_dict("records"),
        "assumed": settings.agents.model_dump(mode="json"),
    }
    notes = _describe(experiment, settings.agents, mean[:fitted], reported[:fitted], heaviest)
    caveats = warnings_in(notes)
    if relaxation := settings.agents.relaxation:
        caveats.append(
            f"It is told that measures relax on {relaxation.start}, and assumes that contacts are "
            f"then multiplied by {relaxation.contacts_factor:g} and arrivals by "
            f"{relaxation.arrivals_factor:g}."
        )
        notes.insert(1, caveats[-1])
    return Result(table, summary, [*notes, describe_errors(errors(check))], check, caveats)


def _infected(arrivals: Arrivals, settings: AgentsSettings) -> Floats:
    infected = arrivals.infected_share * arrivals.per_day
    if arrivals.source != "travel term":
        return infected
    # That term counts reported cases, and some infected travellers are never reported.
    own = settings.mechanisms
    return infected / (1 - (1 - own.test_sensitivity) * own.undetected_share)


def _tabulate(
    name: str, cases: dict[str, Floats], experiment: Experiment, series: Series
) -> pd.DataFrame:
    daily, first = cases[name], series.row_of(experiment.first_day)
    totals = experiment.model.immune + daily.cumsum(axis=1)
    averted = (cases["II"] - daily).cumsum(axis=1)
    measures, borders = SCENARIOS[name]
    columns = {"scenario": name, "measures": measures, "borders": borders}
    table = pd.DataFrame(columns | {"date": iso_days(experiment.first_day, daily.shape[1])})
    for quantity, runs in ("cases", daily), ("cumulative", totals), ("averted", averted):
        table[f"{quantity}_mean"] = runs.mean(axis=0)
        table[f"{quantity}_sd"] = runs.std(axis=0, ddof=1)
    return table.assign(observed_cumulative=pad(series.cumulative[first:], len(table)))


def _describe(
    experiment: Experiment, own: AgentsSettings, fitted: Floats, reported: Floats, heaviest: float
) -> list[str]:
    contacts = ", ".join(f"{rate:.1f}" for rate in experiment.calibration.contacts)
    notes = [
        f"Calibrated on {experiment.first_day} to {experiment.origin} ({fitted.sum():,.0f} cases "
        f"simulated, {reported.sum():,.0f} reported): new contacts a day, by phase, {contacts}. "
        f"All else is assumed. Strict measures multiply contacts by {own.strict_contacts:g} from "
        f"{experiment.measures_from}; borders close on {experiment.borders_close}.",
        f"Mean and SD of {own.runs} runs. The SD shows chance alone, not doubt about the values.",
        *experiment.arrivals.notes,
    ]
    if heaviest > 1:
        notes[1] += f" An agent stands for up to {heaviest:,.0f} people, which widens it."
    if not experiment.calendars["II"]["infected_arrivals"].any():
        notes.append("Without infected arrivals, closing the borders changes nothing.")
    if not experiment.calibration.converged:
        notes.append("WARNING: the calibration did not converge.")
    misplaced = np.abs(np.add.reduceat(fitted - reported, np.arange(0, len(fitted), 7))).sum()
    if misplaced > POOR_FIT * reported.sum():
        share = misplaced / reported.sum()
        notes.append(f"WARNING: a poor fit. Its weekly errors add up to {share:.0%} of the cases.")
    return notes
