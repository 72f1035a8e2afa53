"""Compiled passes over the counts, one locality at a time.

With mu the sum of three parts and r = 1 + psi mu, the share of a cell's log-likelihood that
depends on mu is y log(mu / r) - log(r) / psi, or y log(mu) - mu at psi = 0. A cell whose parts
and count are all 0 adds nothing, which is how unobserved cells are left out.

Numba's cache does not notice a change in another file, so these functions stay together, but
for the exp and log of arithmetic.py, which powers.py shares.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from epiweave.core.arrays import Bools, Floats, Ints
from epiweave.model.arithmetic import exp, log

# NaN and infinity keep their meaning: they are how a wild trial step gets refused.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"reassoc", "contract", "nsz"}}
compiled = njit(cache=True, **_OPTIONS)
# For what allocates nothing, and so need count no references.
inner = njit(cache=True, _nrt=False, **_OPTIONS)  # type: ignore[call-overload]
inlined = njit(inline="always", **_OPTIONS)

TINY = 1e-200
LOCAL_TOLERANCE = 1e-11
ROUNDING = 1e-14
MOST_TRIES, SAME_MAXIMUM = 30, 0.1
# The rows of a locality's scratch array. The first three are the parts' shares of the mean.
MEAN, SCORE, CURVATURE, WEIGHT, SPARE, SCRATCH_ROWS = 3, 4, 5, 6, 7, 8


class Columns(NamedTuple):
    """The terms, packed: term c at unit i and step t is values[start + i * row + t * step]."""

    values: Floats
    start: Ints
    row: Ints
    step: Ints
    component: Ints
    """Of each term, and then of the decay."""
    overlap: Bools
    """False for two terms of which one is always 0, as two weekdays."""


class Parts(NamedTuple):
    """Each of the mean's three parts is a rate times a driver, by unit and step.

    They are multiplied out one unit at a time, while it is in the processor's cache.
    """

    rates: tuple[Floats, ...]
    """One that all units share has one row."""
    drivers: tuple[Floats, ...]
    slope: Floats
    bend: Floats
    """The derivatives of the second driver's log in the decay."""
    shift: float
    """How far the decay lies from that of the drivers."""


class PositiveCounts(NamedTuple):
    """The counts above 0, unit after unit."""

    starts: Ints
    steps: NDArray[np.uint32]
    counts: Floats


class Departures(NamedTuple):
    """The terms that vary by locality: in each component in turn, one for each of the bases."""

    bases: Floats
    """A row for each, which is constant or linear in time."""
    is_even: bool
    """Whether all time steps are as long, as months are not."""


@njit(cache=True, _nrt=False, fastmath={"contract"})  # type: ignore[call-overload]
def _multiply_out(parts: Parts, unit: int, out: Floats) -> None:
    """A unit's three parts, before its departures."""
    slope, bend, shift = parts.slope[unit], parts.bend[unit], parts.shift
    for k in range(3):
        rate, driver = parts.rates[k][min(unit, len(parts.rates[k]) - 1)], parts.drivers[k][unit]
        if k == 1 and shift:
            for t in range(len(driver)):
                out[k, t] = rate[t] * (driver[t] * exp(shift * (slope[t] + shift * bend[t] / 2)))
        else:
            for t in range(len(driver)):
                out[k, t] = rate[t] * driver[t]


@inlined
def _grow(cells: Floats, own: Departures, u: Floats) -> None:
    """Fill the first three rows with the factors by which departures u multiply the parts.

    At even steps exp(linear in t) is a geometric series, which spares an exp in every cell.
    """
    steps = cells.shape[1]
    for k in range(3):
        if not own.is_even:
            for t in range(steps):
                power = 0.0
                for basis in range(len(own.bases)):
                    power += u[k * len(own.bases) + basis] * own.bases[basis, t]
                cells[k, t] = math.exp(power)
            continue
        first, rise = 0.0, 0.0
        for basis in range(len(own.bases)):
            first += u[k * len(own.bases) + basis] * own.bases[basis, 0]
            rise += u[k * len(own.bases) + basis] * (
                own.bases[basis, min(1, steps - 1)] - own.bases[basis, 0]
            )
        # Each stretch of the series is the one before, times a constant.
        factors, done = cells[k], 1
        factors[0] = math.exp(first)
        while done < steps:
            factor, stretch = math.exp(rise * done) if rise else 1.0, factors[done : 2 * done]
            for t in range(len(stretch)):
                stretch[t] = factors[t] * factor
            done *= 2


