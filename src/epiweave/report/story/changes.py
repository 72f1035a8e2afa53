"""What changed in a list since the one that was last handed out."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from epiweave.catalogue import label, tr
from epiweave.core.notices import Notice, sentences_of, statements_in, tell
from epiweave.store.run import Run
from epiweave.store.small_counts import is_small

CHANGES = ("entered", "left", "stayed")
NAMED = 3


@dataclass(frozen=True)
class ListChanges:
    title: str
    sentences: list[str]
    status: pd.Series
    """For each row of the list's table, one of CHANGES or blank."""
    since: date | str | None = None
    """The date of the list that it is compared with."""
    is_since_issued: bool = False
    listed_then: list[str] = field(default_factory=list)
    """The ids on that list, in its order."""
    tally: dict[str, int] = field(default_factory=dict)
    """Empty if there is nothing to compare."""
    movers: dict[str, pd.DataFrame] = field(default_factory=dict)
    """The highest that entered, and that left."""


def _issued_before(run: Run, strategy: str) -> dict[str, Any] | None:
    """The `date` and the `chosen` of the last list that was handed out for other counts."""
    return _record(run).get("issued", {}).get(strategy)


def _record(run: Run) -> dict[str, Any]:
    """history/changes.json, unless single steps have made other lists since."""
    record = run.record("changes") if run.layout.changes.is_file() else {}
    return record if record.get("fingerprint") == str(run.fingerprint) else {}


def _other_causes(run: Run, issued: dict[str, Any]) -> Iterator[Notice]:
    """What, besides new cases, may have moved a list since."""
    if issued.get("other_budget"):
        yield Notice("other_settings")
    for notice in statements_in(_record(run)):
        if notice.code == "revised":
            is_hidden = is_small(notice.values["net"], run.study.report.hide_counts_below)
            yield Notice("revised_a_little" if is_hidden else "revised_by", notice.values)
        elif notice.code in ("localities_added", "localities_dropped"):
            yield notice


def changes_in_advice(run: Run) -> ListChanges:
    advice = run.recommendation
    return _changes(run, "recommended", advice.table, "chosen", advice.summary["previous_day"])


def changes_in_cascade(run: Run) -> ListChanges:
    table, before = run.listing.table, run.windows[-2].fit if run.windows[1:] else {}
    if not run.listing.fitted:
        return _nothing(table, tr("There is no list to compare with an earlier one."))
    if issued := _issued_before(run, "cascade"):
        since = [window for window in run.windows if window.fit["last_day"] >= issued["date"]]
        if any(window.switch for window in since if window.fit["last_day"] > issued["date"]):
            return _nothing(table, tell("before_at_other_maximum"))
        is_unsure = any(window.is_between_maxima for window in since)
        more = [tell("between_maxima")] if is_unsure else []
        return _changes(run, "cascade", table, "priority", None, more)
    if before and not before["fitted"]:
        return _nothing(table, tell("before_not_fitted"))
    if run.latest.switch:
        return _nothing(table, tell("before_at_other_maximum"))
    return _changes(run, "cascade", table, "priority", before.get("last_day"))


def _nothing(table: pd.DataFrame, why: str) -> ListChanges:
    return ListChanges(tr("What changed"), [why], pd.Series(None, table.index, object))


def _changes(
    run: Run,
    strategy: str,
    table: pd.DataFrame,
    flag: str,
    window_before: date | str | None,
    more: Sequence[str] = (),
) -> ListChanges:
    """With no list handed out, against the one that the window before would have given."""
    if issued := _issued_before(run, strategy):
        places = {locality: place for place, locality in enumerate(issued["chosen"])}
        was_at = table["locality"].map(places).astype(float)
        is_on, was_on = table[flag], was_at.notna()
        status = pd.Series(
            np.select([is_on & was_on, is_on, was_on], ["stayed", "entered", "left"], ""),
            table.index,
        )
        title, day = "since_issued", issued["date"]
        notices = list(_other_causes(run, issued))
    elif window_before:
        status, was_at = table["status"].fillna(""), table["previous_rank"]
        title, day, notices = "since_window", window_before, [Notice("not_issued")]
    else:
        return _nothing(table, tell("first_list"))
    movers = {
        tr("Highest to enter"): table[status == "entered"],
        tr("Highest to leave"): table.loc[was_at[status == "left"].sort_values().index],
    }
    return ListChanges(
        tell(title, end=run.panel.calendar.bounds(day)[1]),
        [*sentences_of(notices), *(more if status.isin(["entered", "left"]).any() else [])],
        status.mask(status == ""),
        day,
        bool(issued),
        table["locality"][was_at[status.isin(["stayed", "left"])].sort_values().index].tolist(),
        {label(change): int((status == change).sum()) for change in CHANGES},
        {name: rows.head(NAMED) for name, rows in movers.items() if len(rows)},
    )
