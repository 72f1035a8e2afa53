"""The recommendation: localities by the cases expected to be averted for each unit of a budget."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from epiweave.control.arrivals import likely_sources
from epiweave.control.budget import (
    Allocation,
    allocate,
    assumed_measure,
    coverage,
    forced_and_barred,
    poor_aim,
    queue_of,
    ranking_costs,
    with_default_amount,
)
from epiweave.control.feasibility import refuse_impossible, refuse_unmet_floors
from epiweave.control.limits import spend_within
from epiweave.control.plan import describe_plan, kind_of_effect
from epiweave.control.projection import Hindcast, Projection, rounded
from epiweave.control.reasons import reasons_for
from epiweave.control.regions import by_region
from epiweave.control.spending import spend
from epiweave.control.timing import timing_of
from epiweave.control.transmission_model import LEVEL
from epiweave.core.adjustments import adjust, named
from epiweave.core.arrays import TEXT, Floats, Ints
from epiweave.core.calendars import DAILY, Calendar
from epiweave.core.notices import Notice, notices_in, recorded
from epiweave.core.panel import Panel
from epiweave.strategies import LONG_RUN, STRATEGIES, Evidence, Strategy
from epiweave.study import Study

CURVE_POINTS, LEAST_ON_CURVE = 24, 0.001
SHARES = ("near", "wave", "imports")


@dataclass(frozen=True)
class Recommendation:
    table: pd.DataFrame
    """Every locality, in the order of the list."""
    summary: dict[str, Any]
    calendar: Calendar = DAILY
    reasons: Mapping[str, list[Notice]] = field(default_factory=dict, repr=False, kw_only=True)
    """By locality, the parts of its `reason`."""
    regions: pd.DataFrame | None = field(default=None, repr=False, kw_only=True)

    @property
    def chosen(self) -> pd.DataFrame:
        return self.table[self.table["chosen"]]

    @property
    def is_campaign(self) -> bool:
        return bool(self.summary.get("campaign"))

    @property
    def tells_averted(self) -> bool:
        """Whether each row has its cases averted. A restriction's are known only as a range."""
        return kind_of_effect(self.summary) in ("vaccination", "neutral")

    @property
    def notices(self) -> list[Notice]:
        return notices_in(self.summary)


def for_recommending(study: Study, panel: Panel) -> Study:
    """The study, with the budget that its recommendation spends."""
    budget = with_default_amount(study.budget, panel.localities)
    return study.model_copy(
        update={"budget": budget.model_copy(update={"strategy": "recommended"})}
    )


def unit_of(study: Study) -> str:
    """The unit of the track record that speaks for the study's budget. Doses go by people."""
    return "localities" if study.budget.localities else "people"


