"""The sheet to sign. `campaign.typ` lays it out."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from epiweave.catalogue import label, tr, written
from epiweave.control.campaign import USUAL_YEARS, campaign_table, usual_list
from epiweave.control.recommendation import for_recommending
from epiweave.core.notices import sentences_of, statements_in, tell
from epiweave.report.names import printed_names
from epiweave.report.story import answers, situation
from epiweave.report.story.columns import between, heading_of
from epiweave.report.typesetting import typeset
from epiweave.store.files import SIMULATED
from epiweave.store.layout import Layout
from epiweave.store.priority import reasons_in
from epiweave.store.run import Run
from epiweave.store.small_counts import is_small
from epiweave.strategies.long_run import last_years


def campaign_of(run: Run) -> pd.DataFrame:
    """The rows of campaign.csv."""
    budget = for_recommending(run.study, run.panel).budget
    table = campaign_table(run.recommendation.table, usual_list(run.panel, budget), budget)
    # Either figure would give a small count away.
    is_hidden = is_small(table["cases"], run.study.report.hide_counts_below)
    table.loc[is_hidden, ["mean_incidence", "persistence"]] = None
    return table.assign(fingerprint=str(run.fingerprint))[Layout.campaign_table.required]


def write_sheet(run: Run, table: pd.DataFrame) -> bytes:
    """The PDF of a table from `campaign_of`."""
    advice, summary = answers.advice_of(run), run.recommendation.summary
    table = table.assign(printed=printed_names(run.recommendation.table, table))
    assumed = sentences_of(statements_in(summary, "assumptions"))
    dates = tr("From {starts:day} to {ends:day}", **summary)
    words = {
        "study": run.study.name,
        "about": f"{dates}. {situation.counts_to(run)}.",
        "fingerprint": tr("Fingerprint {mark}", mark=run.fingerprint),
        "simulated": label(SIMULATED) if run.study.is_simulated else "",
        "invented": situation.invented(run),
        "headline": advice.headline,
        "finding": advice.finding,
        "warnings": [tr("Warnings"), *sentences_of(advice.warnings)],
        "plan": _plan(run, table[table["chosen"]]),
        "assumptions": [
            tr("What it assumes"),
            *(each for each in assumed if each not in advice.finding),
        ],
        "signed": [tr("Approved by"), tr("Signature"), tr("Date")],
        "usual": _disagreements(run, table),
    }
    return typeset("campaign", words, run.panel.localities, {})


def _plan(run: Run, chosen: pd.DataFrame) -> dict[str, Any]:
    """Each row is a kind, and then its cells."""
    reasons = reasons_in(run.table("reasons"))
    given = {"target_people": tr("Target people"), "doses": heading_of(run, "doses")}
    given = {key: title for key, title in given.items() if chosen[key].notna().any()}

    def total(name: str, rows: pd.DataFrame) -> list[str]:
        sums = (written(rows[key].sum()) for key in (*given, "expected_cases"))
        return ["total", "", name, *sums, "", ""]

    def lines() -> Iterator[list[str]]:
        for region, rows in chosen.groupby(chosen["region"].fillna(""), sort=False):
            if region:
                yield total(str(region), rows)
            for row in rows.to_dict("records"):
                figures = (written(row[key]) for key in (*given, "expected_cases"))
                reason = " ".join(sentences_of(reasons[row["locality"]]))
                interval = between(row["lower"], row["upper"])
                yield ["row", written(row["rank"]), row["printed"], *figures, interval, reason]
        if len(chosen):
            yield total(tell("whole_list", count=len(chosen)), chosen)

    cases = (heading_of(run, key) for key in ("expected_cases", "interval"))
    headings = [tr("Rank"), tr("Locality"), *given.values(), *cases, tr("Reason")]
    return {"headings": headings, "rows": list(lines()), "note": tell("reading_of_sheet")}


def _disagreements(run: Run, table: pd.DataFrame) -> dict[str, Any]:
    span = run.panel.calendar.length(len(last_years(run.panel, USUAL_YEARS)))
    agreed, differing = table["disagreement"] == "", table[table["disagreement"] != ""]
    sides = {True: tr("Only in this plan"), False: tr("Only in the usual list")}
    rows = [
        [
            "row",
            written(row.rank),
            row.printed,
            written(row.usual_rank),
            written(row.mean_incidence, ",.1f"),
            written(row.persistence, "percent"),
            written(row.expected_cases),
            sides[row.chosen],
        ]
        for row in differing.sort_values(["chosen", "rank"], ascending=[False, True]).itertuples()
    ]
    headings = [tr("Rank"), tr("Locality"), tr("Usual rank"), tr("Yearly cases per 100,000")]
    headings += [tr("Persistence"), heading_of(run, "expected_cases"), tr("Disagreement")]
    return {
        "title": tr("Beside the usual ranking"),
        "note": tell("usual_method", span=span, both=agreed.sum(), ours=table["chosen"].sum()),
        "headings": headings,
        "rows": rows,
    }
