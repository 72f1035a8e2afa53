"""The agent-based model on a series: calibrate, check on the days after, run four scenarios.

The scenarios go on from the calibration, not from the reported cases. Cases averted are against
scenario II. `offspring` has the shares of cases that infect 0, 1, ... 30 or more others: before the
relaxation (or else the measures), and from then to the measures' 31st day. A case belongs to the
day of its own infection; undetected cases and travellers count.
"""

from collections.abc import Iterator, Sequence
from datetime import timedelta
from typing import Any

import numpy as np
import pandas as pd

from epiweave.core.arrays import Floats
from epiweave.core.notices import Notice
from epiweave.national.agents_calibration import Calibration
from epiweave.national.agents_experiment import (
    LEAD_IN,
    NO_CHANGE,
    PHASE_DAYS,
    SCENARIOS,
    Experiment,
    Outcome,
    design,
)
from epiweave.national.arrivals import find_arrivals
from epiweave.national.result import (
    NEW_CASES,
    UNRELAXED,
    Result,
    check_origin,
    describe_errors,
    errors,
    held_out,
    iso_days,
    warnings_in,
)
from epiweave.national.series import Series, pad
from epiweave.study.national import NationalSettings
from epiweave.study.national_agents import RelaxationSettings

# The fit gets a warning if this share of the period's cases falls in the wrong week.
POOR_FIT = 0.35
# Offspring are counted for cases infected up to so many days into the measures: the paper's August.
OFFSPRING_DAYS = 31
HINDSIGHT_FACTOR = RelaxationSettings.model_fields["contacts_factor"].default


def analyse(
    series: Series, settings: NationalSettings, travel: Sequence[pd.DataFrame], seed: int
) -> Result:
    series.need_daily_rows()
    series = series.from_first_case()
    origin, days = check_origin(series, settings), settings.held_out_days
    series.need_days(PHASE_DAYS + (0 if origin == settings.fit_until else days))
    seen = series.until(origin)
    arrivals = find_arrivals(seen, settings.arrivals, travel)
    experiment = design(seen, arrivals, settings)
    calibration = experiment.calibrate(seen, seed)
    outcomes = experiment.run_each(SCENARIOS, calibration, seed)
    cases = {name: outcome.cases for name, outcome in outcomes.items()}
    heaviest = max(outcome.heaviest for outcome in outcomes.values())
    table = pd.concat([_tabulate(name, cases, experiment, series) for name in cases])

    fitted = len(experiment.infected_arrivals)
    reported = series.cases[series.row_of(experiment.first_day) :]

    def check(name: str, daily: Floats) -> pd.DataFrame:
        forecast = daily.mean(axis=0)[fitted : fitted + days]
        return held_out(name, NEW_CASES, origin, forecast, reported[fitted:])

    checks = [check("agents", cases[NO_CHANGE])]
    summary = {
        "first_fitted_day": experiment.first_day.isoformat(),
        "last_fitted_day": origin.isoformat(),
        "measures_from": experiment.measures_from.isoformat(),
        "borders_close": experiment.borders_close.isoformat(),
        "converged": calibration.converged,
        "runs": settings.agents.runs,
        "most_people_per_agent": heaviest,
        "seeded_per_day": calibration.seeds,
        "phases": _phases(experiment, calibration),
        "arrivals": arrivals.source,
        "check": errors(checks[0]),
        "final": table.groupby("scenario", sort=False).tail(1).to_dict("records"),
        "offspring": [row for name in outcomes for row in _offspring(name, outcomes, experiment)],
        "assumed": settings.agents.model_dump(mode="json"),
    }
    mean = cases[NO_CHANGE].mean(axis=0)
    notes = _describe(experiment, calibration, mean[:fitted], reported[:fitted], heaviest)
    notes += arrivals.notes
    caveats = warnings_in(notes)
    notes.append(describe_errors(errors(checks[0])))

    relaxation, last = settings.agents.relaxation, origin + timedelta(days)
    if relaxation:
        parts = [Notice("relaxation", relaxation.model_dump())]
        if origin < relaxation.start <= last:
            # The calibration says nothing of the relaxation, so show what the check owes to it.
            unrelaxed = experiment.without_relaxation().run(NO_CHANGE, calibration, seed, last)
            checks.append(check(UNRELAXED, unrelaxed.cases))
            summary["check_without_relaxation"] = error = errors(checks[1])
            parts.append(Notice("without_relaxation", {"forecast": error["forecast"]}))
            if relaxation.contacts_factor == HINDSIGHT_FACTOR:
                parts.append(Notice("with_hindsight"))
            caveats.append(Notice("joined", {"parts": parts}))
        notes.append(Notice("joined", {"parts": parts}))
    return Result(table, summary, notes, pd.concat(checks, ignore_index=True), caveats)


