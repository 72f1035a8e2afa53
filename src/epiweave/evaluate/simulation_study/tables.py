"""The fair test's scores as Markdown."""

import pandas as pd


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
    """How each rival stands against the recommendation, and each setting in which one is ahead."""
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
