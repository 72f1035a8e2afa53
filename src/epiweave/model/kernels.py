"""Compiled passes over the counts, one locality at a time.

With mu the sum of three parts and r = 1 + psi mu, the share of a cell's log-likelihood that
depends on mu is y log(mu / r) - log(r) / psi, or y log(mu) - mu at psi = 0. A cell whose parts
and count are all 0 adds nothing, which is how unobserved cells are left out.

Numba's cache does not notice a change in another file, so these functions stay together.
"""

import math
from typing import NamedTuple

import numpy as np
from numba import njit

from epiweave.arrays import Floats, Ints

# NaN and infinity keep their meaning: they are how a wild trial step gets refused.
compiled = njit(cache=True, error_model="numpy", fastmath={"reassoc", "contract", "nsz"})

TINY = 1e-200
LOCAL_TOLERANCE = 1e-11
ROUNDING = 1e-14
# The rows of a locality's scratch array. The first three are the parts' shares of the mean.
MEAN, SCORE, CURVATURE, WEIGHT, SCRATCH_ROWS = 3, 4, 5, 6, 7


class Columns(NamedTuple):
    """The terms, packed: term c at locality i and step t is values[start + i * row + t * step]."""

    values: Floats
    start: Ints
    row: Ints
    step: Ints
    component: Ints


class Departures(NamedTuple):
    """The terms that vary by locality. Each is constant or linear in time."""

    values: Floats
    component: Ints


@compiled
def _fill_cells(
    parts: Floats, i: int, y: Floats, psi: float, own: Departures, u: Floats, cells: Floats
) -> tuple[float, float]:
    """Fill `cells` for locality i at departures u. Gives its log-likelihood, and sum log(r)/psi."""
    steps = len(y)
    # exp(linear in t) is a geometric series, which spares an exp in every cell.
    first, rise = np.zeros(3), np.zeros(3)
    for q in range(len(u)):
        first[own.component[q]] += u[q] * own.values[q, 0]
        rise[own.component[q]] += u[q] * (own.values[q, min(1, steps - 1)] - own.values[q, 0])
    within, between, travel = math.exp(first[0]), math.exp(first[1]), math.exp(first[2])
    by_within, by_between, by_travel = math.exp(rise[0]), math.exp(rise[1]), math.exp(rise[2])
    for t in range(steps):
        cells[0, t], cells[1, t], cells[2, t] = within, between, travel
        within, between, travel = within * by_within, between * by_between, travel * by_travel
    for k in range(3):
        share, part = cells[k], parts[k, i]
        for t in range(steps):
            share[t] *= part[t]

    mean, score, curvature, weight = cells[MEAN], cells[SCORE], cells[CURVATURE], cells[WEIGHT]
    for t in range(steps):
        mean[t] = cells[0, t] + cells[1, t] + cells[2, t] + TINY
    for k in range(3):
        share = cells[k]
        for t in range(steps):
            share[t] = share[t] / mean[t] if share[t] > TINY else 0.0
    # mu dl/dmu, mu^2 d2l/dmu2, and minus the latter's expectation.
    for t in range(steps):
        inverse = 1 / (1 + psi * mean[t])
        weight[t] = mean[t] * inverse
        score[t] = (y[t] - mean[t]) * inverse
        curvature[t] = psi * (1 + psi * y[t]) * weight[t] * weight[t] - y[t]

    gained = 0.0
    for t in range(steps):
        if y[t] > 0:
            gained += y[t] * math.log(weight[t])
    spent = _sum_log1p(mean, psi) / psi if psi > 0 else mean.sum()
    return gained - spent, spent


@compiled
def _sum_log1p(values: Floats, factor: float) -> float:
    """Sum log(1 + factor * value), by one log for every eight: (1+a)(1+b) = 1 + (a + b + ab)."""
    total, whole = 0.0, len(values) - len(values) % 8
    for start in range(0, whole, 8):
        excess = 0.0
        for t in range(start, start + 8):
            excess += factor * values[t] * (1 + excess)
        total += math.log1p(excess)
    for t in range(whole, len(values)):
        total += math.log1p(factor * values[t])
    return total


@compiled
def _project(
    cells: Floats, x: Floats, component: Ints, gradient: Floats, observed: Floats, expected: Floats
) -> None:
    """The gradient and both informations, for coefficients of the terms x."""
    score, curvature, weight = cells[SCORE], cells[CURVATURE], cells[WEIGHT]
    for c in range(len(x)):
        share, term = cells[component[c]], x[c]
        total = 0.0
        for t in range(len(term)):
            total += score[t] * share[t] * term[t]
        gradient[c] = total
        for d in range(c + 1):
            other_share, other = cells[component[d]], x[d]
            same = 1.0 if component[c] == component[d] else 0.0
            second, fisher = 0.0, 0.0
            for t in range(len(term)):
                both = share[t] * term[t] * other[t]
                second += both * (curvature[t] * other_share[t] + same * score[t])
                fisher += both * weight[t] * other_share[t]
            observed[c, d] = observed[d, c] = -second
            expected[c, d] = expected[d, c] = fisher


