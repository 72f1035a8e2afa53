"""The age groups, as the hand-outs show them."""

import numpy as np
import pandas as pd

from epiweave.store.run import Run
from epiweave.store.small_counts import is_small


def national_groups(run: Run) -> pd.DataFrame:
    """A row for each group: its people, recent and expected cases, and place in the advice."""
    assert run.panel.groups
    recent, advice = run.panel.last_interval(run.study.windows), run.table("recommended_groups")
    assert recent.groups
    cases = np.nansum(recent.groups.counts, axis=(0, 1))
    table = advice.groupby("group")[["population", "expected_cases", "averted"]].sum(min_count=1)
    table = table.loc[list(run.panel.groups.labels)]
    people = table["population"].clip(lower=1)
    cases[is_small(cases, run.study.report.hide_counts_below)] = np.nan
    return table.assign(
        recent_cases=cases,
        incidence=1e5 * cases / people,
        averted_per_1000=1000 * table["averted"] / people,
    )


def chosen_groups(run: Run) -> dict[str, pd.DataFrame]:
    """For each locality on the list, its groups in the order in which to reach them."""
    by_locality = run.table("recommended_groups").groupby("locality")
    return {each: by_locality.get_group(each) for each in run.recommendation.chosen["locality"]}


def groups_sheet(run: Run) -> pd.DataFrame:
    """recommended_groups.csv, in the order of the list."""
    listed = run.recommendation.table[["rank", "name", "locality", "chosen"]]
    return listed.merge(run.table("recommended_groups"), on="locality")
