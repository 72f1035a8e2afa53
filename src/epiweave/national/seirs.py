"""SEIRS in which immunity ends after exactly T days (Pour Mohammad 2020).

    W  = gamma (1 - mu)^T I(t - T), or 0 before T        those whose immunity ends
    S' = nu (S + R) + W - b1 S I - mu S                  nu, mu: births and other deaths
    E' = nu E + b1 S I - (b2 + mu) E                     b1: transmission, b2: progression
    I' = nu I + b2 E - (gamma + m + mu) I                gamma: recovery, m: death by disease
    R' = gamma I - W - mu R

Compartments are fractions of the initial population. No second epidemic follows if the trough
of I after its first peak is under half a person.
"""

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice
from typing import Self

import numpy as np
from scipy.optimize import brentq

from epiweave.core.arrays import Floats
from epiweave.core.errors import InputError

YEAR = 365
# Troughs are sought this far, and the threshold among these periods of immunity.
LAST_DAY = 40 * YEAR
BRACKETS = (30, 120, YEAR, 2 * YEAR, 4 * YEAR, 10 * YEAR)


@dataclass(frozen=True)
class Trough:
    day: float
    infectious: float
    half_person: float
    """1 / (2 N) on that day."""

    @property
    def second_epidemic(self) -> bool:
        return self.infectious >= self.half_person


@dataclass(frozen=True)
class Seirs:
    population: float
    nu: float
    mu: float
    b1: float
    b2: float
    gamma: float
    m: float

    def __post_init__(self) -> None:
        rates = (self.nu, self.mu, self.b1, self.m)
        if self.population <= 1 or min(rates) < 0 or min(self.b2, self.gamma) <= 0:
            raise InputError("SEIRS needs a population above 1, and rates that are positive.")

    @property
    def r0(self) -> float:
        """As the paper defines it."""
        return self.b1 / (self.gamma + self.mu + self.m)

    def with_growth(self, rate: float) -> Self:
        """The same, with the b1 at which a new epidemic grows at this rate a day."""
        net = rate + self.mu - self.nu
        return replace(self, b1=(net + self.b2) * (net + self.gamma + self.m) / self.b2)

    def slope(self, state: Floats, waning: float) -> Floats:
        s, e, i, r = state.tolist()
        nu, mu, infections = self.nu, self.mu, self.b1 * s * i
        return np.array(
            [
                nu * (s + r) + waning - infections - mu * s,
                nu * e + infections - (self.b2 + mu) * e,
                nu * i + self.b2 * e - (self.gamma + self.m + mu) * i,
                self.gamma * i - waning - mu * r,
            ]
        )

    def steps(self, immunity: float, step: float = 1) -> Iterator[tuple[float, Floats]]:
        """Day and (S, E, I, R) without end, by RK4 with a step of at most `step` that divides T.

        Each stage takes the I that the same stage had T days before, which keeps fourth order.
        """
        if not immunity > 0:
            raise InputError(f"The period of immunity must be positive, not {immunity}.")
        lag = math.ceil(immunity / step * max(1, 2 * self.b1))
        h = immunity / lag
        survivors = self.gamma * (1 - self.mu) ** immunity
        past = deque([(0.0, 0.0, 0.0, 0.0)] * lag)
        y = np.array([1 - 1 / self.population, 0, 1 / self.population, 0])
        taken = 0
        while True:
            yield taken * h, y
            i1, i2, i3, i4 = past.popleft()
            k1 = self.slope(y, survivors * i1)
            k2 = self.slope(y2 := y + h / 2 * k1, survivors * i2)
            k3 = self.slope(y3 := y + h / 2 * k2, survivors * i3)
            k4 = self.slope(y4 := y + h * k3, survivors * i4)
            past.append((y[2], y2[2], y3[2], y4[2]))
            y = y + h / 6 * (k1 + 2 * (k2 + k3) + k4)
            taken += 1

    def solve(self, immunity: float, days: float, step: float = 1) -> tuple[Floats, Floats]:
        """The days of all steps up to `days`, and (S, E, I, R) on each."""
        h = next(islice(self.steps(immunity, step), 1, None))[0]
        times, states = zip(
            *islice(self.steps(immunity, step), math.ceil(days / h) + 1), strict=True
        )
        return np.array(times), np.array(states)

    def trough(self, immunity: float, step: float = 1) -> Trough:
        """The first minimum of I after its first peak; its value after 40 years if it has none."""
        # I dips on the first days, before the first exposed people turn infectious.
        has_risen = has_peaked = False
        steps = self.steps(immunity, step)
        day, state = next(steps)
        for next_day, next_state in steps:
            rises = next_state[2] > state[2]
            if (rises and has_peaked) or next_day > LAST_DAY:
                break
            has_peaked = has_risen and not rises
            has_risen |= rises
            day, state = next_day, next_state
        return Trough(day, float(state[2]), float(1 / (2 * self.population * state.sum())))

    def threshold(self, step: float = 1) -> float | None:
        """The days of immunity at which the trough is half a person; None outside BRACKETS."""

        def margin(immunity: float) -> float:
            trough = self.trough(immunity, step)
            return math.log(max(trough.infectious, 1e-300) / trough.half_person)

        shorter = None
        for longer in BRACKETS:
            if margin(longer) < 0:
                return brentq(margin, shorter, longer, xtol=0.005) if shorter else None
            shorter = longer
        return None


PAPER = Seirs(population=7.71e9, nu=4.6e-5, mu=3.8e-5, b1=0.11, b2=0.19, gamma=0.04, m=5.6e-4)
