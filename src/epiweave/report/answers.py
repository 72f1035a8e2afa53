"""The three answers that open the page and the brief: where first, what changed, how sure."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from epiweave.core.words import counted
from epiweave.report import advice_text
from epiweave.report import priority_text as words
from epiweave.report.vocabulary import STRATEGY_KEYS
from epiweave.store.priority import Listing
from epiweave.store.run import Run

# A locality is firm, or likely, if it is in the priority set in at least this share both of the
# parameter draws and of the backbone rules.
FIRM, LIKELY = 0.8, 0.5
CERTAINTIES = ("Firm", "Likely", "Unsure")
CHANGES = ("entered", "left", "stayed")
NAMED = 3
BOTH = "†"
FIRST_WINDOW = "This is the first window, so there is no earlier list to compare with."


@dataclass(frozen=True)
class Answers:
    headline: str
    finding: str
    change_title: str
    changes: dict[str, int]
    """How many entered, left and stayed; empty if there is nothing to compare."""
    movers: dict[str, pd.DataFrame]
    """The highest that entered, and that left."""
    change_sentences: list[str]
    certainties: dict[str, int]
    """How many of the priority set are firm, likely and unsure; empty if it is not known."""
    certainty_sentence: str
    warnings: list[str]
    comparison: str
    """How the list stands beside the others."""

    @property
    def change_tally(self) -> str:
        return _tally(self.changes)

    @property
    def certainty_tally(self) -> str:
        return _tally(self.certainties)


def _tally(counts: dict[str, int]) -> str:
    parts = [f"{count:,} {name.lower()}" for name, count in counts.items()]
    return ", ".join(parts) + "." if parts else ""


def advice_of(run: Run) -> Answers:
    """For the recommendation."""
    advice, summary = run.recommendation, run.recommendation.summary
    notes = [str(notice) for notice in advice.notices if notice.severity == "note"]
    moves = run.record("changes").get("recommended", []) if run.layout.changes.is_file() else []
    return Answers(
        headline=advice_text.headline(advice),
        finding=" ".join([advice_text.finding(advice), *notes]),
        **_changes(run, advice.table, summary["previous_day"], FIRST_WINDOW, moves),
        certainties=_tally_of(level_of(advice.chosen["chance"])),
        certainty_sentence=advice_text.track_record(run.table("track_record"), advice),
        warnings=summary["warnings"],
        comparison=_overlap(run),
    )


def answers_of(run: Run) -> Answers:
    """For the cascade."""
    listing = run.listing
    before = run.windows[-2].fit if len(run.windows) > 1 else None
    day, why_not = before and before["last_day"], FIRST_WINDOW
    if before and not listing.fitted:
        day, why_not = None, "There is no list to compare with an earlier one."
    elif before and not before["fitted"]:
        day, why_not = None, "The window before could not be fitted, so there is no earlier list."
    elif run.latest.switch:
        day, why_not = None, "The list of the window before is of another maximum: see the warning."
    return Answers(
        headline=_headline(listing),
        finding=_finding(listing),
        **_changes(run, listing.table, day, why_not, run.revisions),
        certainties=_tally_of(certainty_of(listing.chosen)),
        certainty_sentence=_certainty_sentence(listing.chosen),
        warnings=list(listing.warnings),
        comparison=_comparison(run.table("averted"), len(listing.chosen)),
    )


def _changes(
    run: Run, table: pd.DataFrame, day: Any, why_not: str, more: list[str]
) -> dict[str, Any]:
    """Against the list of that day, if there is one."""
    rows = {change: table[table["status"] == change] for change in CHANGES}
    movers = {
        "Highest to enter": rows["entered"].head(NAMED),
        "Highest to leave": rows["left"].sort_values("previous_rank").head(NAMED),
    }
    since = f" since {words.spell(run.panel.calendar.bounds(day)[1])}" if day else ""
    return {
        "change_title": f"What changed{since}",
        "changes": {change: len(rows[change]) for change in CHANGES if day},
        "movers": {label: rows for label, rows in movers.items() if len(rows)},
        "change_sentences": more if day else [why_not, *more],
    }


def on_both_lists(run: Run) -> set[str]:
    return set(run.recommendation.chosen["locality"]) & set(run.listing.chosen["locality"])


def _overlap(run: Run) -> str:
    if run.listing.chosen.empty or run.recommendation.chosen.empty:
        return ""
    return (
        f"{BOTH} marks what is on both lists: {len(on_both_lists(run)):,} of the recommendation's "
        f"{len(run.recommendation.chosen):,} and the cascade's {len(run.listing.chosen):,}."
    )


def _tally_of(levels: pd.Series) -> dict[str, int]:
    counts = {name: int((levels == level).sum()) for level, name in enumerate(CERTAINTIES)}
    return counts if levels.notna().any() else {}


def certainty_of(table: pd.DataFrame) -> pd.Series:
    """Each row's place in CERTAINTIES; missing where no uncertainty was measured."""
    return level_of(table[["draws_share", "backbones_share"]].astype(float).min(axis=1))


def level_of(chance: pd.Series) -> pd.Series:
    level = np.select([chance >= FIRM, chance >= LIKELY], [0, 1], 2)
    return pd.Series(level, chance.index, dtype="Int64").mask(chance.isna())


def rank_range(row: pd.Series) -> str:
    low, high = row["rank_low"], row["rank_high"]
    if pd.isna(low):
        return ""
    return f"{low:,.0f}" if low == high else f"{low:,.0f}\N{EN DASH}{high:,.0f}"


def _headline(listing: Listing) -> str:
    if listing.chosen.empty:
        return "No priority list yet" if not listing.fitted else "No priority list"
    return f"The cascade picks {len(listing.chosen):,} of {len(listing.table):,} localities"


def _finding(listing: Listing) -> str:
    if listing.chosen.empty:
        return "The counts support no priority set."
    subject = "It has" if len(listing.chosen) == 1 else "They have"
    return f"{subject} {words.shares_held(listing)}. {words.effect(listing)}"


def _certainty_sentence(chosen: pd.DataFrame) -> str:
    if chosen.empty:
        return "With no list, there is no uncertainty to measure."
    trials = {"draws_share": "parameter draws", "backbones_share": "backbone rules"}
    tried = [name for column, name in trials.items() if chosen[column].notna().any()]
    if not tried:
        return "The study's `doubt` settings turn the reruns off, so this is not known."
    return (
        f"Firm ones stay on the list in at least {FIRM:.0%} of the {' and of the '.join(tried)} "
        f"tried; likely ones in {LIKELY:.0%}."
    )


def _comparison(averted: pd.DataFrame, size: int) -> str:
    """Compare at the number of localities, among those projected for all, nearest to `size`."""
    table = averted.pivot(index="localities", columns="strategy", values="averted").dropna()
    if not size or table.empty or "cascade" not in table:
        return ""
    count = table.index[np.abs(table.index - size).argmin()]
    averted = table.loc[count]
    return (
        f"With {counted(count, 'locality', 'localities')} each, the cascade averts "
        f"{averted['cascade'] / (averted.max() or 1):.0%} as much as the best strategy, "
        f"“{STRATEGY_KEYS[averted.idxmax()].label.lower()}”."
    )
