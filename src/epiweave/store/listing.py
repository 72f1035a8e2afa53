"""The priority list, read back from priority.csv and priority.json."""

from dataclasses import dataclass
from datetime import date

import pandas as pd

from epiweave.store.files import read_json, read_table
from epiweave.store.layout import Layout


@dataclass(frozen=True)
class Listing:
    table: pd.DataFrame
    """Every locality in rank order; if the window was not fitted, unranked and by recent cases."""
    window: int
    fitted: bool
    first_day: date
    recent_since: date
    last_day: date
    links: int
    linked: int
    warnings: list[str]

    @property
    def chosen(self) -> pd.DataFrame:
        """The rows of the priority set."""
        return self.table[self.table["priority"]]


def read_listing(layout: Layout) -> Listing:
    record = read_json(layout.priority_summary)
    days = ("first_day", "recent_since", "last_day")
    return Listing(
        read_table(layout.priority_table).astype({"rank": "Int64", "recent_cases": "Int64"}),
        **{key: date.fromisoformat(record[key]) for key in days},  # type: ignore[arg-type]
        **{key: record[key] for key in ("window", "fitted", "links", "linked", "warnings")},
    )
