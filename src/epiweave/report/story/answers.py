"""Where to act first, and how sure that is, by the recommendation and by the cascade."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from epiweave.catalogue import N_, label, tr, written
from epiweave.catalogue.formats import with_commas
from epiweave.control.budget import forced_and_barred
from epiweave.control.plan import effect_of
from epiweave.core.notices import Notice, some_of, statements_in, tell
from epiweave.report.story.columns import recent_span, span_ahead
from epiweave.report.story.record import track_record
from epiweave.report.story.situation import warnings_among
from epiweave.store.run import Run
from epiweave.strategies import STRATEGIES

# A locality is firm, or likely, if it is in the priority set in at least this share both of the
# parameter draws and of the backbone rules.
FIRM, LIKELY = 0.8, 0.5
CERTAINTIES = (N_("firm"), N_("likely"), N_("unsure"))
BOTH = "†"
NAMED = 5
TOLD_WITH_LIST = ("follows_rule", "period_assumed", "reserve", "site_costs", "passed_over")


@dataclass(frozen=True)
class Answers:
    headline: str
    finding: str
    warnings: list[Notice]
    certainties: dict[str, int]
    """How many on the list are firm, likely and unsure; empty if it is not known."""


def advice_of(run: Run) -> Answers:
    advice, summary = run.recommendation, run.recommendation.summary
    sizes = {
        "chosen": len(advice.chosen),
        "total": len(advice.table),
        "label": summary.get("label"),
    }
    notices = [*advice.notices, *statements_in(summary, "assumptions")]
    rules = [each.sentence for each in notices if each.code in TOLD_WITH_LIST]
    return Answers(
        tell(f"headline_{kind_of_headline(run) if len(advice.chosen) else 'nobody'}", **sizes),
        " ".join([*_what_it_does(run), *overrides(run), *rules]),
        warnings_among(advice.notices),
        _tally_of(level_of(advice.chosen["chance"])),
    )


def kind_of_headline(run: Run) -> str:
    summary = run.recommendation.summary
    return "labelled" if summary.get("label") else str(summary["measure"])


def _what_it_does(run: Run) -> list[str]:
    advice, table = run.recommendation, run.recommendation.table
    if advice.chosen.empty:
        return [tell("order_only")]
    covered, expected = table["share_covered"], table["expected_cases"]
    held = {
        "share": expected @ covered / (expected.sum() or 1),
        "span": span_ahead(run, "forecast_days"),
    }
    notices = [
        covers(run, table, advice.cases_held),
        Notice("should_hold_then" if advice.is_campaign else "should_hold", held),
        effect_of(advice.summary, advice.calendar),
        *spending(table),
    ]
    return list(map(str, notices))


def overrides(run: Run) -> list[str]:
    """Whom the study forces in or out, who would else seem to be ranked so by their cases."""
    places, settled = (
        run.panel.localities,
        forced_and_barred(run.panel.localities, run.study.budget),
    )
    return [
        tell(code, names=some_of(places["name"].iloc[rows].tolist(), NAMED))
        for code, rows in zip(("forced_in", "forced_out"), settled, strict=True)
        if rows
    ]


def covers(run: Run, table: pd.DataFrame, cases_held: float | None) -> Notice:
    """Of any list whose table has the columns of `coverage`."""
    people = table["population"] @ table["share_covered"] / table["population"].sum()
    values = {"people": people, "cases": cases_held, "span": recent_span(run)}
    return Notice("covers" if cases_held is None else "covers_cases", values)


def spending(table: pd.DataFrame) -> list[Notice]:
    """Its doses, and the locality in which they run out."""
    doses, in_part = table["doses"].sum(), table.query("0 < share_covered < 1")
    notices = [Notice("takes_doses", {"doses": doses})] if doses else []
    if len(in_part) > 1:
        return [*notices, Notice("several_in_part", {"count": len(in_part)})]
    return notices + [
        Notice("in_part", {"share": row.share_covered, "name": row.name})
        for row in in_part.itertuples()
    ]


def amount_given(row: pd.Series) -> str:
    """What a locality gets: doses or, under a restriction, its people."""
    if pd.isna(row["doses"]):
        return written(row["people_covered"], "people")
    return written(row["doses"], "doses")


def how_sure(run: Run) -> str:
    return track_record(run, run.table("track_record"))


def cascade_of(run: Run) -> Answers:
    listing, chosen = run.listing, run.listing.chosen
    sizes = {"chosen": len(chosen), "total": len(listing.table)}
    if not listing.fitted:
        headline = tr("No priority list yet")
        finding = tell("cases_only", span=recent_span(run))
    elif chosen.empty:
        headline = tr("No priority list")
        finding = tell("exposure_only")
    else:
        headline = tell("headline_cascade", **sizes)
        shares = listing.table.assign(share_covered=listing.table["priority"].astype(float))
        finding = tell(
            "cascade_cuts",
            covers=covers(run, shares, listing.cases_held),
            loss=chosen["connectivity_loss"].iloc[-1],
        )
    return Answers(headline, finding, list(listing.notices), _tally_of(certainty_of(chosen)))


def how_sure_of_cascade(run: Run) -> str:
    chosen = run.listing.chosen
    if chosen.empty:
        return tell("no_uncertainty")
    trials = {"draws_share": tr("the parameter draws"), "backbones_share": tr("the backbone rules")}
    if not (tried := [name for column, name in trials.items() if chosen[column].notna().any()]):
        return tell("no_reruns")
    return tell("firm_in_cascade", firm=FIRM, likely=LIKELY, trials=tried)


def tally(counts: Mapping[str, int]) -> str:
    """As "3 entered, 1 left, 5 stayed."."""
    parts = [f"{written(count)} {name}" for name, count in counts.items()]
    return with_commas(", ".join(parts)) + "." if parts else ""


def _tally_of(levels: pd.Series) -> dict[str, int]:
    counts = {label(name): int((levels == level).sum()) for level, name in enumerate(CERTAINTIES)}
    return counts if levels.notna().any() else {}


def certainty_of(table: pd.DataFrame) -> pd.Series:
    """Each row's place in CERTAINTIES; missing where no uncertainty was measured."""
    return level_of(table[["draws_share", "backbones_share"]].astype(float).min(axis=1))