def recommend(
    projection: Projection, hindcasts: list[Hindcast], followed: Mapping[int, Strategy | None]
) -> Recommendation:
    """Every locality in order, and those that the budget reaches.

    Args:
        projection: Of a study `for_recommending`.
        hindcasts: Of its earlier dates, the oldest first.
        followed: By the steps seen at each of those and now, the simple rule to follow, if any.
    """
    study, panel = projection.study, projection.forecaster.reported
    knowns, rules = [panel.during(slice(steps)) for steps in followed], list(followed.values())
    refuse_impossible(panel, study.budget)
    if projection.forecaster.panel is not panel:
        rules[-1] = None  # A simple rule won on full counts, and today's are still arriving.
    order, allocation = _list(knowns[-1], projection.averted_each, rules[-1], study)

    if has_grounds(panel, study):
        refuse_unmet_floors(allocation, study.budget)

    (soon, later), expected = projection.samples, projection.expected_each
    lower, upper = np.quantile(soon, [(1 - LEVEL) / 2, (1 + LEVEL) / 2], axis=0, method="nearest")
    recent = panel.last_interval(study.windows)
    reasons = reasons_for(projection, allocation, rules[-1], order)
    table = panel.localities[["locality", "name", "population"]].assign(
        chosen=allocation.treated > 0,
        expected_cases=rounded(expected),
        lower=lower.astype(np.int64),
        upper=upper.astype(np.int64),
        averted=projection.claimed_each,
        reason=[" ".join(map(str, parts)) for parts in reasons.values()],
        chance=_chance_of_listing(projection, later, order, allocation),
        **coverage(allocation.treated, panel.population, study.budget),
        averted_covered=allocation.treated * projection.claimed_each,
        recent_cases=pd.DataFrame(recent.counts).sum(min_count=1).astype("Int64").array,
        previous_rank=pd.array([None] * len(order), "Int64"),
        status=None,
    )
    if hindcasts:
        earlier, was = _list(knowns[-2], hindcasts[-1].averted_each, rules[-2], study)
        is_on, was_on = allocation.treated > 0, was.treated > 0
        status = np.select([is_on & was_on, is_on, was_on], ["stayed", "entered", "left"], "")
        table["previous_rank"] = pd.array(np.argsort(earlier) + 1, "Int64")
        table["status"] = pd.Series(status, table.index).mask(status == "")
    places = panel.localities.get("region", pd.Series(None, table.index, TEXT))
    regions = by_region(panel, table, soon)
    table = table.iloc[order].reset_index(drop=True)
    table.insert(0, "rank", np.arange(1, len(table) + 1))

    days = [f"{known.dates[-1]:%Y-%m-%d}" for known in knowns]
    prefixes = _prefixes(order, panel.population)
    outcomes = projection.outcomes(np.vstack([prefixes, allocation.treated]))
    summary = {
        "last_day": days[-1],
        "recent_since": f"{recent.dates[0]:%Y-%m-%d}",
        "previous_day": days[-2] if hindcasts else None,
        **describe_plan(projection, allocation, outcomes.iloc[-1]),
        "forecast_days": panel.calendar.days_in(projection.horizon),
        "record_unit": unit_of(study),
        "followed": {day: rule.name for day, rule in zip(days, rules, strict=True) if rule},
        "spread": {key: getattr(projection.model.spread, key) for key in SHARES},
        # Neighbours avert some of the same cases, so a long list averts less than its rows' sum.
        "curve": {
            "row_sum": prefixes @ projection.averted_each,
            **outcomes[["averted", "lower", "upper"]][:-1].to_dict("list"),
        },
        "converged": projection.forecaster.converged,
        **recorded(_notices(projection, recent, allocation, rules[-1])),
    }
    about = {"date": days[-1], "converged": summary["converged"]}
    table = table.assign(**about, warnings=" ".join(summary["warnings"]))
    dates = {key: summary[key] for key in ("starts", "ends")}
    table = table.assign(region=places.array[order], **dates)
    return Recommendation(table, summary, reasons=reasons, regions=regions)


def has_grounds(known: Panel, study: Study) -> bool:
    """Whether there is a case to go by: a recent one or, for a campaign, any."""
    is_campaign = timing_of(study.budget, study.forecast.days, known.dates).is_campaign
    return bool(np.any((known if is_campaign else known.last_interval(study.windows)).counts > 0))


def recommended_order(
    known: Panel, averted_each: Floats, rule: Strategy | None, study: Study
) -> Ints:
    """Empty if there is no case to go by."""
    return _order(known, averted_each, rule, study)[: None if has_grounds(known, study) else 0]


def following(rule: Strategy | None, known: Panel, study: Study) -> dict[str, Any]:
    """The parts of the `Evidence` by which the recommendation follows a simple rule, if it does."""
    if rule is None:
        return {}
    if rule.name in LONG_RUN:
        return {"follows": rule, "past": known}
    return {"follows": rule, "adjusted": adjust(known).panel.last_interval(study.windows)}


def _order(known: Panel, averted_each: Floats, rule: Strategy | None, study: Study) -> Ints:
    recent, costs = (
        known.last_interval(study.windows),
        ranking_costs(known.localities, study.budget),
    )
    evidence = Evidence(
        recent,
        study.seed,
        benefit=averted_each / costs,
        costs=costs,
        **following(rule, known, study),
    )
    return np.asarray(STRATEGIES["recommended"].order(evidence))


