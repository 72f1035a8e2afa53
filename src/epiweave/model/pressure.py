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

    def extrapolate(self, decay: float) -> "Pressure":
        """A second-order expansion, which spares the optimiser most products with w."""
        from epiweave.model.powers import extrapolated

        if decay == self.decay:
            return self
        value, slope = extrapolated(self.value, self.slope, self.bend, decay - self.decay)
        return Pressure(decay, value, slope, self.bend)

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
