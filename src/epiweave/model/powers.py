"""Distances to a power, compiled. Each parameter draw takes one for every pair of localities."""

import math

import numpy as np
from numba import njit

from epiweave.arrays import Floats
from epiweave.model.kernels import reinterpret

# log 2 in two parts, so that a whole multiple of the first is exact.
LOG_TWO_HIGH, LOG_TWO_LOW = 0.6931471803691238, 1.9082149292705877e-10
# Adding this rounds a number to a whole one, and leaves that in the float's last bits.
ROUNDER = 1.5 * 2.0**52
LEAST_EXPONENT = -708.0
SERIES = tuple(1 / math.factorial(n) for n in range(13, -1, -1))


@njit(cache=True, fastmath={"contract"})
def _exp(x: float) -> float:
    """exp(x) for x <= 0 in plain arithmetic, which runs on four values at once as libm's cannot.

    With x = k log 2 + r for a whole k, it is 2^k times the series of exp(r).
    """
    shifted = x * (1 / math.log(2)) + ROUNDER
    k = shifted - ROUNDER
    r = x - k * LOG_TWO_HIGH - k * LOG_TWO_LOW
    total = 0.0
    for coefficient in SERIES:
        total = total * r + coefficient
    return 0.0 if x < LEAST_EXPONENT else total * reinterpret((reinterpret(shifted) + 1023) << 52)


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
            powers[i] = _exp(-decay * (row[i] - unit) if row[i] < np.inf else -np.inf)
        total = _sum(powers)
        scale = 1 / total if total > 0 else 1.0
        for i in range(len(row)):
            powers[i] *= scale
    return shares
