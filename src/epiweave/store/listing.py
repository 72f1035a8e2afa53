"""The priority list, read back from priority.csv and priority.json."""

from dataclasses import dataclass
from datetime import date

from epiweave.control.priority import Priorities
from epiweave.store.files import read_json, read_table
from epiweave.store.layout import Layout


@dataclass(frozen=True)
class Listing(Priorities):
    window: int


def read_listing(layout: Layout) -> Listing:
    record = read_json(layout.priority_summary)
    days = ("first_day", "recent_since", "last_day")
    return Listing(
        read_table(layout.priority_table).astype({"rank": "Int64", "recent_cases": "Int64"}),
        **{key: date.fromisoformat(record[key]) for key in days},  # type: ignore[arg-type]
        **{key: record[key] for key in ("window", "fitted", "links", "linked")},
        warnings=tuple(record["warnings"]),
    )
