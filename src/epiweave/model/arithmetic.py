"""exp and log in plain arithmetic, which runs on several values at once as libm's cannot.

Numba's cache does not notice a change here: delete `__pycache__` after one.
"""

import math
from typing import Any

import numpy as np
from numba import njit, types
from numba.extending import intrinsic

LOG_TWO, ROOT_HALF_BITS = math.log(2), int(np.sqrt(0.5).view(np.int64))
# log 2 in two parts, so that a whole multiple of the first is exact.
LOG_TWO_HIGH, LOG_TWO_LOW = 0.6931471803691238, 1.9082149292705877e-10
# Adding this rounds a number to a whole one, and leaves that in the float's last bits.
ROUNDER = 1.5 * 2.0**52
LEAST_EXPONENT = -708.0
GREATEST_EXPONENT = 709.0
SERIES = tuple(1 / math.factorial(n) for n in range(13, -1, -1))


def _bitcast(_context: Any, value: Any) -> Any:
    """A float's bits as an integer, and back."""
    other = types.int64 if value == types.float64 else types.float64
    return other(value), lambda context, builder, _, given: builder.bitcast(
        given[0], context.get_value_type(other)
    )


reinterpret: Any = intrinsic(_bitcast)


@njit(cache=True, error_model="numpy", fastmath={"reassoc", "contract", "nsz"})
def log(value: float, less_one: float) -> float:
    """With value = 2^k m and m near 1, log m = 2 atanh(s) for s = (m - 1) / (m + 1).

    `less_one` is value - 1, for a caller who knows more of its digits.
    """
    bits = reinterpret(value)
    k = (bits - ROOT_HALF_BITS) >> 52
    excess = less_one if k == 0 else reinterpret(bits - (k << 52)) - 1
    s = excess / (2 + excess)
    z = s * s
    tail = 1 / 11 + z * (1 / 13 + z * (1 / 15 + z * (1 / 17 + z * (1 / 19))))
    series = 1 + z * (1 / 3 + z * (1 / 5 + z * (1 / 7 + z * (1 / 9 + z * tail))))
    return np.int32(k) * LOG_TWO + 2 * s * series if value < np.inf else value


@njit(cache=True, fastmath={"contract"})
def exp(x: float) -> float:
    """With x = k log 2 + r for a whole k, it is 2^k times the series of exp(r)."""
    shifted = x * (1 / math.log(2)) + ROUNDER
    k = shifted - ROUNDER
    r = x - k * LOG_TWO_HIGH - k * LOG_TWO_LOW
    total = 0.0
    for coefficient in SERIES:
        total = total * r + coefficient
    total *= reinterpret((reinterpret(shifted) + 1023) << 52)
    return 0.0 if x < LEAST_EXPONENT else np.inf if x > GREATEST_EXPONENT else total
