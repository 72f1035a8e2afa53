"""Repeated iterations (El Deeb and Jalloul 2020), and the form of Perc et al. (2020).

    x[i+1] = x[i] (1 + g) - p (x[i-d] - x[i-d-1]) - (1 - p) (x[i-h] - x[i-h-1])

x is active cases, and g a scenario's growth rate over the last m days. `rolling` takes g anew at
each step, `frozen` takes it once, and `trend` also drops the removals, which active cases already
hold. Perc et al. grow the cumulative cases c at a fixed rate instead, and report

    active[t] = c[t] - p c[t-d] - (1 - p) c[t-h]
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from epiweave.core.arrays import Floats
from epiweave.core.errors import InputError

FORMS = ("rolling", "frozen", "trend")


def arithmetic(x: Floats, m: int) -> float:
    return float(np.mean(x[-m:] / x[-m - 1 : -1] - 1))


def geometric(x: Floats, m: int) -> float:
    return float((x[-1] / x[-m - 1]) ** (1 / m) - 1)


def maximum(x: Floats, m: int) -> float:
    return max(geometric(x[: len(x) - back], m) for back in range(m))


SCENARIOS: dict[str, Callable[[Floats, int], float]] = {
    "geometric - 2%": lambda x, m: geometric(x, m) - 0.02,
    "geometric": geometric,
    "arithmetic": arithmetic,
    "maximum": maximum,
    "geometric + 1%": lambda x, m: geometric(x, m) + 0.01,
}


@dataclass(frozen=True)
class Iterations:
    m: int
    p: float
    h: int
    d: int

    def __post_init__(self) -> None:
        if min(self.m, self.h, self.d) < 1 or not 0 <= self.p <= 1:
            raise InputError("Repeated iterations need m, h and d of 1 or more, and p from 0 to 1.")

    @property
    def days_needed(self) -> int:
        return max(2 * self.m, self.h + 2, self.d + 2)

    def forecast(self, active: Floats, scenario: str, form: str, days: int) -> Floats:
        """Active cases on the next days. Once the recursion reaches zero it stays there."""
        if form not in FORMS:
            raise InputError(f"There is no form '{form}'. Choose from {', '.join(FORMS)}.")
        p, h, d = self.p, self.h, self.d
        x = np.concatenate([active, np.zeros(days)])
        g = self.rate(active, scenario)
        for i in range(len(active) - 1, len(x) - 1):
            if form == "rolling":
                g = self.rate(x[: i + 1], scenario)
            removed = p * (x[i - d] - x[i - d - 1]) + (1 - p) * (x[i - h] - x[i - h - 1])
            x[i + 1] = max(x[i] * (1 + g) - (0 if form == "trend" else removed), 0)
            if x[i + 1] == 0:
                break
        return x[len(active) :]

    def perc(self, cumulative: Floats, scenario: str, days: int) -> tuple[Floats, Floats]:
        """Cumulative and active cases on the next days. A total cannot fall, so g >= 0."""
        g = max(self.rate(cumulative, scenario), 0)
        future = cumulative[-1] * (1 + g) ** np.arange(1, days + 1)
        return future, self.active(np.concatenate([cumulative, future]))[-days:]

    def rate(self, x: Floats, scenario: str) -> float:
        if scenario not in SCENARIOS:
            raise InputError(f"There is no scenario '{scenario}'. Choose from {list(SCENARIOS)}.")
        if len(x) < self.days_needed or not (x[-2 * self.m :] > 0).all():
            raise InputError(f"Repeated iterations need {self.days_needed} positive values.")
        return SCENARIOS[scenario](x, self.m)

    def active(self, cumulative: Floats) -> Floats:
        """Active cases, if everybody dies after d days or recovers after h."""
        died, recovered = (np.pad(cumulative, (lag, 0))[:-lag] for lag in (self.d, self.h))
        return self.p * (cumulative - died) + (1 - self.p) * (cumulative - recovered)