@inlined
def _cell(a: float, b: float, c: float, y: float, psi: float) -> tuple[float, ...]:
    """From the three parts: their shares; mu; mu dl/dmu; mu^2 d2l/dmu2; minus its expectation."""
    mean = a + b + c + TINY
    excess = 1 + psi * mean
    inverse = 1 / (mean * excess)
    per_mean, per_excess = excess * inverse, mean * inverse
    weight = mean * per_excess
    return (
        a * per_mean if a > TINY else 0.0,
        b * per_mean if b > TINY else 0.0,
        c * per_mean if c > TINY else 0.0,
        mean,
        (y - mean) * per_excess,
        psi * (1 + psi * y) * weight * weight - y,
        weight,
    )


@inner
def _loglik(cells: Floats, cases: PositiveCounts, unit: int, psi: float) -> tuple[float, float]:
    """A unit's log-likelihood, and its sum of log(r) / psi. It uses up the row of means."""
    means, weights, kept = cells[MEAN], cells[WEIGHT], cells[SPARE]
    steps, y = (
        cases.steps[cases.starts[unit] : cases.starts[unit + 1]],
        cases.counts[cases.starts[unit] : cases.starts[unit + 1]],
    )
    for n in range(len(y)):
        kept[n] = weights[steps[n]]
    gained, spent, left = 0.0, 0.0, len(means)
    for n in range(len(y)):
        gained += y[n] * log(kept[n], kept[n] - 1)
    if not psi > 0:
        spent = means.sum()
        return gained - spent, spent
    # (1 + psi a)(1 + psi b) = 1 + psi (a + b + psi a b), so eight cells share one logarithm.
    for _ in range(3):
        upper = means[(left + 1) // 2 : left]
        for t in range(len(upper)):
            means[t] += upper[t] + psi * means[t] * upper[t]
        left -= len(upper)
    for t in range(left):
        spent += log(1 + psi * means[t], psi * means[t])
    return gained - spent / psi, spent / psi


@inner
def _add_moments(
    parts: Floats,
    y: Floats,
    psi: float,
    own: Departures,
    p: int,
    q: int,
    cells: Floats,
    gradient: Floats,
    observed: Floats,
) -> None:
    """Add a unit's information between the departures on bases p and q; its gradient if p is q.

    One pass, whose sums stay in registers: most of a fit's time is spent here.
    """
    g0 = g1 = g2 = h00 = h01 = h02 = h11 = h12 = h22 = 0.0
    for t in range(len(y)):
        a, b, c, mean, score, curvature, weight = _cell(
            parts[0, t] * cells[0, t],
            parts[1, t] * cells[1, t],
            parts[2, t] * cells[2, t],
            y[t],
            psi,
        )
        cells[MEAN, t], cells[WEIGHT, t] = mean, weight
        score *= own.bases[p, t]
        g0, g1, g2 = g0 + score * a, g1 + score * b, g2 + score * c
        score *= own.bases[q, t]
        curvature *= own.bases[p, t] * own.bases[q, t]
        h01, h02, h12 = h01 + curvature * a * b, h02 + curvature * a * c, h12 + curvature * b * c
        h00 += (curvature * a + score) * a
        h11 += (curvature * b + score) * b
        h22 += (curvature * c + score) * c
    width, sums = len(own.bases), ((h00, h01, h02), (h01, h11, h12), (h02, h12, h22))
    for k in range(3):
        gradient[k * width + p] += (g0, g1, g2)[k] if p == q else 0.0
        for m in range(3):
            row, column = k * width + p, m * width + q
            observed[row, column] -= sums[k][m]
            observed[column, row] -= sums[k][m] if p != q else 0.0


@inlined
def _fill_cells(parts: Floats, y: Floats, psi: float, cells: Floats) -> None:
    """After `_grow`, fill every row but the spare one."""
    for k in range(3):
        for t in range(len(y)):
            cells[k, t] *= parts[k, t]
    for t in range(len(y)):
        found = _cell(cells[0, t], cells[1, t], cells[2, t], y[t], psi)
        cells[0, t], cells[1, t], cells[2, t], cells[MEAN, t] = found[:4]
        cells[SCORE, t], cells[CURVATURE, t], cells[WEIGHT, t] = found[4:]


@compiled
def differentiate(
    parts: Parts,
    counts: Floats,
    cases: PositiveCounts,
    psis: Floats,
    columns: Columns,
    own: Departures,
    departures: Floats,
    kept: Ints,
) -> tuple[Floats, Floats, Floats, Floats]:
    """Each unit's log-likelihood and gradient; and the information, observed and then expected:
    its sum over the units, and each unit's `kept` rows."""
    size, steps = counts.shape
    groups, decay, component = size // len(departures), len(columns.start), columns.component
    log_psi = decay + 1
    loglik, gradient = np.zeros(size), np.zeros((size, decay + 2))
    totals, rows = np.zeros((2, decay + 2, decay + 2)), np.empty((2, size, len(kept), decay + 2))
    observed, expected = np.zeros((decay + 2, decay + 2)), np.zeros((decay + 2, decay + 2))
    cells, x = np.empty((SCRATCH_ROWS, steps)), np.empty((decay + 1, steps))
    # The derivative of log mu in each coefficient; and what one of them is weighed by.
    pulls, weighed, own_parts = np.empty_like(x), np.empty((3, steps)), np.empty((3, steps))

    for i in range(size):
        y, psi = counts[i], psis[i]
        for c in range(decay):
            if i == 0 or columns.row[c]:
                start = columns.start[c] + i * columns.row[c]
                for t in range(steps):
                    x[c, t] = columns.values[start + t * columns.step[c]]
        _grow(cells, own, departures[i // groups])
        _multiply_out(parts, i, own_parts)
        _fill_cells(own_parts, y, psi, cells)

        bend, first, second = 0.0, 0.0, 0.0
        for t in range(steps):
            x[decay, t] = parts.slope[i, t] + parts.shift * parts.bend[i, t]
            bend += cells[SCORE, t] * cells[1, t] * parts.bend[i, t]
            first += (1 + psi * y[t]) * cells[WEIGHT, t]
            second += (psi * cells[SCORE, t] - 1) * cells[WEIGHT, t]
        for c in range(decay + 1):
            k, slope, mixed = component[c], 0.0, 0.0
            for t in range(steps):
                pulls[c, t] = cells[k, t] * x[c, t]
            for t in range(steps):
                pull, score = pulls[c, t], cells[SCORE, t]
                weighed[0, t] = cells[CURVATURE, t] * pull
                weighed[1, t] = cells[CURVATURE, t] * pull + score * x[c, t]
                weighed[2, t] = cells[WEIGHT, t] * pull
                slope += score * pull
                mixed += score * cells[WEIGHT, t] * pull
            gradient[i, c] = slope
            observed[c, log_psi] = observed[log_psi, c] = psi * mixed
            for d in range(c + 1):
                if columns.overlap[c, d]:
                    alike, seen, usual = np.int64(component[d] == k), 0.0, 0.0
                    for t in range(steps):
                        seen -= weighed[alike, t] * pulls[d, t]
                        usual += weighed[2, t] * pulls[d, t]
                    observed[c, d] = observed[d, c] = seen
                    expected[c, d] = expected[d, c] = usual
        loglik[i], spent = _loglik(cells, cases, i, psi)
        observed[decay, decay] -= bend
        gradient[i, log_psi] = spent - first
        observed[log_psi, log_psi] = spent + second
        for c in range(decay + 2):
            for d in range(decay + 2):
                totals[0, c, d] += observed[c, d]
                totals[1, c, d] += expected[c, d]
        for n, c in enumerate(kept):
            for d in range(decay + 2):
                rows[0, i, n, d], rows[1, i, n, d] = observed[c, d], expected[c, d]
    return loglik, gradient, totals, rows


@inner
def _solve(matrix: Floats, damping: float, right: Floats, out: Floats, work: Floats) -> bool:
    """Solve (matrix + damping I) out = right; false unless that is positive definite."""
    size = len(right)
    for c in range(size):
        for d in range(size):
            work[c, d] = matrix[c, d] + (damping if c == d else 0.0)
        out[c] = right[c]
    is_definite = True
    for c in range(size):
        is_definite &= work[c, c] > 0
        for d in range(size):
            if d != c:
                ratio = work[d, c] / work[c, c]
                out[d] -= ratio * out[c]
                for e in range(c, size):
                    work[d, e] -= ratio * work[c, e]
    for c in range(size):
        out[c] /= work[c, c]
    return is_definite


@compiled
def invert(matrices: Floats, least: float) -> tuple[Floats, Bools]:
    """The inverses of small symmetric matrices, and whether each's eigenvalues exceed `least`."""
    size, width, _ = matrices.shape
    inverses, are_definite = np.empty_like(matrices), np.ones(size, np.bool_)
    identity, work, out = np.eye(width), np.empty((width, width)), np.empty(width)
    for i in range(size if width else 0):
        are_definite[i] = _solve(matrices[i], -least, identity[0], out, work)
        for c in range(width):
            _solve(matrices[i], 0.0, identity[c], inverses[i, c], work)
    return inverses, are_definite


@inner
def _evaluate(
    parts: Floats,
    counts: Floats,
    cases: PositiveCounts,
    psis: Floats,
    units: tuple[int, int],
    own: Departures,
    precision: Floats,
    u: Floats,
    cells: Floats,
    gradient: Floats,
    observed: Floats,
) -> float:
    """A locality's penalised log-likelihood at departures u. It fills the two derivatives.

    `parts` are by age group, part and step.
    """
    value = 0.0
    for c in range(len(u)):
        value -= precision[c] * u[c] * u[c] / 2
        gradient[c] = -precision[c] * u[c]
        for d in range(len(u)):
            observed[c, d] = precision[c] if c == d else 0.0
    for unit in range(*units):
        y, psi = counts[unit], psis[unit]
        if unit == units[0] or not len(u):
            _grow(cells, own, u)
        if not len(u):
            _fill_cells(parts[unit - units[0]], y, psi, cells)
        for p in range(len(own.bases)):
            for q in range(p + 1):
                _add_moments(parts[unit - units[0]], y, psi, own, p, q, cells, gradient, observed)
        value += _loglik(cells, cases, unit, psi)[0]
    return value


@compiled
def climb(
    parts: Parts,
    counts: Floats,
    cases: PositiveCounts,
    psis: Floats,
    own: Departures,
    precision: Floats,
    starts: Floats,
    known: Floats,
    iterations: int,
) -> tuple[Floats, Floats]:
    """Maximise each locality's penalised log-likelihood over its own departures.

    Each is damped on its own: one step length for all would be held back by the worst. A climb
    stops short once it is plainly bound for the `known` maximum, if there is a row of those.
    """
    size, width = starts.shape
    departures, values, groups = starts.copy(), np.empty(size), len(counts) // size
    cells = np.empty((SCRATCH_ROWS, counts.shape[1]))
    own_parts = np.empty((groups, 3, counts.shape[1]))
    gradient, step, trial = np.empty(width), np.empty(width), np.empty(width)
    observed, work = np.empty((width, width)), np.empty((width, width))
    for i in range(size):
        units, value, length, tries, taken = (i * groups, (i + 1) * groups), -np.inf, 0.0, 0, 0
        for group in range(groups):
            _multiply_out(parts, i * groups + group, own_parts[group])
        for q in range(width):
            trial[q] = starts[i, q]
        while tries < MOST_TRIES:
            reached = _evaluate(
                own_parts,
                counts,
                cases,
                psis,
                units,
                own,
                precision,
                trial,
                cells,
                gradient,
                observed,
            )
            if taken and not reached >= value - ROUNDING * abs(value):
                length, tries = length / 3, tries + 1
            else:
                for q in range(width):
                    departures[i, q] = trial[q]
                value, tries, taken = reached, 0, taken + 1
                if not width or taken > iterations or not math.isfinite(value):
                    break
                damping = 1e-12
                while not _solve(observed, damping, gradient, step, work) and damping < 1e30:
                    damping *= 4
                if damping > 1e-12:
                    _solve(observed, 2 * damping, gradient, step, work)

                gain, length, apart = 0.0, 1.0, 0.0 if len(known) and damping == 1e-12 else np.inf
                for q in range(width):
                    gain += gradient[q] * step[q] / 2
                    length = min(length, (3 + abs(trial[q])) / (abs(step[q]) + TINY))
                    if len(known):
                        apart = max(apart, abs(trial[q] + step[q] - known[i, q]))
                if not gain > LOCAL_TOLERANCE or apart < SAME_MAXIMUM:
                    break
            for q in range(width):
                trial[q] = departures[i, q] + length * step[q]
        values[i] = value if math.isfinite(value) else -np.inf
    return departures, values
