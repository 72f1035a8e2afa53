"""The track record from data frames, with a user's own rules beside ours."""

from collections.abc import Callable, Iterable, Mapping
from datetime import date
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from epiweave.api.advice import read_plan
from epiweave.control.projection import Projection
from epiweave.control.recommendation import unit_of
from epiweave.control.timing import Timing, timing_of
from epiweave.core.arrays import Floats
from epiweave.core.errors import InputError, did_you_mean
from epiweave.core.panel import Panel
from epiweave.evaluate.track_record import (
    FORECAST,
    HINDSIGHT,
    at_a_tenth,
    independent_periods,
    lead_over,
    score_lists,
)
from epiweave.forecast import fit_ensemble
from epiweave.strategies import LONG_RUN, STRATEGIES, Strategy
from epiweave.study.bounds import DaysAhead, DaysCounted, bounded

Rule = Callable[[pd.DataFrame, pd.DataFrame], Any]
_BUILT_IN = {
    name: strategy
    for name, strategy in (STRATEGIES | LONG_RUN).items()
    if not {"cascade", "impact"} & set(strategy.needs)
}
_ALWAYS = ("recommended", HINDSIGHT)


@bounded
def track_record(
    cases: pd.DataFrame,
    localities: pd.DataFrame,
    strategies: Iterable[str | Rule] | Mapping[str, str | Rule] | None = None,
    *,
    links: pd.DataFrame | None = None,
    population: pd.DataFrame | None = None,
    start: date | str | None = None,
    end: date | str | None = None,
    days: DaysAhead = 20,
    every_days: DaysCounted = 20,
    budget: dict[str, Any] | None = None,
    options: dict[str, Any] | None = None,
    disease: str | None = None,
    **keys: Any,
) -> pd.DataFrame:
    """What each strategy's list would have held of the cases, had it been made at past dates.

    Args:
        cases, localities, links, population, start, end, options, days, budget, disease, **keys: As
            for `recommend`. The period and the site cost count; the other limits do not.
        strategies: Names, such as `incidence` or `five_years`, and functions; or a dict of them by
            the names to give. By default all that need no fit. A function is called with the counts
            up to a date (`date`, `locality`, `cases`) and the localities. It returns a Series or a
            dict of scores by id, the highest first, or a list of ids in order. Any that it leaves
            out come last.
        every_days: From one date to the next, in at least two time steps.

    Returns:
        The columns of control/track_record.csv, always with `recommended` and `hindsight`.
        `attrs["summary"]` has each strategy's mean `reach` at a tenth, the paired 95% interval of
        our lead over it (`lead_lower`, `lead_upper`), the `dates` and the `independent_periods`.
    """
    frames = {"links": links, "population": population, "options": options}
    keys = (budget or {}) | keys
    study, inputs = read_plan(
        "track_record", cases, localities, (start, end), days, disease, keys, **frames
    )
    panel, asked = inputs.panel, _named(strategies)
    own = [_as_strategy(name, rule, panel) for name, rule in asked.items()]
    forecaster, timing = (
        fit_ensemble(panel, study.forecast),
        timing_of(study.budget, days, panel.dates),
    )
    every = max(2, panel.calendar.steps_nearest(every_days))
    origins = range(every, len(panel.dates) - timing.scored.stop + 1, every)
    hindcasts = [Projection(forecaster, study, origin).hindcast for origin in origins]
    record = score_lists(panel, hindcasts, study, own)
    if strategies is not None:
        record = record[record["strategy"].isin([*asked, *_ALWAYS])].reset_index(drop=True)
    record.attrs = {"summary": _summarise(at_a_tenth(record, unit_of(study)), timing)}
    return record


def _named(strategies: Any) -> dict[str, str | Rule]:
    if isinstance(strategies, Mapping):
        return dict(strategies)
    given = (
        [strategies]
        if isinstance(strategies, str) or callable(strategies)
        else list(strategies or ())
    )
    named = {
        each if isinstance(each, str) else getattr(each, "__name__", "own"): each for each in given
    }
    if len(named) < len(given):
        raise InputError("track_record: two strategies have one name. Give them in a dict.")
    return named


def _as_strategy(name: str, rule: str | Rule, panel: Panel) -> Strategy:
    if name != rule and name in (*_BUILT_IN, *STRATEGIES, FORECAST, HINDSIGHT):
        raise InputError(f"track_record: '{name}' is one of our strategies. Name yours otherwise.")
    if not callable(rule):
        if rule not in _BUILT_IN:
            raise InputError(
                f"track_record: '{rule}' is no strategy that works without a fit."
                f"{did_you_mean(str(rule), _BUILT_IN)} Choose among {', '.join(_BUILT_IN)}, or "
                "give a function. A whole run scores the others."
            )
        return Strategy(name, name, _BUILT_IN[rule].keys, _BUILT_IN[rule].needs)
    cells = pd.DataFrame(panel.counts, panel.dates.rename("date"), panel.ids.rename("locality"))
    rows = cells.stack().rename("cases").reset_index()

    @lru_cache(1)  # Each date is asked for in both units.
    def scores(steps: int) -> Floats:
        known = panel.during(slice(steps))
        answer = rule(rows.iloc[: known.counts.size].copy(), known.localities.copy())
        return _scores_in(answer, name, panel.ids)

    return Strategy(
        name, name, lambda evidence: [-scores(len(evidence.past.dates if evidence.past else ()))]
    )


def _scores_in(answer: Any, name: str, ids: pd.Index) -> Floats:
    try:
        if not isinstance(answer, pd.Series | Mapping):
            answer = pd.Series(-np.arange(len(answer)), list(answer))
        scores = pd.Series(answer, dtype=float).rename(index=str)
    except (TypeError, ValueError):
        scores = pd.Series([0.0], [type(answer).__name__])
    wrong = scores.index[~scores.index.isin(ids) | scores.index.duplicated()]
    if len(wrong):
        raise InputError(
            f"track_record: the strategy '{name}' returned '{wrong[0]}', which is no locality's "
            "id, or comes twice. Return a Series of scores by id, or a list of ids in order."
        )
    return scores.reindex(ids).fillna(-np.inf).to_numpy()


def _summarise(reaches: pd.DataFrame, timing: Timing) -> list[dict[str, Any]]:
    size = {
        "dates": len(reaches),
        "independent_periods": independent_periods(reaches.index, timing),
    }
    rows = []
    for name in reaches:
        lower, upper = lead_over(reaches, "recommended", name, timing) or (None, None)
        lead = {"lead_lower": lower, "lead_upper": upper}
        rows.append({"strategy": name, "reach": reaches[name].mean(), **lead, **size})
    return rows
