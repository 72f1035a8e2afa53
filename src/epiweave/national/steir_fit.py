"""Fit STEIR's rates and breakpoints by least squares, and choose the number of phases.

The people exposed at the start are fitted too. The target is the square roots of 7-day sums, so
that a late wave does not drown an early one. The Lebanese preset fits the cumulative count instead,
at the paper's breakpoints and 12 exposed.

The phases are the number k with the least BIC = n ln(v) + 2k ln(n), for n weeks and a mean squared
residual v, no less than Poisson's 1/4. A phase lasts 14 days or more. The search ends at one phase
for every 21 days, at 30, or after five additions without a gain. Over 700 days it chooses 18 for
Italy and 17 for Slovenia.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.optimize import least_squares

from epiweave.core.arrays import Floats
from epiweave.core.calendars import WEEKLY
from epiweave.national.steir import Steir, case_curves

SHORTEST_PHASE = 14
DAYS_PER_PHASE = 21
MOST_PHASES = 30
# The search for more phases ends after this many that do not lower the BIC.
PATIENCE = 5
# Transmissions a day from one case. Beyond it a one-day step is no longer accurate.
HIGHEST_BETA = 2.0


@dataclass(frozen=True)
class SteirFit:
    model: Steir
    loss: float
    rmse: float
    bic: float
    converged: bool


def fit_rates(
    model: Steir,
    cumulative: Floats,
    breakpoints: Sequence[int],
    *,
    weekly: bool = False,
    fit_exposed: bool = False,
) -> SteirFit:
    """Fit one rate a phase to the cumulative counts, or the square roots of their 7-day rises."""
    problem = _Problem(model, cumulative, weekly, fit_exposed)
    return problem.settle(problem.guess(breakpoints))


def fit_phases(
    model: Steir,
    cumulative: Floats,
    phases: int | None = None,
    *,
    weekly: bool = False,
    fit_exposed: bool = False,
) -> SteirFit:
    """Fit rates and whole-day breakpoints. Without `phases`, their number is that of least BIC."""
    problem = _Problem(model, cumulative, weekly, fit_exposed)
    most = phases or min(max(len(cumulative) // DAYS_PER_PHASE, 1), MOST_PHASES)
    fits: list[SteirFit] = []
    for breakpoints in problem.segmentations(most):
        # The loss has many local minima: start from the data, and from the last fit too.
        starts = [problem.guess(breakpoints)]
        if fits:
            starts += _split(fits[-1].model, breakpoints, problem.days)
        fits.append(min(map(problem.move_breakpoints, starts), key=lambda fit: fit.loss))
        best = min(fits, key=lambda fit: fit.bic)
        if not phases and len(fits) - len(best.model.rates) >= PATIENCE:
            break
    return problem.settle((fits[-1] if phases else best).model)


def _split(model: Steir, candidates: Sequence[int], days: int) -> list[Steir]:
    """The same curve with one more breakpoint: the candidate furthest from those it has."""
    edges = np.array([0, *model.breakpoints, days])
    day = max(candidates, key=lambda candidate: np.abs(edges - candidate).min())
    if np.abs(edges - day).min() < SHORTEST_PHASE:
        return []
    breakpoints = tuple(sorted((*model.breakpoints, day)))
    rates = tuple(model.rt(days)[[0, *breakpoints]])
    return [replace(model, rates=rates, breakpoints=breakpoints)]


class _Problem:
    def __init__(self, model: Steir, cumulative: Floats, weekly: bool, fit_exposed: bool) -> None:
        self.model, self.cumulative = model, cumulative
        self.weekly, self.fit_exposed = weekly, fit_exposed
        self.days = len(cumulative) - 1
        self.tau = model.inflow(self.days) / model.population
        self.highest_rate = HIGHEST_BETA * model.infectious_days
        # Neighbouring 7-day sums share most of their days, so a long series needs only some.
        self.ends = np.arange(self.days, 0, -int(np.clip(self.days // 100, 1, 7)))
        self.sums = self._running_sums()

    def _running_sums(self) -> Floats:
        """Solve the equations backwards: smoothed cases give exposures = Rt * pressure.

        Returns running sums from which that regression follows for any stretch of days.
        """
        model = self.model
        theta, sigma, gamma, _ = model.constants
        cases = gaussian_filter1d(np.diff(self.cumulative).clip(0), 4, mode="nearest")
        stock = accumulate(cases, lambda i, new: (1 - gamma) * i + new, initial=model.infectious)
        infectious = np.fromiter(stock, float)[1:]
        local = (cases - theta * model.inflow(self.days)).clip(0)
        exposures = local + np.gradient(local) / sigma
        pressure = gamma * infectious * (1 - self.cumulative[1:] / model.population)
        terms = np.array([pressure**2, pressure * exposures, exposures**2]) / (1 + cases)
        return np.pad(terms.cumsum(axis=1), ((0, 0), (1, 0)))

    def segmentations(self, most: int) -> Iterator[tuple[int, ...]]:
        """The best breakpoints of that regression for 1 to `most` phases (dynamic programming)."""
        xx, xy, yy = self.sums[:, None, :] - self.sums[:, :, None]
        day = np.arange(self.days + 1)
        cost = yy - xy.clip(0) ** 2 / xx.clip(1e-12)
        cost[day[None, :] - day[:, None] < SHORTEST_PHASE] = np.inf
        total = cost[0]
        paths: list[tuple[int, ...]] = [()] * len(day)
        yield ()
        for _ in range(most - 1):
            options = total[:, None] + cost
            total = options.min(axis=0)
            paths = [(*paths[last], int(last)) for last in options.argmin(axis=0)]
            yield paths[-1]

    def guess(self, breakpoints: Sequence[int]) -> Steir:
        xx, xy, _ = np.diff(self.sums[:, [0, *breakpoints, self.days]])
        rates = (xy / xx.clip(1e-12)).clip(0.01, self.highest_rate)
        return replace(self.model, rates=tuple(rates), breakpoints=tuple(breakpoints))

    def move_breakpoints(self, start: Steir) -> SteirFit:
        return self._minimise(start, move=True, tolerance=1e-3)

    def settle(self, start: Steir) -> SteirFit:
        return self._minimise(start, move=False, tolerance=1e-9)

    def _minimise(self, start: Steir, move: bool, tolerance: float) -> SteirFit:
        phases, people = len(start.rates), start.population
        vector = np.array([start.exposed, *start.rates, *start.breakpoints], dtype=float)
        # Two neighbours share the slack between them, so no phase falls below the shortest.
        slack = np.diff([0, *start.breakpoints, self.days]) - SHORTEST_PHASE
        left, right = slack[:-1] // 2, slack[1:] - slack[1:] // 2
        most_exposed = (people - start.infectious) / 2
        lower = np.r_[0, np.zeros(phases), start.breakpoints - left]
        upper = np.r_[most_exposed, np.full(phases, self.highest_rate), start.breakpoints + right]
        free = np.r_[self.fit_exposed, np.full(phases, True), move & (left + right > 0)]
        scale = self._weekly_roots if self.weekly else np.asarray
        target = scale(self.cumulative)

        def curves(points: Floats) -> Floats:
            vectors = np.tile(vector, (len(points), 1))
            vectors[:, free] = points
            vectors[:, 0] /= people
            infectious = start.infectious / people
            return people * case_curves(vectors, infectious, self.tau, start.constants)

        def jacobian(point: Floats) -> Floats:
            steps = 1e-6 * np.maximum(np.abs(point), 1)
            values = scale(curves(np.vstack([point, point + np.diag(steps)])))
            return (values[1:] - values[0]).T / steps

        solution = least_squares(
            lambda point: scale(curves(point[None])[0]) - target,
            vector.clip(lower, upper)[free],
            jacobian,
            (lower[free], upper[free]),
            x_scale="jac",
            ftol=tolerance,
            max_nfev=40 if move else 400,
        )
        vector[free] = solution.x
        model = replace(
            start,
            exposed=float(vector[0]),
            rates=tuple(vector[1 : phases + 1].tolist()),
            breakpoints=tuple(int(day + 0.5) for day in vector[phases + 1 :]),
        )
        curve = curves(solution.x[None])[0]
        rmse = float(np.sqrt(np.mean((curve - self.cumulative) ** 2)))
        return SteirFit(model, solution.cost, rmse, self._bic(curve, phases), solution.success)

    def _weekly_roots(self, totals: Floats) -> Floats:
        rises = totals[..., self.ends] - totals[..., (self.ends - 7).clip(0)]
        return np.sqrt(rises.clip(0) + 3 / 8)

    def _bic(self, curve: Floats, phases: int) -> float:
        """One observation a week, two parameters a phase, and no less noise than Poisson's."""
        residuals = self._weekly_roots(curve) - self._weekly_roots(self.cumulative)
        weeks, variance = self.days / WEEKLY.step_days, max(float(np.mean(residuals**2)), 0.25)
        return float(weeks * np.log(variance) + 2 * phases * np.log(weeks))
