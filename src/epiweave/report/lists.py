"""Any strategy's list, as it is printed with its map."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from math import ceil

import numpy as np
import pandas as pd

from epiweave.control.budget import allocate, poor_aim, with_default_amount
from epiweave.control.strategies import orders_of
from epiweave.core.adjustments import not_reported
from epiweave.core.errors import InputError
from epiweave.report import advice_text
from epiweave.report import priority_text as words
from epiweave.report.for_readers import about_hiding
from epiweave.report.vocabulary import CASES_SHADES, REST
from epiweave.store.run import Run
from epiweave.store.small_counts import hide_in_list
from epiweave.strategies import STRATEGIES

NAMED = 20


@dataclass(frozen=True)
class Tier:
    """The rows of the table, from the tier above up to `stop`, that share a colour."""

    stop: int
    colour: str
    caption: str


@dataclass(frozen=True)
class PrintedList:
    title: str
    finding: str
    warnings: Sequence[str]
    method: str
    last_day: date
    window: int
    table: pd.DataFrame
    """Every locality, the chosen first: rank, locality, name, population and recent_cases."""
    tiers: list[Tier]
    """The first is named on the map, and the last is the rest. Any may be empty."""
    columns: dict[str, pd.Series]
    """Further cells of each row, by their heading."""
    file: str
    """Where every locality can be looked up."""


def printed_list(run: Run, strategy: str) -> PrintedList:
    makers = {"cascade": _cascade, "recommended": _recommended}
    printed = makers[strategy](run) if strategy in makers else _other(run, strategy)
    return replace(printed, method=f"{printed.method} {about_hiding(run)}".strip())


def _cascade(run: Run) -> PrintedList:
    listing, table = run.listing, run.listing.table
    tiers = _tiers(len(table), len(listing.chosen), run.study.report.shades)
    dark, light = CASES_SHADES
    if not listing.fitted:
        with_cases = int(
            ((table["recent_cases"] > 0).fillna(False) | table.get("cases_hidden", False)).sum()
        )
        tiers = [
            Tier(min(NAMED, with_cases), dark, "Most recent cases"),
            Tier(with_cases, light, "Other recent cases"),
            Tier(len(table), REST, "None reported"),
        ]
    elif listing.chosen.empty:
        exposed = min(NAMED, ceil(len(table) / 2))
        tiers = [Tier(exposed, dark, "Most exposed"), Tier(len(table), REST, "Other")]
    cut = {"Cut": table["connectivity_loss"].map(words.percent)} if len(listing.chosen) else {}
    method = words.method(listing, run.study.network)
    texts = words.title(listing), words.finding(listing), listing.warnings, method
    return PrintedList(*texts, listing.counts_to, listing.window, table, tiers, cut, "priority.csv")


def _recommended(run: Run) -> PrintedList:
    advice = run.recommendation
    table = advice.table.sort_values("chosen", ascending=False, kind="stable", ignore_index=True)
    notes = [str(notice) for notice in advice.notices if notice.severity == "note"]
    return PrintedList(
        title="Where to act first" if len(advice.chosen) else "No locality is recommended",
        finding=" ".join([advice_text.finding(advice), *notes]),
        warnings=advice.summary["warnings"],
        method=advice_text.method(advice),
        last_day=advice.calendar.bounds(advice.summary["last_day"])[1],
        window=advice.summary["window"],
        table=table,
        tiers=_tiers(len(table), len(advice.chosen), run.study.report.shades),
        columns={"Expected": table["expected_cases"].map("{:,.0f}".format)},
        file="recommended.csv",
    )


def _other(run: Run, strategy: str) -> PrintedList:
    window, label = run.window(), STRATEGIES[strategy].label
    order = orders_of(window.ranks(window.impact)).get(strategy)
    if order is None:
        raise InputError(
            f"The strategy '{strategy}' has no ranking, as its model was not fitted. Run the study "
            "first; or print 'incidence', which needs no model."
        )
    recent, budget = window.recent, with_default_amount(run.study.budget, run.panel.localities)
    allocation = allocate(order, recent.localities, budget)
    cases = pd.DataFrame(recent.counts).sum(min_count=1)
    table = recent.localities.assign(rank=np.argsort(order) + 1, recent_cases=cases)
    held = (cases * allocation.treated).sum() / cases.sum() if cases.any() else None
    covers = words.shares_covered(table, pd.Series(allocation.treated), held)
    table = hide_in_list(table, run.study.report.hide_counts_below)
    notices = not_reported(recent) + poor_aim(allocation.treated, recent)
    notices += window.warnings_about(strategy)
    since = run.panel.calendar.bounds(recent.dates[0])[0]
    rows = [*allocation.chosen, *order[allocation.treated[order] == 0]]
    return PrintedList(
        title=f"By {label.lower()}",
        finding=f"{len(allocation.chosen):,} of {len(table):,} localities, covering {covers}.",
        warnings=[str(notice) for notice in notices],
        method=(
            f"Localities are taken by the strategy “{label.lower()}” until {allocation.amount:,} "
            f"{budget.unit} are spent. “New cases” are those since "
            f"{words.spell(since)}. The report has each strategy's track record."
        ),
        last_day=run.panel.calendar.bounds(recent.dates[-1])[1],
        window=window.number,
        table=table.iloc[rows].reset_index(drop=True),
        tiers=_tiers(len(table), len(allocation.chosen), run.study.report.shades),
        columns={},
        file="priority.csv",
    )


def _tiers(count: int, chosen: int, shades: Sequence[str]) -> list[Tier]:
    named = min(NAMED, chosen)
    halfway = [(named + chosen) // 2] if chosen >= 2 * NAMED else []
    stops = sorted({named, *halfway, chosen})
    tiers = []
    for start, stop, colour in zip([0, *stops], stops, shades, strict=False):
        ranks = f"{start + 1:,}\N{EN DASH}{stop:,}" if stop > start + 1 else f"{stop:,}"
        tiers.append(Tier(stop, colour, f"Priority {ranks}"))
    return [*tiers, Tier(count, REST, "No priority")]
