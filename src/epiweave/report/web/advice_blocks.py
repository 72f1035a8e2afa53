"""What the page's scripts read of the recommendation and its record."""

from typing import Any

import pandas as pd

from epiweave.evaluate.track_record import TENTH
from epiweave.report import advice_text
from epiweave.report.answers import level_of
from epiweave.report.vocabulary import RECORD_KEYS
from epiweave.report.web.packing import numbers
from epiweave.store.run import Run

SHOWN = ("unit", "budget", "measure", "curve", "converged")
BY_LOCALITY = ("expected_cases", "lower", "upper", "averted", "chance")


def advice_block(run: Run) -> dict[str, Any]:
    """Its lists are by locality, in the panel's order."""
    summary, ids = run.recommendation.summary, run.panel.ids
    table = run.recommendation.table.set_index("locality").loc[ids]
    arrivals = run.table("arrivals").set_index("locality")["probability"].reindex(ids)
    return {
        **{key: summary[key] for key in (*SHOWN, "record_unit", "averted", "lower", "upper")},
        "spans": {key: run.panel.calendar.span(summary[key]) for key in ("days", "forecast_days")},
        "rows": {column: numbers(table[column]) for column in BY_LOCALITY},
        "reason": table["reason"].tolist(),
        "certainty": numbers(level_of(table["chance"]).astype(float)),
        "arrival": numbers(arrivals, 3),
        "chosen": table["chosen"].tolist(),
        "inCascade": ids.isin(run.listing.chosen["locality"]).tolist(),
        "recordKeys": [{"key": name, **key._asdict()} for name, key in RECORD_KEYS.items()],
    }


def record_tables(run: Run) -> dict[str, pd.DataFrame]:
    record, unit = run.table("track_record"), run.recommendation.summary["record_unit"]
    record = record[record["strategy"].isin(RECORD_KEYS) & (record["unit"] == unit)]
    by_date = record[(record["budget"] == TENTH) & (record["strategy"] != "random")]
    return {
        "reach": advice_text.mean_reach(record, unit),
        "reachByDate": by_date[["date", "strategy", "reach"]],
        "calibration": pd.DataFrame(run.record("arrivals_record")["calibration"]),
    }
