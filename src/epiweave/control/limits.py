"""What limits a real plan: site costs, least lots, and floors and ceilings by region.

A plan stays an order. Those forced in come first. Each region with a floor then takes its own best
localities until that is met, and what is left goes down the order, within the ceilings.
"""

from dataclasses import dataclass, replace
from math import ceil, floor, inf
from typing import Self

import numpy as np

from epiweave.control.spending import LEAST_LEFT, spend
from epiweave.core.arrays import Floats, Ints


@dataclass(frozen=True)
class Limits:
    """All in the budget's unit. The first two arrays are by locality, and the others by region."""

    needs: Floats
    regions: Ints
    floors: Floats
    ceilings: Floats
    amount: float
    """Less the reserve."""
    step: int
    """Part of a locality is covered in multiples of this; 0 if only whole ones are."""
    site_cost: float = 0
    least_lot: float = 0

    def along(self, queue: Ints) -> Self:
        return replace(self, needs=self.needs[queue], regions=self.regions[queue])

    def received(self, given: Floats) -> Floats:
        """By region."""
        return np.bincount(self.regions, given, len(self.floors)).astype(float)


def spend_within(limits: Limits, forced: int = 0) -> Floats:
    """What each locality receives, site costs apart. They are in order, the `forced` first."""
    if limits.least_lot or limits.floors.any() or np.isfinite(limits.ceilings).any():
        return _Purse(limits).spend(forced)
    given = spend(
        limits.needs, limits.amount, in_part=bool(limits.step), site_cost=limits.site_cost
    )
    return np.where(given < limits.needs, given - given % (limits.step or 1), given)


class _Purse:
    def __init__(self, limits: Limits) -> None:
        self.limits, self.left = limits, limits.amount
        self.given, self.received = np.zeros(len(limits.needs)), np.zeros(len(limits.floors))

    def spend(self, forced: int) -> Floats:
        limits, has_passed_over = self.limits, False
        for place in range(forced):
            self._give(place, inf, self.left)
        for place in np.flatnonzero(limits.floors[limits.regions] > 0).tolist():
            short, own = np.maximum(limits.floors - self.received, 0), limits.regions[place]
            if short[own]:
                # Each other floor takes at least one more site, and one lot.
                others = np.delete(short, own)
                kept = np.sum(np.maximum(others[others > 0], limits.least_lot) + limits.site_cost)
                self._give(place, max(short[own], limits.least_lot), self.left - kept)
        for place, need in enumerate(limits.needs):
            if self.left <= 0 or (has_passed_over and self.left < LEAST_LEFT * limits.amount):
                break
            self._give(place, inf, self.left)
            has_passed_over |= not self.given[place] and need + limits.site_cost > self.left
        return self.given

    def _give(self, place: int, wanted: float, room: float) -> None:
        limits, had = self.limits, self.given[place]
        region, fee = limits.regions[place], 0 if had else limits.site_cost
        room = min(room - fee, limits.ceilings[region] - self.received[region])
        lot = limits.needs[place] - had
        if limits.step:
            lot = min(lot, ceil(min(wanted, lot) / limits.step) * limits.step)
        if lot > room:
            lot = floor(room / limits.step) * limits.step if limits.step else 0
        if lot > 0 and had + lot >= min(limits.least_lot, limits.needs[place]):
            self.given[place] += lot
            self.received[region] += lot
            self.left -= lot + fee
