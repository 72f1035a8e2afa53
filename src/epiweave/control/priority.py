"""From a window's ranking to the priority list, with the warnings that go with it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import pandas as pd

from epiweave.control.budget import poor_aim
from epiweave.core.adjustments import not_reported
from epiweave.core.arrays import TEXT
from epiweave.core.notices import Notice, notices_in, reason_in
from epiweave.core.panel import Panel
from epiweave.network.cascade.connectivity import in_priority_set
from epiweave.network.cascade.uncertainty import UNCERTAINTY_COLUMNS
from epiweave.strategies import STRATEGIES

NEARLY_EMPTY = 0.25  # The backbone is nearly empty if it links a smaller share of the localities.
RANKING_COLUMNS = ["rank", "betweenness", "connectivity_loss", "ranked_by", "strength"]
COMPARATOR_COLUMNS = [f"rank_{strategy}" for strategy in STRATEGIES if strategy != "cascade"]
TABLE_COLUMNS = [
    "rank",
    "locality",
    "name",
    "population",
    "priority",
    *RANKING_COLUMNS[1:],
    "recent_cases",
    "recent_since",
    "date",
    "converged",
    "warnings",
    *UNCERTAINTY_COLUMNS,
    "previous_rank",
    "rank_change",
    "status",
    *COMPARATOR_COLUMNS,
]
# The list is fragile if, on average, its members keep their place in a smaller share of reruns.
FRAGILE = 0.5


@dataclass(frozen=True)
class Context:
    """What stands beside a window's own ranking. A column is blank if its source is not given."""

    previous: pd.DataFrame | None = None
    """The ranking of the window before."""
    doubt: pd.DataFrame | None = None
    """`locality` and UNCERTAINTY_COLUMNS."""
    ranks: pd.DataFrame | None = None
    """By locality, a column for each strategy."""
    notices: list[Notice] = field(default_factory=list)


@dataclass(frozen=True)
class Priorities:
    table: pd.DataFrame
    """Every locality in rank order; if the window was not fitted, unranked and by recent cases."""
    fitted: bool
    first_day: date
    recent_since: date
    last_day: date
    links: int
    """The edges of the backbone."""
    linked: int
    """The localities that they touch."""
    notices: tuple[Notice, ...]

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(map(str, self.notices))

    @property
    def chosen(self) -> pd.DataFrame:
        """The rows of the priority set."""
        return self.table[self.table["priority"]]


def prioritise(
    ranking: pd.DataFrame,
    edges: pd.DataFrame,
    fit: Mapping[str, Any],
    recent: Panel,
    context: Context | None = None,
) -> Priorities:
    """Join a window's ranking, backbone and fit summary to the counts of its last days."""
    table = recent.localities[["locality", "name", "population"]].assign(
        recent_cases=pd.DataFrame(recent.counts).sum(min_count=1).astype("Int64").array
    )
    table = table.join(ranking.set_index("locality")[RANKING_COLUMNS], on="locality")
    table = table.astype({"rank": "Int64", "connectivity_loss": float}).sort_values(
        ["rank", "recent_cases", "locality"], ascending=[True, False, True], ignore_index=True
    )
    table["priority"] = in_priority_set(table["connectivity_loss"].to_numpy())
    context = context or Context()
    table = _with_context(table, context)

    linked = len({*edges["source"], *edges["target"]})
    if fit["fitted"]:
        notices = warnings_about_fit(fit) + _warnings_about_ranks(table, linked)
        notices += context.notices + _warnings_from_reruns(table[table["priority"]])
        chosen = recent.ids.isin(table["locality"][table["priority"]])
        notices = poor_aim(chosen.astype(float), recent) + notices
    else:
        notices = [Notice("not_fitted", {"reason": reason_in(fit)})]
    notices = not_reported(recent) + notices

    recent_since, last_day = recent.dates[0].date(), date.fromisoformat(fit["last_day"])
    table = table.assign(
        recent_since=recent_since.isoformat(),
        date=last_day.isoformat(),
        converged=bool(fit["converged"]),
        warnings=" ".join(map(str, notices)),
    )
    return Priorities(
        table=table[TABLE_COLUMNS],
        fitted=fit["fitted"],
        first_day=date.fromisoformat(fit["first_day"]),
        recent_since=recent_since,
        last_day=last_day,
        links=len(edges),
        linked=linked,
        notices=tuple(notices),
    )


def _with_context(table: pd.DataFrame, context: Context) -> pd.DataFrame:
    if context.doubt is not None:
        table = table.join(context.doubt.set_index("locality")[UNCERTAINTY_COLUMNS], on="locality")
    if context.ranks is not None:
        table = table.join(context.ranks.add_prefix("rank_")[COMPARATOR_COLUMNS], on="locality")
    if context.previous is not None and len(context.previous) and table["rank"].notna().all():
        before = context.previous.set_index("locality")
        before["priority"] = in_priority_set(before["connectivity_loss"].to_numpy(float))
        before = before.reindex(table["locality"]).reset_index()
        was, now = before["priority"].eq(True), table["priority"]
        table = table.assign(
            previous_rank=before["rank"],
            rank_change=before["rank"] - table["rank"],
            status=pd.Series(index=table.index, dtype=TEXT).case_when(
                [(was & now, "stayed"), (now, "entered"), (was, "left")]
            ),
        )
    whole_numbers = ["rank_low", "rank_high", "previous_rank", "rank_change", *COMPARATOR_COLUMNS]
    return table.reindex(columns=TABLE_COLUMNS).astype(dict.fromkeys(whole_numbers, "Int64"))


def _warnings_from_reruns(chosen: pd.DataFrame) -> list[Notice]:
    codes = {"draws_share": "fragile_in_draws", "backbones_share": "fragile_in_backbones"}
    return [
        Notice(code, {"share": share})
        for column, code in codes.items()
        if (share := chosen[column].astype(float).mean()) < FRAGILE
    ]


def warnings_about_fit(fit: Mapping[str, Any]) -> list[Notice]:
    return notices_in(fit) or ([] if fit["converged"] else [Notice("not_converged")])


def _warnings_about_ranks(table: pd.DataFrame, linked: int) -> list[Notice]:
    if not linked:
        return [Notice("empty_backbone")]
    warnings = []
    if linked < NEARLY_EMPTY * len(table):
        warnings.append(Notice("sparse_backbone", {"linked": linked, "localities": len(table)}))
    chosen = table[table["priority"]]
    by_strength = chosen.loc[chosen["ranked_by"] == "strength", "rank"]
    if len(by_strength) == len(chosen):
        warnings.append(Notice("no_betweenness"))
    elif len(by_strength):
        warnings.append(Notice("betweenness_ends", {"rank": by_strength.iloc[0]}))
    if len(chosen) > len(table) / 2:
        warnings.append(Notice("large_set"))
    return warnings
