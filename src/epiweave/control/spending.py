"""The one rule by which a budget is spent: for a list, its chances, its reach and the page."""

import numpy as np

from epiweave.core.arrays import Floats

# Remains under this share of a budget would go to whichever locality is small enough, whatever
# its rank. They are left unspent.
LEAST_LEFT = 0.05


def spend(costs: Floats, amount: float, *, in_part: bool, site_cost: float = 0) -> Floats:
    """What each locality gets of a budget.

    Args:
        costs: What each takes as a whole, in the order of the list.
        amount: The budget.
        in_part: Whether the last one gets what is left. If not, one that does not fit is passed
            over, and the list then goes on only while `LEAST_LEFT` of the budget remains.
        site_cost: What each that gets anything takes besides.
    """
    needs, costs = costs, costs + site_cost
    if in_part:
        return np.clip(amount - (costs.cumsum() - needs), 0, needs)
    spent = np.where(costs.cumsum() <= amount, costs, 0.0)
    waiting, left = np.flatnonzero(spent == 0), amount - spent.sum()
    while left >= LEAST_LEFT * amount and len(waiting := waiting[costs[waiting] <= left]):
        spent[waiting[0]] = costs[waiting[0]]
        waiting, left = waiting[1:], left - costs[waiting[0]]
    return np.where(spent > 0, needs, 0)
