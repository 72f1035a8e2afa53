"""STEIR: an SEIR model with an inflow of travellers (El Deeb and Jalloul 2020).

    S' = -gamma Rt S I / N + (1 - theta) tau        Rt: a step function, one value a phase
    E' =  gamma Rt S I / N - sigma E                tau: arrivals a day, per head
    I' =  sigma E - gamma I + theta tau             theta: the infected share of arrivals
    R' =  gamma I
    N' =  tau N                                     reported cases = population * (I + R)

Compartments are fractions of the initial population. A step lasts a day, and takes the Rt and
tau in force at its start.
"""

from dataclasses import dataclass, replace
from datetime import date
from typing import Literal, Self

import numpy as np
from numba import njit

from epiweave.core.arrays import Floats
from epiweave.core.errors import InputError

State = tuple[float, float, float, float, float]

# Without a check at each division, several curves can advance in one instruction.
compiled = njit(cache=True, error_model="numpy", forceinline=True)


@compiled
def _slope(y: State, beta: float, tau: float, theta: float, sigma: float, gamma: float) -> State:
    s, e, i, _, n = y
    infections = beta * s * i / n
    return (
        -infections + (1 - theta) * tau,
        infections - sigma * e,
        sigma * e - gamma * i + theta * tau,
        gamma * i,
        tau * n,
    )


@compiled
def _add(y: State, h: float, k: State) -> State:
    return y[0] + h * k[0], y[1] + h * k[1], y[2] + h * k[2], y[3] + h * k[3], y[4] + h * k[4]


@compiled
def _advance(y: State, terms: tuple[float, float, float, float, float], euler: bool) -> State:
    """One day on. `terms` are beta, tau, theta, sigma and gamma."""
    k1 = _slope(y, *terms)
    if euler:
        return _add(y, 1.0, k1)
    k2 = _slope(_add(y, 0.5, k1), *terms)
    k3 = _slope(_add(y, 0.5, k2), *terms)
    k4 = _slope(_add(y, 1.0, k3), *terms)
    return _add(_add(_add(_add(y, 1 / 6, k1), 1 / 3, k2), 1 / 3, k3), 1 / 6, k4)


@njit(cache=True)
def integrate(
    e0: float,
    i0: float,
    rt: Floats,
    tau: Floats,
    theta: float,
    sigma: float,
    gamma: float,
    euler: bool,
) -> Floats:
    """S, E, I, R and N on days 0 to len(rt), by forward Euler or RK4."""
    states = np.empty((len(rt) + 1, 5))
    y = (1 - e0 - i0, e0, i0, 0.0, 1.0)
    states[0] = y
    for t in range(len(rt)):
        y = _advance(y, (gamma * rt[t], tau[t], theta, sigma, gamma), euler)
        for compartment in range(5):
            states[t + 1, compartment] = y[compartment]
    return states


@njit(cache=True)
def case_curves(
    vectors: Floats, i0: float, tau: Floats, constants: tuple[float, float, float, bool]
) -> Floats:
    """I + R for each row of (E(0), rates, breakpoints).

    The day in which a breakpoint falls blends two rates, so that breakpoints have a gradient.
    """
    phases, days = vectors.shape[1] // 2, len(tau)
    theta, sigma, gamma, euler = constants
    rt = np.empty((days, len(vectors)))
    for row, vector in enumerate(vectors):
        rt[:, row] = vector[1]
        for phase in range(1, phases):
            edge = vector[phases + phase]
            rt[int(edge), row] += (vector[phase + 1] - vector[phase]) * (int(edge) + 1 - edge)
            rt[int(edge) + 1 :, row] = vector[phase + 1]
    # All curves take each day together: one alone would keep waiting for its own last result.
    e = vectors[:, 0].copy()
    s, i, r, n = 1 - e - i0, np.full_like(e, i0), np.zeros_like(e), np.ones_like(e)
    curves = np.full((days + 1, len(e)), i0)
    for t in range(days):
        for k in range(len(e)):
            terms = (gamma * rt[t, k], tau[t], theta, sigma, gamma)
            s[k], e[k], i[k], r[k], n[k] = _advance((s[k], e[k], i[k], r[k], n[k]), terms, euler)
            curves[t + 1, k] = i[k] + r[k]
    return np.ascontiguousarray(curves.T)


@dataclass(frozen=True, eq=False)
class Steir:
    """The model's parameters, in people and days. The last of `arrivals` holds from then on."""

    population: float
    rates: tuple[float, ...]
    breakpoints: tuple[int, ...]
    arrivals: Floats
    infected_share: float
    exposed: float
    infectious: float
    incubation_days: float
    infectious_days: float
    solver: Literal["rk4", "euler"]

    def __post_init__(self) -> None:
        if len(self.rates) != len(self.breakpoints) + 1 or min(self.rates) < 0:
            raise InputError("STEIR needs a rate of zero or more for each phase.")
        if not 0 <= self.infected_share <= 1 or min(self.incubation_days, self.infectious_days) < 1:
            raise InputError("STEIR needs a share from 0 to 1, and periods of a day or more.")

    def rt(self, days: int) -> Floats:
        phase = np.searchsorted(self.breakpoints, np.arange(days), side="right")
        return np.array(self.rates, dtype=float)[phase]

    def inflow(self, days: int) -> Floats:
        return self.arrivals[np.minimum(np.arange(days), len(self.arrivals) - 1)]

    @property
    def constants(self) -> tuple[float, float, float, bool]:
        """theta, sigma, gamma, and whether the solver is Euler's."""
        sigma, gamma = 1 / self.incubation_days, 1 / self.infectious_days
        return float(self.infected_share), sigma, gamma, self.solver == "euler"

    def solve(self, days: int) -> Floats:
        """S, E, I, R and N, as fractions, on days 0 to `days`."""
        e0, i0 = self.exposed / self.population, self.infectious / self.population
        tau = self.inflow(days) / self.population
        return integrate(e0, i0, self.rt(days), tau, *self.constants)

    def cases(self, days: int) -> Floats:
        """Cumulative reported cases on days 0 to `days`."""
        return self.population * self.solve(days)[:, 2:4].sum(axis=1)

    def with_rate(self, rate: float, day: int) -> Self:
        """The same, with another reproduction number from `day` on."""
        kept = tuple(breakpoint for breakpoint in self.breakpoints if breakpoint < day)
        return replace(self, rates=(*self.rates[: len(kept) + 1], rate), breakpoints=(*kept, day))

    def with_travel(self, factor: float, day: int) -> Self:
        """The same, with arrivals multiplied from `day` on."""
        arrivals = self.inflow(max(day + 1, len(self.arrivals))).astype(float)
        arrivals[day:] *= factor
        return replace(self, arrivals=arrivals)


PAPER_START = date(2020, 2, 21)

# The paper's text: travel from 8 April, and equations solved accurately.
AS_DESCRIBED = Steir(
    population=6e6,
    rates=(5.6, 0.52, 1.1),
    breakpoints=(32, 95),
    arrivals=np.append(np.zeros(47), 174.6),
    infected_share=0.0377,
    exposed=12,
    infectious=1,
    incubation_days=5.2,
    infectious_days=20,
    solver="rk4",
)
# What gives the paper's numbers, if its "day n" is read after n - 1 steps.
PUBLISHED = replace(AS_DESCRIBED, arrivals=np.append(np.zeros(63), 174.6), solver="euler")
