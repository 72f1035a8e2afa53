"""SEIR with births and deaths (Al-Raeei 2021), and a fit of it that cases can identify.

    S' = a1 (N - S) - a2 S I / N        a1: births and deaths
    E' = a2 S I / N - (a1 + a3) E       a2: transmission
    I' = a3 E - (a1 + a4) I             a3: progression
    R' = a4 I - a1 R                    a4: recovery

Cases fix one growth rate, not four rates. So a1, a3 and a4 are assumed, and a2 and I(0) fitted.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.optimize import least_squares
from scipy.special import stdtrit

from epiweave.core.arrays import Floats
from epiweave.core.calendars import WEEKLY
from epiweave.core.errors import InputError

R0_RANGE = (0.1, 10.0)
FEWEST_WEEKS = 4


@dataclass(frozen=True)
class Seir:
    a1: float
    a2: float
    a3: float
    a4: float

    def __post_init__(self) -> None:
        if min(self.a1, self.a2, self.a3, self.a4) < 0:
            raise InputError("SEIR's rates cannot be negative.")

    @property
    def r0(self) -> float:
        """The paper's equation 23; NaN where nobody leaves E or I."""
        exits = (self.a1 + self.a3) * (self.a1 + self.a4)
        return self.a2 * self.a3 / exits if exits else np.nan

    def with_r0(self, r0: float) -> Self:
        return replace(self, a2=r0 * (self.a1 + self.a3) * (self.a1 + self.a4) / self.a3)

    def slope(self, state: Floats) -> Floats:
        """Of S, E, I and R as fractions of N, and of the cases reported so far."""
        s, e, i, r, _ = state.tolist()
        a1, a2, a3, a4 = self.a1, self.a2, self.a3, self.a4
        return np.array(
            [
                a1 * (1 - s) - a2 * s * i,
                a2 * s * i - (a1 + a3) * e,
                a3 * e - (a1 + a4) * i,
                a4 * i - a1 * r,
                a3 * e,
            ]
        )

    def solve(self, infectious: float, recovered: float, days: int) -> Floats:
        """Days 0 to `days` by RK4, from the E(0) that sets the epidemic on its steady growth."""
        a2, a3, a4 = self.a2, self.a3, self.a4
        growth = (np.sqrt((a3 - a4) ** 2 + 4 * a2 * a3) - a3 - a4) / 2
        exposed = min(infectious * (growth + a4) / a3, 1 - infectious - recovered)
        y = np.array([1 - exposed - infectious - recovered, exposed, infectious, recovered, 0])
        states = [y]
        for _ in range(days):
            k1 = self.slope(y)
            k2 = self.slope(y + k1 / 2)
            k3 = self.slope(y + k2 / 2)
            k4 = self.slope(y + k3)
            states.append(y := y + (k1 + 2 * (k2 + k3) + k4) / 6)
        return np.array(states)


@dataclass(frozen=True, eq=False)
class StageFit:
    r0: float
    low: float
    high: float
    """`low` to `high` is a 95% interval, given the assumed rates."""
    residual: float
    """The root mean square of the residuals in log weekly cases."""
    converged: bool
    weekly: Floats
    infectious: float
    """People, at the start."""


def fit_stage(assumed: Seir, weekly: Floats, before: float, population: float) -> StageFit:
    """Least squares on log(1 + weekly cases), with `before` cases confirmed at the start."""
    if len(weekly) < FEWEST_WEEKS:
        raise InputError(f"A stage needs {FEWEST_WEEKS} weeks of cases, not {len(weekly)}.")
    target = np.log1p(weekly)

    def predict(logs: Floats) -> Floats:
        r0, infectious = np.exp(logs)
        model = assumed.with_r0(r0)
        states = model.solve(
            infectious / population, before / population, WEEKLY.days_in(len(weekly))
        )
        return population * np.diff(states[:: WEEKLY.step_days, 4]).clip(0)

    # Other starts end in false minima; the straight line through the logarithms does not.
    growth, intercept = np.polyfit(WEEKLY.first_days(len(weekly)) + WEEKLY.step_days / 2, target, 1)
    exits = np.array([assumed.a1 + assumed.a3, assumed.a1 + assumed.a4])
    r0 = np.prod((1 + growth / exits).clip(0))
    infectious = np.exp(intercept) / (WEEKLY.step_days * max(growth + assumed.a4, 0.01))
    lower, upper = (R0_RANGE[0], 1e-9), (R0_RANGE[1], (population - before) / 2)
    solution = least_squares(
        lambda logs: np.log1p(predict(logs)) - target,
        np.log(np.clip([r0, infectious], lower, upper)),
        bounds=(np.log(lower), np.log(upper)),
    )
    margin = _margin(solution.jac, solution.fun)
    return StageFit(
        r0=float(np.exp(solution.x[0])),
        low=float(np.exp(solution.x[0] - margin)),
        high=float(np.exp(solution.x[0] + margin)),
        residual=float(np.sqrt(np.mean(solution.fun**2))),
        converged=bool(solution.success and not np.isclose(solution.x[0], np.log(R0_RANGE)).any()),
        weekly=predict(solution.x),
        infectious=float(np.exp(solution.x[1])),
    )


def _margin(jacobian: Floats, residuals: Floats) -> float:
    """Half the 95% interval of log R0, widened as for an AR(1) series: weeks resemble the last."""
    freedom, squares = len(residuals) - 2, float(residuals @ residuals)
    correlation = np.clip(residuals[1:] @ residuals[:-1] / max(squares, 1e-300), 0, 0.9)
    variance = squares / freedom * np.linalg.pinv(jacobian.T @ jacobian)[0, 0]
    widened = variance * (1 + correlation) / (1 - correlation)
    return float(min(stdtrit(freedom, 0.975) * np.sqrt(widened), 20))
