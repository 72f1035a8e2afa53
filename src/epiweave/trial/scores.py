"""Means over the rounds, with intervals.

The dates of one seed share a country and an epidemic, so they are averaged first, and the
interval is Student's over the seeds.
"""

import numpy as np
import pandas as pd
from scipy.stats import t as student

LEVEL = 0.95
BUDGET = ["coupling", "measure", "unit", "budget"]


def score_strategies(outcomes: pd.DataFrame) -> pd.DataFrame:
    """The share of cases averted, and its `lead` over the cascade's in the same rounds."""
    rows = outcomes.assign(share_averted=outcomes["averted"] / outcomes["cases"].clip(lower=1))
    cascades = rows["share_averted"].where(rows["strategy"] == "cascade")
    same_round = [rows[key] for key in (*BUDGET, "seed", "date")]
    rows["lead"] = rows["share_averted"] - cascades.groupby(same_round).transform("max")
    values = ["share_averted", "lead", "averted", "share_of_localities", "share_of_people"]
    return over_seeds(rows, [*BUDGET, "strategy"], values)


def score_projections(outcomes: pd.DataFrame) -> pd.DataFrame:
    """How often a projection's interval held the cases truly averted, and their median ratio."""
    true = outcomes["averted"]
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