def level_of(chance: pd.Series) -> pd.Series:
    level = np.select([chance >= FIRM, chance >= LIKELY], [0, 1], 2)
    return pd.Series(level, chance.index, dtype="Int64").mask(chance.isna())


def on_both_lists(run: Run) -> set[str]:
    return set(run.recommendation.chosen["locality"]) & set(run.listing.chosen["locality"])


def overlap(run: Run) -> str:
    if run.listing.chosen.empty or run.recommendation.chosen.empty:
        return ""
    return tell(
        "on_both_lists",
        mark=BOTH,
        both=len(on_both_lists(run)),
        ours=len(run.recommendation.chosen),
        theirs=len(run.listing.chosen),
    )


def other_budget(run: Run) -> str:
    """Of control/budget.csv, whose strategy, size and measure may not be the recommendation's."""
    budget = run.record("budget_summary")
    return tell(
        "other_budget",
        strategy=STRATEGIES[budget["strategy"]].label,
        amount=written(budget["budget"], budget["unit"]),
        effect=effect_of(budget, run.panel.calendar),
    )


def comparison(run: Run) -> str:
    """At the number of localities, among those projected for all, nearest to the cascade's set."""
    table = (
        run.table("averted")
        .pivot(index="localities", columns="strategy", values="averted")
        .dropna()
    )
    if run.listing.chosen.empty or table.empty or "cascade" not in table:
        return ""
    count = table.index[np.abs(table.index - len(run.listing.chosen)).argmin()]
    averted = table.loc[count]
    return tell(
        "cascade_against_best",
        count=count,
        share=averted["cascade"] / (averted.max() or 1),
        best=STRATEGIES[averted.idxmax()].label,
    )
