"""Calibrate the agent-based model: the seeded infections, and the contact rate of each phase.

The loss is noisy, which stalls ordinary optimisers. So Gauss-Newton steps with wide differences
first find the region, and shrinking steps (Robbins-Monro) then average the noise away.

The loss is weighted least squares on log weekly cases. The Lebanese preset calibrates on 2020-02-21
to 06-30, with changes on 03-15 and 05-25. On JHU's series that gives 20.6, 6.5 and 10.3 contacts a
day, and then misses 1 to 19 July by 31 cases a day, or by 24 with the relaxation.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count

import numpy as np
from scipy.optimize import lsq_linear

from epiweave.core.arrays import Floats
from epiweave.national.agents import Agents, Calendar

ROUGH_STEPS, ROUGH_AGENTS = 8, 200
FINE_STEPS, FINE_AGENTS = 10, 1000
DIFFERENCE = 0.15
# Infections a day among a case's new contacts: the most allowed, and an offset that keeps the
# logarithm finite at none.
HIGHEST_RISK, RISK_OFFSET = 3.0, 0.05
# Converged: one more step would move the fitted weeks by less than this, in logarithms.
SETTLED = 0.1


@dataclass(frozen=True)
class Calibration:
    seeds: float
    """Infections a day before the model opens."""
    contacts: tuple[float, ...]
    """New contacts a day in each phase."""
    changes: tuple[int, ...]
    converged: bool = False

    def apply(self, calendar: Calendar, opening: int) -> Calendar:
        """A copy of a calendar whose `contacts` are factors on the calibrated rates."""
        calendar = calendar.copy()
        phase = np.searchsorted(self.changes, np.arange(len(calendar)), side="right")
        calendar["contacts"] *= np.array(self.contacts)[phase]
        calendar["seeds"][:opening] = self.seeds
        return calendar


def calibrate(
    model: Agents, calendar: Calendar, cases: Floats, changes: Sequence[int], seed: int
) -> Calibration:
    """Weighted least squares on log weekly cases; `cases` starts on the model's opening day."""
    calendar = calendar[: model.opening + len(cases)]
    edges = np.r_[0, np.arange(len(cases) - 7, 0, -7)[::-1]]
    observed = np.add.reduceat(cases, edges).clip(0)
    # One over the standard deviation of a log count: Poisson noise, and 15% besides.
    weights = 1 / np.sqrt(1 / (1 + observed) + 0.15**2)
    seeds = count(seed)

    def unpack(x: Floats, converged: bool = False) -> Calibration:
        contacts = (np.exp(x[1:]) - RISK_OFFSET).clip(0) / model.mechanisms.contact_risk
        return Calibration(float(np.exp(x[0])), tuple(contacts.tolist()), tuple(changes), converged)

    def residuals(x: Floats, agents: int, seed: int) -> Floats:
        expected = model.expected_cases(unpack(x).apply(calendar, model.opening), seed, agents)
        return np.log1p(np.add.reduceat(expected[model.opening :], edges)) - np.log1p(observed)

    def jacobian(x: Floats, agents: int) -> Floats:
        common, columns = next(seeds), []
        for shift in DIFFERENCE * np.eye(len(x)):
            above, below = x + shift, np.maximum(x - shift, lower)
            rise = residuals(above, agents, common) - residuals(below, agents, common)
            columns.append(rise / (above - below).sum())
        return np.transpose(columns)

    def step(x: Floats, slopes: Floats, errors: Floats) -> Floats:
        # The unit rows damp the step in directions that the data say little about.
        matrix = np.vstack([weights[:, None] * slopes, np.eye(len(x))])
        wanted = np.r_[-weights * errors, np.zeros(len(x))]
        bounds = np.maximum(lower - x, -reach), np.minimum(upper - x, reach)
        return lsq_linear(matrix, wanted, bounds, method="bvls").x

    phases = len(changes) + 1
    lower = np.log([1e-4, *[RISK_OFFSET] * phases])
    upper = np.log([model.population / model.opening, *[RISK_OFFSET + HIGHEST_RISK] * phases])
    reach = np.array([1.5, *[0.5] * phases])
    x = np.log([max(cases[:7].mean(), 0.1), *[RISK_OFFSET + 0.15] * phases]).clip(lower, upper)
    for _ in range(ROUGH_STEPS):
        x = x + step(x, jacobian(x, ROUGH_AGENTS), residuals(x, ROUGH_AGENTS, next(seeds)))
    slopes = jacobian(x, FINE_AGENTS)
    for taken in range(FINE_STEPS):
        x = x + step(x, slopes, residuals(x, FINE_AGENTS, next(seeds))) / max(taken, 1)
    errors = np.mean([residuals(x, FINE_AGENTS, next(seeds)) for _ in range(4)], axis=0)
    movement = np.sqrt(np.average((slopes @ step(x, slopes, errors)) ** 2, weights=weights**2))
    return unpack(x, converged=bool(movement < SETTLED))
