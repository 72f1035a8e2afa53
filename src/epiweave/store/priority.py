"""The two lists as they are read back, and the cascade's summary."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

import pandas as pd

from epiweave.control.priority import Priorities
from epiweave.control.recommendation import Recommendation
from epiweave.core.calendars import DAILY, Calendar
from epiweave.core.notices import Notice, notices_in, recorded
from epiweave.store.files import read_json, read_table, to_json, write_json
from epiweave.store.layout import Layout

_DAYS, _FACTS = ("first_day", "recent_since", "last_day"), ("fitted", "links", "linked")


@dataclass(frozen=True)
class Listing(Priorities):
    """The cascade's list, as it is read back."""

    window: int
    calendar: Calendar = DAILY
    cases_held: float | None = None
    """The set's share of the recent cases, if there are any. The table may hide some of them."""

    @property
    def counts_to(self) -> date:
        return self.calendar.bounds(self.last_day)[1]


@dataclass(frozen=True)
class Advice(Recommendation):
    """The recommendation, as it is read back."""

    cases_held: float | None = None


def reasons_table(reasons: Mapping[str, list[Notice]]) -> pd.DataFrame:
    """control/reasons.csv: a row for each part of a `reason`, with its values in JSON."""
    rows = (
        (locality, part.code, to_json(part.record["values"]))
        for locality, parts in reasons.items()
        for part in parts
    )
    return pd.DataFrame(rows, columns=Layout.reasons.required)


def reasons_in(table: pd.DataFrame) -> dict[str, list[Notice]]:
    """Undoes `reasons_table`."""
    reasons: dict[str, list[Notice]] = {}
    for locality, code, values in table[Layout.reasons.required].to_numpy():
        part = Notice.read({"code": code, "values": json.loads(values)})
        reasons.setdefault(locality, []).append(part)
    return reasons


def write_summary(priorities: Priorities, window: int, layout: Layout, *, simulated: bool) -> None:
    """Write what the map and the report say about the list as a whole."""
    record = {"window": window, **{key: getattr(priorities, key).isoformat() for key in _DAYS}}
    record |= {key: getattr(priorities, key) for key in _FACTS}
    write_json(record | recorded(priorities.notices), layout.priority_summary, simulated=simulated)


def read_listing(layout: Layout) -> Listing:
    record = read_json(layout.priority_summary)
    return Listing(
        read_table(layout.priority_table).astype({"rank": "Int64", "recent_cases": "Int64"}),
        **{key: date.fromisoformat(record[key]) for key in _DAYS},  # type: ignore[arg-type]
        **{key: record[key] for key in ("window", *_FACTS)},
        notices=tuple(notices_in(record)),
    )
