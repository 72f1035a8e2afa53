"""What the page's scripts read of the recommendation and its record."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from epiweave.catalogue.lists import VERDICTS
from epiweave.core.notices import Notice
from epiweave.evaluate.track_record import TENTH
from epiweave.report.story.answers import advice_of, level_of, overrides
from epiweave.report.story.changes import ListChanges, changes_in_advice, changes_in_cascade
from epiweave.report.story.columns import span_ahead
from epiweave.report.story.record import mean_reach
from epiweave.report.vocabulary import RECORD_KEYS
from epiweave.report.web.packing import numbers
from epiweave.store.priority import reasons_in
from epiweave.store.run import Run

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
    return {
        **{key: summary[key] for key in (*SHOWN, "averted", "lower", "upper")},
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
        "recordKeys": [{"key": name, **key._asdict()} for name, key in RECORD_KEYS.items()],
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
