"""Means over the rounds, with intervals.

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
