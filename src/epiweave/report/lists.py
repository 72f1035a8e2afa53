"""Any strategy's list, as it is printed with its map."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import ceil

import numpy as np
import pandas as pd

from epiweave.catalogue import tr, written
from epiweave.control.budget import allocate, coverage, poor_aim, with_default_amount
from epiweave.control.strategies import orders_of
from epiweave.core.adjustments import not_reported
from epiweave.core.errors import InputError
from epiweave.core.notices import Notice, tell
from epiweave.report.for_readers import about_hiding
from epiweave.report.story import answers, methods
from epiweave.report.story.columns import COVERAGE, between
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
    warnings: Sequence[Notice]
    method: str
    table: pd.DataFrame
    """Every locality, those on the list first, with the columns of `coverage`."""
    tiers: list[Tier]
    """The first is named on the map, and the last is the rest. Any may be empty."""
    columns: Sequence[str]
    file: str = "priority.csv"
    """Where every locality can be looked up."""


def printed_list(run: Run, strategy: str) -> PrintedList:
    makers = {"cascade": _cascade, "recommended": _recommended}
    printed = makers[strategy](run) if strategy in makers else _other(run, strategy)
    return replace(printed, method=f"{printed.method} {about_hiding(run)}".strip())


def _cascade(run: Run) -> PrintedList:
    listing, told = run.listing, answers.cascade_of(run)
    budget = with_default_amount(run.study.budget, run.panel.localities)
    treated, people = listing.table[["priority", "population"]].to_numpy(float).T
    table, (dark, light) = listing.table.assign(**coverage(treated, people, budget)), CASES_SHADES
    columns = ["population", "recent_cases"]
    if not listing.fitted:
        has_cases = (table["recent_cases"] > 0).fillna(False) | table.get("cases_hidden", False)
        tiers = [
            Tier(min(NAMED, int(has_cases.sum())), dark, tr("Most recent cases")),
            Tier(int(has_cases.sum()), light, tr("Other recent cases")),
            Tier(len(table), REST, tr("None reported")),
        ]
    elif listing.chosen.empty:
        exposed = min(NAMED, ceil(len(table) / 2))
        tiers = [Tier(exposed, dark, tr("Most exposed")), Tier(len(table), REST, tr("Other"))]
    else:
        tiers, columns = _tiers(run, table), [*COVERAGE, "recent_cases", "connectivity_loss"]
    method = methods.cascade_method(run)
    return PrintedList(told.headline, told.finding, told.warnings, method, table, tiers, columns)


def _recommended(run: Run) -> PrintedList:
    told, table = answers.advice_of(run), run.recommendation.table
    table = table.sort_values("chosen", ascending=False, kind="stable", ignore_index=True)
    method = f"{methods.advice_method(run)} {tell('reading_of_list')}"
    columns = [*COVERAGE, "recent_cases", "expected_cases", "chance"]
    texts = told.headline, told.finding, told.warnings, method
    return PrintedList(*texts, table, _tiers(run, table), columns, "recommended.csv")


def _other(run: Run, strategy: str) -> PrintedList:
    window, name = run.window(), STRATEGIES[strategy].label
    order = orders_of(window.ranks(window.impact)).get(strategy)
    if order is None:
        raise InputError(
            f"The strategy '{strategy}' has no ranking, as its model was not fitted. Run the study "
            "first; or print 'incidence', which needs no model."
        )
    recent, budget = window.recent, with_default_amount(run.study.budget, run.panel.localities)
    allocation = allocate(order, recent.localities, budget)
    cases, treated = pd.DataFrame(recent.counts).sum(min_count=1), allocation.treated
    table = recent.localities.assign(
        rank=np.argsort(order) + 1,
        recent_cases=cases,
        **coverage(treated, recent.population, budget),
    )
    held = (cases * treated).sum() / cases.sum() if cases.any() else None
    table = hide_in_list(table, run.study.report.hide_counts_below)
    table = table.iloc[[*allocation.chosen, *order[treated[order] == 0]]].reset_index(drop=True)
    sizes = {"chosen": len(allocation.chosen), "total": len(table)}
    return PrintedList(
        title=str(Notice("headline_other", {"strategy": name, **sizes})),
        finding=" ".join(map(str, [answers.covers(run, table, held), *answers.spending(table)])),
        warnings=not_reported(recent) + poor_aim(treated, recent) + window.warnings_about(strategy),
        method=tell(
            "strategy_method",
            strategy=name,
            budget=written(allocation.amount, budget.unit),
        ),
        table=table,
        tiers=_tiers(run, table),
        columns=[*COVERAGE, "recent_cases"],
    )


def _tiers(run: Run, table: pd.DataFrame) -> list[Tier]:
    chosen = int((table["share_covered"] > 0).sum())
    named = min(NAMED, chosen)
    halfway = [(named + chosen) // 2] if chosen >= 2 * NAMED else []
    stops = sorted({named, *halfway, chosen})
    tiers = [
        Tier(stop, colour, tell("priority_ranks", ranks=between(start + 1, stop)))
        for start, stop, colour in zip([0, *stops], stops, run.study.report.shades, strict=False)
    ]
    return [*tiers, Tier(len(table), REST, tr("No priority"))]
