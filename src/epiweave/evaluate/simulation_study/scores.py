"""Means over the rounds, with intervals, and their tables as Markdown.

The dates of one seed share a country and an epidemic, so they are averaged first, and the
interval is Student's over the seeds.
"""

import numpy as np
import pandas as pd
from scipy.stats import t as student

LEVEL = 0.95
SETTING = ["coupling", "measure", "unit", "budget", "phase", "days"]


def score_strategies(outcomes: pd.DataFrame) -> pd.DataFrame:
    """The share of cases averted; its `lead` over the cascade's in the same rounds, and its
    `margin` over the recommendation's."""
    rows = outcomes.assign(share_averted=outcomes["averted"] / outcomes["cases"].clip(lower=1))
    setting = [key for key in SETTING if key in rows]
    same_round = [rows[key] for key in (*setting, "seed", "date")]
    for name, comparator in ("lead", "cascade"), ("margin", "recommended"):
        comparators = rows["share_averted"].where(rows["strategy"] == comparator)
        rows[name] = rows["share_averted"] - comparators.groupby(same_round).transform("max")
    values = [
        "share_averted",
        "lead",
        "averted",
        "share_of_localities",
        "share_of_people",
        "margin",
    ]
    return over_seeds(rows, [*setting, "strategy"], values)


def score_projections(outcomes: pd.DataFrame) -> pd.DataFrame:
    """How often a projection's interval held the cases truly averted, and their median ratio."""
    true = outcomes["projected_truth"]
    rows = outcomes.assign(
        coverage=true.between(outcomes["projected_lower"], outcomes["projected_upper"]),
        ratio=outcomes["projected_averted"] / true.where(true > 0),
    )
    keys = ["coupling", "measure"]
    seeds = rows.groupby([*keys, "seed"], sort=False).agg({"coverage": "mean", "ratio": "median"})
    table = over_seeds(seeds.reset_index(), keys, ["coverage", "ratio"])
    return table.assign(**table.filter(like="coverage").clip(0, 1))


def score_recovery(recovery: pd.DataFrame) -> pd.DataFrame:
    return over_seeds(recovery, ["coupling", "network"], list(recovery.loc[:, "precision":]))


def over_seeds(rows: pd.DataFrame, keys: list[str], values: list[str]) -> pd.DataFrame:
    """For each value: its mean, `<value>_lower` and `<value>_upper`."""
    by_seed = rows.groupby([*keys, "seed"], sort=False)[values].mean()
    seeds = by_seed.groupby(keys, sort=False)
    mean, count = seeds.mean(), seeds.count()
    reach = student.ppf((1 + LEVEL) / 2, count - 1) * seeds.std() / np.sqrt(count)
    table = mean.join([(mean - reach).add_suffix("_lower"), (mean + reach).add_suffix("_upper")])
    return table[[v + end for v in values for end in ("", "_lower", "_upper")]].reset_index()


def write_up(strategies: pd.DataFrame, projections: pd.DataFrame, recovery: pd.DataFrame) -> str:
    """A verdict, a table for each setting, one of the projections, and one of the recovery."""
    parts = [f"### Verdict\n\n{_verdict(strategies)}"] + [
        f"### {measure.capitalize()}, {coupling} coupling, {phase} dates, {days} days\n\n"
        + _strategies(rows)
        for (measure, coupling, phase, days), rows in strategies.groupby(
            ["measure", "coupling", "phase", "days"], sort=False
        )
    ]
    checks = {
        "Projected / true": _cells(projections, "ratio", digits=2),
        "Intervals that held the truth, %": _cells(projections, "coverage", 100, digits=0),
    }
    scores = [name for name in recovery if f"{name}_lower" in recovery]
    matches = {f"`{name}`": _cells(recovery, name, digits=2) for name in scores}
    parts += [
        f"### Projections\n\n{_markdown(_sideways(projections, 'measure', checks))}",
        f"### Recovery of the true network\n\n{_markdown(_sideways(recovery, 'network', matches))}",
    ]
    return "\n\n".join(parts) + "\n"


def _verdict(strategies: pd.DataFrame) -> str:
    """How each comparator stands against the recommendation, and where one is ahead."""
    comparators = strategies[strategies["strategy"] != "recommended"]
    is_ahead, is_behind = comparators["margin_lower"] > 0, comparators["margin_upper"] < 0
    tally = pd.DataFrame({"Ahead": is_ahead, "Tied": ~is_ahead & ~is_behind, "Behind": is_behind})
    lines = [
        f"- {row.strategy} is ahead by {100 * row.margin:.1f} points: {row.measure}, "
        f"{row.coupling} coupling, {row.phase} dates, {row.days} days, "
        f"{100 * row.budget:g}% of {row.unit}"
        for row in comparators[is_ahead].itertuples()
    ]
    table = _markdown(tally.groupby(comparators["strategy"], sort=False).sum().astype(str))
    return "\n\n".join(["Settings, against the recommendation:", table, "\n".join(lines)]).strip()


def _strategies(rows: pd.DataFrame) -> str:
    """Percent of cases averted. An arrow marks a lead or lag whose interval leaves out zero."""
    ahead = (rows["lead_lower"] > 0).map({True: " ↑", False: ""})
    behind = (rows["lead_upper"] < 0).map({True: " ↓", False: ""})
    table = pd.DataFrame(
        {
            "strategy": rows["strategy"],
            "budget": rows["budget"].map(lambda share: f"{100 * share:g}% of ") + rows["unit"],
            "cell": _cells(rows, "share_averted", 100) + ahead + behind,
        }
    )
    wide = table.pivot(index="strategy", columns="budget", values="cell")
    return _markdown(wide.loc[table["strategy"].unique(), table["budget"].unique()])


def _cells(rows: pd.DataFrame, name: str, scale: float = 1, digits: int = 1) -> pd.Series:
    mean, lower, upper = (
        (scale * rows[name + end]).map(lambda value: f"{value:z.{digits}f}")
        for end in ("", "_lower", "_upper")
    )
    return mean + " (" + lower + " to " + upper + ")"


def _sideways(rows: pd.DataFrame, key: str, cells: dict[str, pd.Series]) -> pd.DataFrame:
    return pd.DataFrame(cells).set_index(rows[key] + ", " + rows["coupling"]).T


def _markdown(table: pd.DataFrame) -> str:
    lines = [["", *table.columns], ["---", *["--:"] * table.shape[1]], *table.itertuples()]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)