@compiled
def differentiate(
    parts: Floats,
    counts: Floats,
    psi: float,
    columns: Columns,
    decay_slope: Floats,
    decay_bend: Floats,
    own: Departures,
    departures: Floats,
) -> tuple[Floats, Floats, Floats, Floats]:
    """Each locality's log-likelihood, gradient, and observed and expected information."""
    size, steps = counts.shape
    decay = len(columns.start)
    log_psi = decay + 1
    loglik, gradient = np.zeros(size), np.zeros((size, decay + 2))
    observed, expected = (
        np.zeros((size, decay + 2, decay + 2)),
        np.zeros((size, decay + 2, decay + 2)),
    )
    cells, x, mixed = np.empty((SCRATCH_ROWS, steps)), np.empty((decay + 1, steps)), np.empty(steps)
    component = np.ones(decay + 1, np.int64)
    for c in range(decay):
        component[c] = columns.component[c]

    for i in range(size):
        y = counts[i]
        for c in range(decay):
            if i == 0 or columns.row[c]:
                start = columns.start[c] + i * columns.row[c]
                for t in range(steps):
                    x[c, t] = columns.values[start + t * columns.step[c]]
        for t in range(steps):
            x[decay, t] = decay_slope[i, t]
        loglik[i], spent = _fill_cells(parts, i, y, psi, own, departures[i], cells)
        _project(cells, x, component, gradient[i], observed[i], expected[i])

        bend, first, second = 0.0, 0.0, 0.0
        for t in range(steps):
            bend += cells[SCORE, t] * cells[1, t] * decay_bend[i, t]
            mixed[t] = psi * cells[WEIGHT, t] * cells[SCORE, t]
            first += (1 + psi * y[t]) * cells[WEIGHT, t]
            second += mixed[t] - cells[WEIGHT, t]
        observed[i, decay, decay] -= bend
        gradient[i, log_psi] = spent - first
        observed[i, log_psi, log_psi] = spent + second
        for c in range(decay + 1):
            share, term, total = cells[component[c]], x[c], 0.0
            for t in range(steps):
                total += mixed[t] * share[t] * term[t]
            observed[i, c, log_psi] = observed[i, log_psi, c] = total
    return loglik, gradient, observed, expected


@compiled
def _solve(matrix: Floats, damping: float, right: Floats, out: Floats) -> bool:
    """Solve (matrix + damping I) out = right; false unless that is positive definite."""
    size = len(right)
    work = matrix.copy()
    for c in range(size):
        work[c, c] += damping
        out[c] = right[c]
    for c in range(size):
        if not work[c, c] > 0:
            return False
        for d in range(size):
            if d != c:
                ratio = work[d, c] / work[c, c]
                out[d] -= ratio * out[c]
                for e in range(c, size):
                    work[d, e] -= ratio * work[c, e]
    for c in range(size):
        out[c] /= work[c, c]
    return True


@compiled
def _penalty(u: Floats, precision: Floats) -> float:
    total = 0.0
    for q in range(len(u)):
        total += precision[q] * u[q] * u[q] / 2
    return total


@compiled
def climb(
    parts: Floats,
    counts: Floats,
    psi: float,
    own: Departures,
    precision: Floats,
    starts: Floats,
    iterations: int,
) -> tuple[Floats, Floats]:
    """Maximise each locality's penalised log-likelihood over its own departures.

    Each is damped on its own: one step length for all would be held back by the worst.
    """
    size, width = starts.shape
    departures, values = starts.copy(), np.empty(size)
    cells = np.empty((SCRATCH_ROWS, counts.shape[1]))
    gradient, step, trial = np.empty(width), np.empty(width), np.empty(width)
    observed, expected = np.empty((width, width)), np.empty((width, width))
    for i in range(size):
        u, y = departures[i], counts[i]
        value = _fill_cells(parts, i, y, psi, own, u, cells)[0] - _penalty(u, precision)
        for _ in range(iterations if width and math.isfinite(value) else 0):
            _project(cells, own.values, own.component, gradient, observed, expected)
            for q in range(width):
                gradient[q] -= precision[q] * u[q]
                observed[q, q] += precision[q]
            damping = 1e-12
            while not _solve(observed, damping, gradient, step) and damping < 1e30:
                damping *= 4
            if damping > 1e-12:
                _solve(observed, 2 * damping, gradient, step)

            gain, length = 0.0, 1.0
            for q in range(width):
                gain += gradient[q] * step[q] / 2
                length = min(length, (3 + abs(u[q])) / (abs(step[q]) + TINY))
            if not gain > LOCAL_TOLERANCE:
                break
            for _ in range(30):
                for q in range(width):
                    trial[q] = u[q] + length * step[q]
                reached = _fill_cells(parts, i, y, psi, own, trial, cells)[0]
                reached -= _penalty(trial, precision)
                if reached >= value - ROUNDING * abs(value):
                    break
                length /= 3
            else:
                break
            for q in range(width):
                u[q] = trial[q]
            value = reached
        values[i] = value if math.isfinite(value) else -np.inf
    return departures, values
