"""Distances to a power, compiled. Each parameter draw takes one for every pair of localities."""

import math

import numpy as np
from numba import njit

from epiweave.core.arrays import Floats, Ints
from epiweave.core.geography import COINCIDENT_DISTANCE_KM, COINCIDENT_KM, EARTH_RADIUS_KM
from epiweave.model.arithmetic import GREATEST_EXPONENT, exp, log

# Of asin(h) / h in h^2, to the last digit for points up to 2,000 km apart.
ARC_SERIES, ARC_REACH = (
    tuple(math.comb(2 * n, n) / 4**n / (2 * n + 1) for n in range(9, -1, -1)),
    0.025,
)


@njit(cache=True, fastmath={"reassoc"})
def _sum(values: Floats) -> float:
    total = 0.0
    for index in range(len(values)):
        total += values[index]
    return total


@njit(cache=True, error_model="numpy")
def normalised_powers(logs: Floats, log_units: Floats, decay: float) -> Floats:
    """d^-decay as a share of its row's sum, given log d. An infinite distance has none.

    Each row's unit must be the distance with its greatest power, so that none overflows.
    """
    shares = np.empty(logs.shape)
    for j in range(len(logs)):
        row, powers, unit = logs[j], shares[j], log_units[j]
        for i in range(len(row)):
            powers[i] = exp(-decay * (row[i] - unit) if row[i] < np.inf else -np.inf)
        total = _sum(powers)
        scale = 1 / total if total > 0 else 1.0
        for i in range(len(row)):
            powers[i] *= scale
    return shares


def shares_from_logs(logs: Floats, log_nearest: Floats, decay: float) -> Floats:
    units = log_nearest if decay > 0 else logs.max(axis=1, where=np.isfinite(logs), initial=-np.inf)
    return normalised_powers(logs, units, float(decay))


@njit(cache=True, fastmath={"reassoc", "contract"})
def share_derivatives(shares: Floats, logs: Floats, out: Floats) -> None:
    """In the decay. With u = mean log d - log d: w' = w u and w'' = w (u^2 - var u)."""
    for j in range(len(shares)):
        row, first, second, mean, variance = shares[j], out[0, j], out[1, j], 0.0, 0.0
        finite = np.minimum(logs[j], GREATEST_EXPONENT)
        for i in range(len(row)):
            mean += row[i] * finite[i]
        for i in range(len(row)):
            variance += row[i] * (mean - finite[i]) ** 2
        for i in range(len(row)):
            first[i] = row[i] * (mean - finite[i])
            second[i] = row[i] * ((mean - finite[i]) ** 2 - variance)


@njit(cache=True)
def powers(logs: Floats, decay: float, raised: Floats) -> Floats:
    """Fill `raised` with d^-decay, given log d."""
    for j in range(len(logs)):
        for i in range(logs.shape[1]):
            raised[j, i] = exp(-decay * logs[j, i] if logs[j, i] < np.inf else -np.inf)
    return raised


@njit(cache=True, error_model="numpy", fastmath={"contract"})
def log_distances(points: Floats, others: Floats, selves: Ints) -> Floats:
    """The log of `geography.distances_km`; infinite from each point to the one that it is.

    `others` has a row for each axis.
    """
    logs, halves = np.empty((len(points), others.shape[1])), np.empty(others.shape[1])
    east, north, up = others[0], others[1], others[2]
    for j in range(len(points)):
        row, (x, y, z) = logs[j], points[j]
        for i in range(len(row)):
            halves[i] = ((east[i] - x) ** 2 + (north[i] - y) ** 2 + (up[i] - z) ** 2) / 4
        for i in range(len(row)):
            arc = 0.0
            for coefficient in ARC_SERIES:
                arc = arc * halves[i] + coefficient
            square = halves[i] * (2 * EARTH_RADIUS_KM * arc) ** 2
            row[i] = COINCIDENT_DISTANCE_KM**2 if square < COINCIDENT_KM**2 else square
        for i in range(len(row)):
            if halves[i] > ARC_REACH:
                row[i] = (2 * EARTH_RADIUS_KM * math.asin(min(math.sqrt(halves[i]), 1))) ** 2
        for i in range(len(row)):
            row[i] = log(row[i], row[i] - 1) / 2
        row[selves[j]] = np.inf
    return logs
