"""Where to act first: the strategies' orders, a budget spent along one, and the cases averted."""

from epiweave.network.cascade.ranking import cascade, warm_up

__all__ = ["cascade", "warm_up"]
