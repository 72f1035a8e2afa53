"""What the page's scripts read of the recommendation and its record."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from epiweave.catalogue.lists import VERDICTS
from epiweave.control.budget import forced_and_barred, limits_of, shares_open
from epiweave.control.plan import kind_of_effect
from epiweave.control.recommendation import for_recommending
from epiweave.control.spending import LEAST_LEFT
from epiweave.core.notices import Notice
from epiweave.evaluate.track_record import TENTH
from epiweave.report.story.answers import advice_of, kind_of_headline, level_of, overrides
from epiweave.report.story.changes import ListChanges, changes_in_advice, changes_in_cascade
from epiweave.report.story.columns import span_ahead
from epiweave.report.story.record import mean_reach
from epiweave.report.vocabulary import RECORD_KEYS
from epiweave.report.web.packing import numbers
from epiweave.store.priority import reasons_in
from epiweave.store.run import Run
from epiweave.study.control import UNITS

SHOWN = ("unit", "budget", "measure", "curve", "converged", "record_unit", "projected", "level")
BY_LOCALITY = ("expected_cases", "lower", "upper", "averted", "chance")
# These warn of one list. The others hold for any budget.
OF_OWN_LIST = ("poor_aim", "nobody_affordable", "rank_on_backlog", "large_set")


def advice_block(run: Run) -> dict[str, Any]:
    """Its lists are by locality, in the panel's order."""
    summary, ids = run.recommendation.summary, run.panel.ids
    table = run.recommendation.table.set_index("locality").loc[ids]
    arrivals = run.table("arrivals").set_index("locality")["probability"].reindex(ids)
    reasons = reasons_in(run.table("reasons")).values()
    scored = set(run.table("track_record")["strategy"])
    return {
        **{key: summary[key] for key in (*SHOWN, "averted", "lower", "upper")},
        "label": summary.get("label"),
        "headline": kind_of_headline(run),
        "effect": kind_of_effect(summary),
        "isCampaign": run.recommendation.is_campaign,
        "tellsAverted": run.recommendation.tells_averted,
        "regions": _regions(run),
        "spans": {key: str(span_ahead(run, key)) for key in ("days", "forecast_days")},
        "rows": {column: numbers(table[column]) for column in BY_LOCALITY},
        "reason": [" ".join(str(p) for p in parts if p.code not in VERDICTS) for parts in reasons],
        "verdict": [" ".join(str(p) for p in parts if p.code in VERDICTS) for parts in reasons],
        "certainty": numbers(level_of(table["chance"]).astype(float)),
        "arrival": numbers(arrivals),
        "chosen": table["chosen"].tolist(),
        "inCascade": ids.isin(run.listing.chosen["locality"]).tolist(),
        "before": _before(run, changes_in_advice(run)),
        "cascadeBefore": _before(run, changes_in_cascade(run)),
        "overrides": overrides(run),
        "warnings": _for_any_budget(advice_of(run).warnings),
        "cascadeWarnings": _for_any_budget(run.listing.notices),
        "recordKeys": [
            {"key": name, **key._asdict()} for name, key in RECORD_KEYS.items() if name in scored
        ],
    }


def _regions(run: Run) -> list[dict[str, Any]]:
    """A hidden count is negative, as elsewhere on the page."""
    if not run.layout.regions.is_file():
        return []
    table = run.table("regions")
    table = table.assign(
        recent_cases=table["recent_cases"].mask(table.get("cases_hidden", table.index < 0), -1)
    )
    keys = ["recent_cases", "expected_cases", "lower", "upper"]
    rows = zip(table["region"], *(numbers(table[key].astype(float)) for key in keys), strict=True)
    return [dict(zip(["region", *keys], row, strict=True)) for row in rows]


def budget_block(run: Run) -> dict[str, Any]:
    """What `budget.js` spends by. The limits hold only in the study's own unit."""
    budget, localities = for_recommending(run.study, run.panel).budget, run.panel.localities
    include, exclude = forced_and_barred(localities, budget)
    limits = {unit: limits_of(localities, budget.with_amount(unit, 1), 1) for unit in UNITS}
    return {
        "include": include,
        "exclude": exclude,
        "leastLeft": LEAST_LEFT,
        "reserve": budget.reserve,
        "steps": {unit: own.step for unit, own in limits.items()},
        "open": shares_open(localities, budget).tolist() if "reached" in localities else None,
        "siteCost": budget.opening_cost,
        "leastLot": budget.least_lot,
        "regions": [{"region": name, **own.model_dump()} for name, own in budget.regions.items()],
    }


def _for_any_budget(warnings: Iterable[Notice]) -> list[str]:
    return [each.sentence for each in warnings if each.code not in OF_OWN_LIST]


def _before(run: Run, changes: ListChanges) -> dict[str, Any] | None:
    """The list that one is compared with, so that the map and the table tell the same changes."""
    rows = run.panel.ids.get_indexer(changes.listed_then).tolist()
    known = {"date": changes.since, "isIssued": changes.is_since_issued, "chosen": rows}
    return known if changes.since else None


def record_tables(run: Run) -> dict[str, pd.DataFrame]:
    record, unit = run.table("track_record"), run.recommendation.summary["record_unit"]
    record = record[record["strategy"].isin(RECORD_KEYS) & (record["unit"] == unit)]
    by_date = record[(record["budget"] == TENTH) & (record["strategy"] != "random")]
    return {
        "reach": mean_reach(record, unit),
        "reachByDate": by_date[["date", "strategy", "reach"]],
        "calibration": pd.DataFrame(run.record("arrivals_record")["calibration"]),
    }
