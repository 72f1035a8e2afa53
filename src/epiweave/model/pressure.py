"""The cases that reach each locality from the others, as the optimiser sees them."""

from dataclasses import dataclass

import numpy as np

from epiweave.core.arrays import Floats, Ints

Targets = slice | Ints


@dataclass(frozen=True)
class Pressure:
    """z = w @ cases at one decay, with the first two derivatives of log z in the decay."""

    decay: float
    value: Floats
    slope: Floats
    bend: Floats

    def value_at(self, decay: float) -> Floats:
        """By a second-order expansion, which spares the optimiser most products with w."""
        shift = decay - self.decay
        return self.value * np.exp(shift * (self.slope + shift / 2 * self.bend))

    @staticmethod
    def of(decay: float, value: Floats, first: Floats, second: Floats) -> "Pressure":
        """From the derivatives of z itself, whose arrays it takes over."""
        reached = np.where(value > 0, value, np.inf)
        first /= reached
        second /= reached
        second -= first**2
        return Pressure(decay, value, first, second)


def flat(cases: Floats) -> Floats:
    return cases.reshape(len(cases), -1)
