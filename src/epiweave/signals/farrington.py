"""The improved Farrington method of Noufaily et al. (2013), for all localities at once.

A quasi-Poisson regression on five years has a trend and ten seasonal levels, one of which is the
seven weeks around this date. Given the trend, each level is a ratio of sums, so only the trend
is searched for. Past outbreaks are weighed down by their Anscombe residuals, and it is fitted
again. The threshold is the negative binomial's 99th percentile.
"""

from dataclasses import dataclass

import numpy as np
from scipy.stats import nbinom

from epiweave.core.arrays import Floats, Ints
from epiweave.signals.series import Assessment, Periods, earlier

YEARS, LEAST_YEARS, LEVELS = 5, 3, 10
HALF_WINDOW, LEFT_OUT = 3 / 52, 26 / 52  # in years: around this date, and just before it
OUTLYING, ALPHA, BEYOND_DOUBT = 2.58, 0.01, 1e-4
LEAST_CASES, LEAST_IN = 5, 4 / 52  # No signal is raised with fewer cases in that time.
NEWTON_STEPS, TOLERANCE = 25, 1e-5


@dataclass(frozen=True)
class _Fit:
    """Each ends in an axis of localities."""

    means: Floats
    now: Floats
    dispersion: Floats
    leverage: Floats


def farrington(series: Periods, first: int) -> Assessment:
    """From the period `first` on, once there are three years before it."""
    expected, dispersion = np.full((2, *series.counts.shape), np.nan)
    half = round(HALF_WINDOW * series.year)
    for now in range(max(first, LEAST_YEARS * series.year + half), len(expected)):
        ago, levels = _design(series.year, min((now - half) // series.year, YEARS))
        expected[now], dispersion[now] = _predict(
            series.baseline[now - ago], -ago / series.year, levels
        )
    # The negative binomial is then the Poisson, to within rounding.
    dispersion = np.maximum(dispersion, 1 + 1e-6)
    size = np.maximum(expected, 1e-9) / (dispersion - 1)
    lags = range(1, max(round(LEAST_IN * series.year), 1))
    least = LEAST_CASES - sum(np.nan_to_num(earlier(series.counts, lag)) for lag in lags) + 0 * size
    scores = -np.log(np.maximum(nbinom.sf(series.counts - 1, size, 1 / dispersion), 1e-300))

    def threshold(critical: Floats, rows: slice) -> Floats:
        tail = np.maximum(np.exp(-critical), 1e-15)
        return np.maximum(nbinom.isf(tail, size[rows], 1 / dispersion[rows]), least[rows] - 1)

    scores = np.where(series.counts < least, 0, scores)
    return Assessment(expected, scores, threshold, -np.log(ALPHA), -np.log(BEYOND_DOUBT))


def _design(year: int, years: int) -> tuple[Ints, Floats]:
    """How long ago each period of the baseline was, and which level it has. The first is now's."""
    half = round(HALF_WINDOW * year)
    ago = np.arange(round(LEFT_OUT * year) + 1, years * year + half + 1)
    phase, between = (ago + half) % year, year - 2 * half - 1
    level = np.where(phase <= 2 * half, 0, 1 + (phase - 2 * half - 1) * (LEVELS - 1) // between)
    return ago, (level == np.unique(level)[:, None]).astype(float)


def _predict(counts: Floats, times: Floats, levels: Floats) -> tuple[Floats, Floats]:
    """The mean and the dispersion now. A trend that leads above every past count is dropped."""
    is_known, counts = ~np.isnan(counts), np.nan_to_num(counts)
    fit = _reweighted(counts, is_known, times, levels, has_trend=True)
    now, dispersion = fit.now, fit.dispersion
    if (runs_off := ~(now <= counts.max(axis=0))).any():
        flat = _reweighted(
            counts[:, runs_off], is_known[:, runs_off], times, levels, has_trend=False
        )
        now[runs_off], dispersion[runs_off] = flat.now, flat.dispersion
    is_possible = (levels[0] @ is_known > 0) & (is_known.sum(axis=0) > 2 * len(levels))
    return np.where(is_possible, now, np.nan), dispersion


def _reweighted(
    counts: Floats, is_known: np.ndarray, times: Floats, levels: Floats, *, has_trend: bool
) -> _Fit:
    fit = _fit(counts, is_known.astype(float), times, levels, has_trend)
    residuals = 1.5 * (np.cbrt(counts**2 / np.sqrt(fit.means)) - np.sqrt(fit.means))
    residuals /= np.sqrt(fit.dispersion * np.maximum(1 - fit.leverage, 1e-9))
    weights = is_known / np.where(residuals > OUTLYING, residuals**2, 1)
    weights *= is_known.sum(axis=0) / np.maximum(weights.sum(axis=0), 1e-9)
    return _fit(counts, weights, times, levels, has_trend)


def _fit(counts: Floats, weights: Floats, times: Floats, levels: Floats, has_trend: bool) -> _Fit:
    totals, moment = levels @ (weights * counts), times @ (weights * counts)
    slope = np.zeros(counts.shape[1])
    for _ in range(NEWTON_STEPS):
        growth = np.exp(np.outer(times, slope))
        weighted = weights * growth
        exposure = np.maximum(levels @ weighted, 1e-300)
        centres = levels * times @ weighted / exposure
        information = np.sum(
            totals * (levels * times**2 @ weighted / exposure - centres**2), axis=0
        )
        step = (moment - np.sum(totals * centres, axis=0)) / np.maximum(information, 1e-9)
        # Cases in the first or last periods alone have no best trend.
        step = np.clip(slope + np.clip(step, -1, 1), -8, 8) - slope
        if not has_trend or np.abs(step).max() < TOLERANCE:
            break
        slope += step
    rates = totals / exposure
    means = np.maximum(levels.T @ rates * growth, 1e-12)
    leverage = levels.T @ (1 / np.maximum(totals, 1e-9))
    if has_trend:
        leverage = leverage + (times[:, None] - levels.T @ centres) ** 2 / np.maximum(
            information, 1e-9
        )
    freedom = np.maximum(np.sum(weights > 0, axis=0) - len(levels) - has_trend, 1)
    dispersion = np.sum(weights * (counts - means) ** 2 / means, axis=0) / freedom
    return _Fit(means, rates[0], np.maximum(dispersion, 1), weights * means * leverage)
