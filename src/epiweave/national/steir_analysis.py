"""STEIR on a series: the fit, its scenarios, and a check on days that it did not see.

The scenarios are each of `future_rates` and `travel_factors` from the last fitted day, and no
travel from the start. The Lebanese preset adds the paper's `published` and `as described` curves.
Arrivals that are not given come from the latest window that ends by the last day seen; a series
alone gets no travel. A shorter infectious period brings R nearer to 1.
"""

from collections.abc import Sequence
from datetime import date

import numpy as np
import pandas as pd

from epiweave.core.notices import Notice
from epiweave.national import steir, steir_fit
from epiweave.national.arrivals import Arrivals, find_arrivals
from epiweave.national.result import (
    NEW_CASES,
    Result,
    check_origin,
    describe_errors,
    errors,
    held_out,
    iso_days,
    last_fitted_day,
    unchecked,
    warnings_in,
)
from epiweave.national.series import Series, Unsuited
from epiweave.national.steir import Steir
from epiweave.national.steir_fit import SHORTEST_PHASE, SteirFit
from epiweave.study.national import NationalSettings, SteirSettings

# A fit whose cumulative count is further off than this share of all cases gets a warning.
POOR_FIT = 0.05


def analyse(series: Series, settings: NationalSettings, travel: Sequence[pd.DataFrame]) -> Result:
    series.need_daily_rows()
    series = series.from_first_case()
    seen = series.until(last_fitted_day(series, settings))
    fit, arrivals = _fit(seen, settings, travel)
    today = len(seen) - 1
    days = today + settings.steir.horizon_days

    scenarios = _scenarios(fit.model, today, settings.steir)
    curves = [_curve(name, model, series, series.start, days) for name, model in scenarios.items()]
    if settings.preset == "lebanon" and series.date_of(days) > steir.PAPER_START:
        length = (series.date_of(days) - steir.PAPER_START).days
        for name, model in ("published", steir.PUBLISHED), ("as described", steir.AS_DESCRIBED):
            curves.append(_curve(name, model, series, steir.PAPER_START, length))

    summary = {
        "last_fitted_day": seen.end.isoformat(),
        "population": fit.model.population,
        "converged": fit.converged,
        "rmse": fit.rmse,
        "bic": fit.bic,
        "exposed_at_start": fit.model.exposed,
        "arrivals": arrivals.source,
        "phases": [
            {"start": series.date_of(day).isoformat(), "rt": rate}
            for day, rate in zip((0, *fit.model.breakpoints), fit.model.rates, strict=True)
        ],
        "final_cases": {c["scenario"].iloc[0]: c["cumulative"].iloc[-1] for c in curves},
    }
    notes = [*_describe(fit, seen, settings.steir), *arrivals.notes]
    table = pd.concat(curves, ignore_index=True)

    origin = check_origin(series, settings)
    try:
        known = series.until(origin)
        past, inflow = (fit, arrivals) if origin == seen.end else _fit(known, settings, travel)
    except Unsuited as reason:
        return unchecked(table, summary, notes, reason)
    row = series.row_of(origin)
    forecast = np.diff(past.model.cases(row + settings.held_out_days))[row:]
    check = held_out("STEIR", NEW_CASES, origin, forecast, series.cases[row + 1 :])
    error = errors(check) | {"converged": past.converged}
    notes += [describe_errors(error), *([] if past.converged else [Notice("check_not_converged")])]
    caveats = warnings_in([*_describe(past, known, settings.steir), *inflow.notes])
    return Result(table, summary | {"check": error}, notes, check, caveats)


def _fit(
    seen: Series, settings: NationalSettings, travel: Sequence[pd.DataFrame]
) -> tuple[SteirFit, Arrivals]:
    own = settings.steir
    seen.need_days(SHORTEST_PHASE * (own.phases or 1) + 1)
    population = seen.need_population()
    arrivals = find_arrivals(seen, settings.arrivals, travel)
    first = seen.cumulative[0]
    exposed = first * (1 if own.exposed_per_case is None else own.exposed_per_case)
    if first + exposed >= population:
        raise Unsuited(Notice("first_day_too_large"))
    if arrivals.per_day.max() * max((1, *own.travel_factors)) > population / 10:
        raise Unsuited(Notice("too_many_arrivals"))
    model = Steir(
        population=population,
        rates=(1.0,),
        breakpoints=(),
        arrivals=arrivals.per_day,
        infected_share=arrivals.infected_share,
        exposed=exposed,
        infectious=first,
        incubation_days=own.incubation_days,
        infectious_days=own.infectious_days,
        solver=own.solver,
    )
    how = {"weekly": own.fit_to == "weekly", "fit_exposed": own.exposed_per_case is None}
    if own.breakpoints is None:
        return steir_fit.fit_phases(model, seen.cumulative, own.phases, **how), arrivals
    # Exposures show in the counts days later, so a phase of a day or two has no estimate.
    rows = [row for row in map(seen.row_of, own.breakpoints) if 0 < row < len(seen) - 3]
    return steir_fit.fit_rates(model, seen.cumulative, rows, **how), arrivals


def _scenarios(model: Steir, today: int, settings: SteirSettings) -> dict[str, Steir]:
    scenarios = {"fitted": model}
    scenarios |= {f"R = {rate:g}": model.with_rate(rate, today) for rate in settings.future_rates}
    if model.infected_share and model.arrivals.any():
        for factor in settings.travel_factors:
            scenarios[f"travel x {factor:g}"] = model.with_travel(factor, today)
        scenarios["no travel"] = model.with_travel(0, 0)
    return scenarios


def _curve(name: str, model: Steir, series: Series, start: date, days: int) -> pd.DataFrame:
    cumulative = model.cases(days)
    dates = iso_days(start, days + 1)
    observed = pd.Series(series.cumulative, iso_days(series.start, len(series)))
    return pd.DataFrame(
        {
            "scenario": name,
            "date": dates,
            "rt": model.rt(days + 1),
            "infected_arrivals": model.infected_share * model.inflow(days + 1),
            "cases": np.diff(cumulative, prepend=0),
            "cumulative": cumulative,
            "observed_cumulative": observed.reindex(dates).to_numpy(),
        }
    )


def _describe(fit: SteirFit, seen: Series, settings: SteirSettings) -> list[Notice]:
    phases = len(fit.model.rates)
    if settings.breakpoints is not None:
        dropped = len(settings.breakpoints) + 1 - phases
        rule = Notice(
            "breakpoints_dropped" if dropped else "breakpoints_given", {"dropped": dropped}
        )
    elif settings.phases:
        rule = Notice("phases_given")
    else:
        rule = Notice("phases_by_bic", {"days": SHORTEST_PHASE})
    method = {
        "phases": phases,
        "rule": rule,
        "target": Notice("fit_to_weekly" if settings.fit_to == "weekly" else "fit_to_total"),
        "end": seen.end,
        "rmse": fit.rmse,
        "incubation": settings.incubation_days,
        "infectious": settings.infectious_days,
    }
    notes = [Notice("steir_method", method)]
    if not fit.converged:
        notes.append(Notice("national_not_converged", {"subject": "the fit"}))
    if fit.rmse > POOR_FIT * seen.cumulative.max():
        notes.append(Notice("poor_total", {"share": POOR_FIT}))
    return notes
