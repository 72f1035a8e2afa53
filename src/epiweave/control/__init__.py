"""From a network to the order in which to act on its localities."""

from epiweave.control.ranking import cascade, warm_up

__all__ = ["cascade", "warm_up"]