def _phases(experiment: Experiment, calibration: Calibration) -> list[dict[str, str | float]]:
    return [
        {"start": (experiment.first_day + timedelta(row - LEAD_IN)).isoformat(), "contacts": rate}
        for row, rate in zip((LEAD_IN, *calibration.changes), calibration.contacts, strict=True)
    ]


def _offspring(
    name: str, outcomes: dict[str, Outcome], experiment: Experiment
) -> Iterator[dict[str, Any]]:
    """How many people each case infects, before and after the relaxation, or else the measures.

    It is Figure 6 of Mourad and Mroue (2020). A case belongs to the day of its own infection.
    """
    by_day, relaxation = outcomes[name].offspring, experiment.settings.relaxation
    turn = (relaxation.start - experiment.first_day).days if relaxation else 0
    measures = (experiment.measures_from - experiment.first_day).days
    turn = turn if 0 < turn < measures else measures
    days = iso_days(experiment.first_day, len(by_day))
    for period in slice(turn), slice(turn, measures + OFFSPRING_DAYS):
        if total := by_day[period].sum():
            shares = by_day[period].sum(axis=0) / total
            yield {
                "scenario": name,
                "first_day": days[period][0],
                "last_day": days[period][-1],
                "infected": total,
                "mean": shares @ np.arange(len(shares)),
                "shares": shares.tolist(),
            }


def _tabulate(
    name: str, cases: dict[str, Floats], experiment: Experiment, series: Series
) -> pd.DataFrame:
    daily, first = cases[name], series.row_of(experiment.first_day)
    totals = experiment.model.immune + daily.cumsum(axis=1)
    averted = (cases[NO_CHANGE] - daily).cumsum(axis=1)
    measures, borders = SCENARIOS[name]
    columns = {"scenario": name, "measures": measures, "borders": borders}
    table = pd.DataFrame(columns | {"date": iso_days(experiment.first_day, daily.shape[1])})
    for quantity, runs in ("cases", daily), ("cumulative", totals), ("averted", averted):
        table[f"{quantity}_mean"] = runs.mean(axis=0)
        table[f"{quantity}_sd"] = runs.std(axis=0, ddof=1)
    return table.assign(observed_cumulative=pad(series.cumulative[first:], len(table)))


def _describe(
    experiment: Experiment,
    calibration: Calibration,
    fitted: Floats,
    reported: Floats,
    heaviest: float,
) -> list[Notice]:
    own = experiment.settings
    calibrated = {
        "first": experiment.first_day,
        "last": experiment.origin,
        "simulated": fitted.sum(),
        "reported": reported.sum(),
        "contacts": list(calibration.contacts),
        "strict": own.strict_contacts,
        "measures_from": experiment.measures_from,
        "borders_close": experiment.borders_close,
    }
    runs = [Notice("agent_runs", {"runs": own.runs})]
    if heaviest > 1:
        runs.append(Notice("agent_weight", {"people": heaviest}))
    notes = [Notice("calibrated", calibrated), Notice("joined", {"parts": runs})]
    if not experiment.infected_arrivals[-1]:
        notes.append(Notice("borders_idle"))
    if not calibration.converged:
        notes.append(Notice("national_not_converged", {"subject": "the calibration"}))
    misplaced = np.abs(np.add.reduceat(fitted - reported, np.arange(0, len(fitted), 7))).sum()
    if misplaced > POOR_FIT * reported.sum():
        share = misplaced / reported.sum()
        notes.append(Notice("poor_weeks", {"share": share}))
    return notes
