"""The plan as it is signed, beside the list that a ministry would make without a forecast."""

import numpy as np
import pandas as pd

from epiweave.control.budget import allocate
from epiweave.core.panel import Panel
from epiweave.strategies.long_run import last_years, mean_cases
from epiweave.study.control import BudgetSettings

USUAL_YEARS = 5
ONLY_PLAN, ONLY_USUAL = "only_in_plan", "only_in_usual"


def usual_list(panel: Panel, budget: BudgetSettings) -> pd.DataFrame:
    """By locality: the ranking by which cholera's hotspots are chosen, and whom the budget reaches.

    `mean_incidence` is yearly, for 100,000 people. `persistence` is the share of the known weeks,
    or longer steps, that had a case. Localities go by the sum of their ranks in the two.
    """
    counts, period = last_years(panel, USUAL_YEARS), panel.calendar.steps_in_week
    people = np.maximum(panel.population, 1)
    incidence = 1e5 * mean_cases(counts) * panel.calendar.steps_in_year / people
    weeks = pd.DataFrame(counts[::-1]).groupby(np.arange(len(counts)) // period).sum(min_count=1)
    persistence = mean_cases(np.minimum(weeks.to_numpy(), 1))
    incidence, persistence = incidence.round(6), persistence.round(6)
    ranks = pd.DataFrame(np.c_[incidence, persistence]).rank(ascending=False).sum(axis=1)
    order = np.lexsort((panel.ids.to_numpy(str), -people, -incidence, ranks))
    chosen = allocate(order[incidence[order] > 0], panel.localities, budget).treated > 0
    return panel.localities[["locality"]].assign(
        usual_rank=np.argsort(order) + 1,
        mean_incidence=incidence,
        persistence=persistence,
        usual_chosen=chosen,
        cases=np.nansum(counts, axis=0),
    )


def campaign_table(
    recommended: pd.DataFrame, usual: pd.DataFrame, budget: BudgetSettings
) -> pd.DataFrame:
    """Those on either list, by region and rank. `target_people` are those who are to be reached."""
    table = recommended.merge(usual, on="locality").query("chosen or usual_chosen")
    uptake = budget.vaccination.uptake if budget.taken == "vaccination" else 1
    target = table["share_covered"] * np.ceil((table["population"] * uptake).round(6))
    is_ours, is_usual = table["chosen"], table["usual_chosen"]
    return table.assign(
        target_people=np.floor(target + 0.5).astype(np.int64),
        starts=table["starts"].where(is_ours),
        ends=table["ends"].where(is_ours),
        disagreement=np.select([~is_usual, ~is_ours], [ONLY_PLAN, ONLY_USUAL], ""),
    ).sort_values(["region", "rank"], ignore_index=True)