def _list(
    known: Panel, averted_each: Floats, rule: Strategy | None, study: Study
) -> tuple[Ints, Allocation]:
    """All localities, with those forced in first, and those reached before or forced out last."""
    barred = forced_and_barred(known.localities, study.budget)[1]
    order = _order(known, averted_each, rule, study)
    allocation = allocate(
        recommended_order(known, averted_each, rule, study), known.localities, study.budget
    )
    queue = queue_of(order, known.localities, study.budget).tolist()
    return np.array([*queue, *order[~np.isin(order, queue + barred)], *barred]), allocation


def _chance_of_listing(
    projection: Projection, samples: Floats, order: Ints, allocation: Allocation
) -> Floats:
    """The share of predictive samples that, had they been known, would list each locality."""
    panel, budget = projection.forecaster.panel, projection.study.budget
    forced = forced_and_barred(panel.localities, budget)[0]
    times_listed = np.zeros(len(order))
    if len(allocation.chosen) > len(forced):
        costs = ranking_costs(panel.localities, budget)
        usual = projection.avertable_each
        each_case = projection.averted_each / np.where(usual > 0, usual, 1) / costs
        others = queue_of(order, panel.localities, budget)[len(forced) :]
        for cases in samples:
            # Ties keep the order of the list.
            ranked = others[np.argsort(-(cases * each_case)[others], kind="stable")]
            queue = np.concatenate([order[: len(forced)], ranked])
            times_listed[queue] += spend_within(allocation.limits.along(queue), len(forced)) > 0
    times_listed[forced] = len(samples)
    return times_listed / len(samples)


def _prefixes(order: Ints, population: Floats) -> Floats:
    """Nobody, and then ever more people along the order, up to everybody.

    By people and not by localities, as half of a city averts more than half as much as all of it.
    """
    people = np.maximum(population, 1)[order]
    amounts = people.sum() * np.r_[0, np.geomspace(LEAST_ON_CURVE, 1, CURVE_POINTS)]
    shares = np.array([spend(people, amount, in_part=True) / people for amount in amounts])
    return shares[:, np.argsort(order)]


def _notices(
    projection: Projection, recent: Panel, allocation: Allocation, rule: Strategy | None
) -> Iterator[Notice]:
    from epiweave.forecast.nowcast.forecasting import notices_of

    yield from notices_of(projection.forecaster)
    if resting := [row for row in allocation.chosen if row in projection.adjusted.recent_backlogs]:
        yield Notice("rank_on_backlog", named(resting, recent))
    if not has_grounds(projection.forecaster.reported, projection.study):
        yield Notice("no_recent_cases", {"since": recent.calendar.bounds(recent.dates[0])[0]})
        return
    yield from projection.forecaster.long_range_warnings(projection.steps)
    yield from assumed_measure(projection.study.budget)
    if not len(allocation.chosen):
        yield Notice("nobody_affordable")
    if projection.forecaster.fell_back:
        yield Notice("short_past")
    if not projection.forecaster.converged:
        yield Notice("forecast_not_converged")
    if rule:
        yield Notice("follows_rule", {"rule": rule.label})
    if not projection.timing.is_campaign:  # A campaign may well go where the cases are not yet.
        yield from poor_aim(allocation.treated, recent)


def where_next(projection: Projection) -> pd.DataFrame:
    """The localities now free of cases, the likeliest to have one first."""
    panel, contacts = projection.model.panel, projection.model.spread.contacts
    sources = likely_sources(panel, contacts)
    table = pd.DataFrame(
        {
            "locality": panel.ids,
            "probability": projection.hindcast.arrival,
            "likely_source": panel.ids[sources].where(sources >= 0),
        }
    )
    return table.dropna(subset="probability").sort_values(
        "probability", ascending=False, kind="stable"
    )
