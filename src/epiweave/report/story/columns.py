"""A list as a table: each figure's heading with its period, its rounding, and the totals."""

from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from epiweave.catalogue import N_, label, tr, written
from epiweave.control.plan import span_of
from epiweave.core.notices import Notice, tell
from epiweave.store.run import Run


class Column(NamedTuple):
    heading: str
    form: str = "whole"


# By their names in the result files.
COLUMNS = {
    "population": Column(N_("People")),
    "change": Column(N_("Status"), "label"),
    "share_covered": Column(N_("Covered"), "percent"),
    "people_covered": Column(N_("People covered")),
    "doses": Column(N_("Doses")),
    "recent_cases": Column(N_("Cases, last {span}")),
    "expected_cases": Column(N_("Expected, next {span}")),
    "interval": Column(N_("95% interval")),
    "averted_covered": Column(N_("Averted, next {span}")),
    "chance": Column(N_("Certainty"), "percent_down"),
    "connectivity_loss": Column(N_("Cut so far"), "percent_down"),
}
IN_CAMPAIGN = {
    "expected_cases": N_("Expected in its period"),
    "averted_covered": N_("Averted in its period"),
}
COVERAGE = ("share_covered", "people_covered", "doses")
ADD_UP = ("people_covered", "doses")


class ListTable(NamedTuple):
    """All in text. A row is a rank, a name and then a cell for each key."""

    keys: list[str]
    headings: list[str]
    rows: list[list[str]]
    totals: list[list[str]]


def recent_span(run: Run) -> Notice:
    return run.panel.calendar.length(len(run.panel.last_interval(run.study.windows).dates))


def span_ahead(run: Run, key: str) -> Notice:
    """Of the cases expected (`forecast_days`), or of those averted (`days`)."""
    return span_of(run.recommendation.summary, key, run.panel.calendar)


def heading_of(run: Run, key: str) -> str:
    ahead = {"expected_cases": "forecast_days", "averted_covered": "days"}.get(key)
    if ahead and run.recommendation.is_campaign:
        return label(IN_CAMPAIGN[key])
    return tr(COLUMNS[key].heading, span=span_ahead(run, ahead) if ahead else recent_span(run))


def tabulate(
    run: Run, listed: pd.DataFrame, names: Sequence[str], keys: Sequence[str]
) -> ListTable:
    """A row for each name, and totals that make the rest of the list add up.

    Args:
        run: For the periods, and the counts to hide.
        listed: All localities on a list, in order.
        names: Those of its first localities, as they are printed.
        keys: Among `COLUMNS`. A restriction's `doses` are left out, as is a first list's `change`.
    """
    keys = [key for key in keys if key not in ("doses", "change") or listed[key].notna().any()]
    shown, rest = listed[: len(names)], listed[len(names) :]
    ranks = ["" if pd.isna(rank) else written(rank) for rank in shown["rank"]]
    columns = [ranks, names, *(_cells(run, shown, key) for key in keys)]

    def total(code: str, rows: pd.DataFrame) -> list[str]:
        sums = [written(rows[key].sum()) if key in ADD_UP else "" for key in keys]
        return ["", tell(code, count=len(rows)), *sums]

    totals = []
    if len(listed) > 1 and set(keys) & set(ADD_UP):
        totals = [total("rest_of_list", rest)] if len(rest) else []
        totals.append(total("whole_list", listed))
    headings = ["", tr("Locality"), *(heading_of(run, key) for key in keys)]
    return ListTable(keys, headings, list(map(list, zip(*columns, strict=True))), totals)


def _cells(run: Run, rows: pd.DataFrame, key: str) -> list[str]:
    if key == "change":
        return [label(change) for change in rows[key].fillna("")]
    if key == "interval":
        return [between(*ends) for ends in rows[["lower", "upper"]].to_numpy()]
    cells = pd.Series(
        [written(cell, COLUMNS[key].form) for cell in rows[key].astype(float)], rows.index, object
    )
    if key == "recent_cases" and "cases_hidden" in rows:
        cells[rows["cases_hidden"]] = f"<{written(run.study.report.hide_counts_below)}"
    return cells.tolist()


def between(low: float, high: float) -> str:
    return written(low) if low == high else f"{written(low)}\N{EN DASH}{written(high)}"


def reading_of_list(run: Run) -> str:
    """What adds up, and why the rest does not. A restriction's rows give no cases averted."""
    sentences = [tell("reading_of_list")]
    if run.recommendation.tells_averted:
        is_direct = run.recommendation.summary.get("direct")
        sentences.append(tell("reading_of_direct" if is_direct else "reading_of_averted"))
    return " ".join(sentences)
