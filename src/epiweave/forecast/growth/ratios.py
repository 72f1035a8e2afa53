"""Cases over their causes in a sliding window, with a gamma posterior (Cori et al., 2013).

Arrays are by step and series: the localities, and then the nation.
"""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import convolve1d
from scipy.special import gammaincc, gammaincinv

from epiweave.core.arrays import Floats

# The nation's prior has a mean of 1 and this shape; a locality's has the nation's mean.
NATIONAL_SHAPE = 0.25
# Bounds on how much the localities' true ratios vary, as a share of the nation's.
LEAST_VARIATION, MOST_VARIATION = 0.15, 1.0
APART = 2.5  # standard errors
KNOWN_CAUSES = 0.95  # of the weights must fall within the series, before there is an estimate
NOISE_WEEKS, LEAST_NOISE_STEPS = 4, 8


@dataclass(frozen=True)
class Ratio:
    shape: Floats
    rate: Floats
    cases: Floats
    exposure: Floats
    """The series' own cases and their causes, both over the noise."""

    @property
    def mean(self) -> Floats:
        return self.shape / self.rate

    @property
    def above_one(self) -> Floats:
        return gammaincc(self.shape, self.rate)

    @property
    def above_one_alone(self) -> Floats:
        """By the series' own counts: not drawn towards the nation."""
        return gammaincc(self.cases + NATIONAL_SHAPE, self.exposure + NATIONAL_SHAPE)

    def quantile(self, level: float) -> Floats:
        return gammaincinv(self.shape, level) / self.rate

    def at(self, steps: slice, series: slice) -> "Ratio":
        grids = self.shape, self.rate, self.cases, self.exposure
        return Ratio(*(grid[steps, series] for grid in grids))


def trailing(values: Floats, weights: Floats) -> Floats:
    """Weighted sums of each step and those before it, the step itself first."""
    origin = -(len(weights) // 2)
    return convolve1d(values, weights, axis=0, mode="constant", origin=origin)


def window_sums(counts: Floats, window: int) -> Floats:
    known = np.nan_to_num(counts)
    return trailing(np.column_stack([known, known.sum(axis=1)]), np.ones(window))


def causes_of(counts: Floats, weights: Floats) -> Floats:
    """Each step's earlier counts, weighted by lag from 1. Known ones stand in for the unknown."""
    lags = np.concatenate([[0], weights])
    causes, unknown = trailing(np.nan_to_num(counts), lags), np.isnan(counts)
    if unknown.any():
        known = 1 - trailing(unknown.astype(float), lags)
        causes /= np.where(known >= 0.5, known, np.nan)
    causes[: np.searchsorted(lags.cumsum(), KNOWN_CAUSES)] = np.nan
    return causes


def overdispersion(counts: Floats, week: int) -> Floats:
    """The variance of recent counts over their mean, from 1 up.

    It is read from how the ratio to a week before changes by step, which steady growth and the
    weekdays leave alone.
    """
    series = np.column_stack([counts, np.nansum(counts, axis=1)]) + 0.5
    logs, noise = np.log(series), np.full(series.shape, np.nan)
    now, lag = slice(week + 1, None), slice(None, -week - 1)
    before, week_ago = slice(week, -1), slice(1, -week)
    change = logs[now] - logs[before] - logs[week_ago] + logs[lag]
    noise[now] = change**2 / sum(1 / series[steps] for steps in (now, before, week_ago, lag))
    # Without the step itself, so that a surge does not pass itself off as noise.
    recent = np.concatenate([[0], np.ones(max(NOISE_WEEKS * week, LEAST_NOISE_STEPS))])
    known = trailing(np.isfinite(noise).astype(float), recent)
    return np.maximum(trailing(np.nan_to_num(noise), recent) / known.clip(1), 1)


def ratio_of(counts: Floats, causes: Floats, window: int, noise: Floats) -> Ratio:
    """`noise` is the variance of a window's cases over their mean. NaN where there is no case.

    Each locality is drawn towards the nation, the more the less the localities differ that day.
    """
    paired = np.where(np.isnan(counts + causes), np.nan, 1)
    cases, exposure = (window_sums(each * paired, window) / noise for each in (counts, causes))
    first = np.isfinite(causes).any(axis=1).argmax() + window - 1
    # The far tail of the weights leaves a trace of cases long gone.
    informed = ((cases + exposure) * noise > 0.1) & (np.arange(len(cases)) >= first)[:, None]
    nation = (NATIONAL_SHAPE + cases[:, -1:]) / (NATIONAL_SHAPE + exposure[:, -1:])
    # The nation's ratio is itself uncertain.
    unsure = 1 / (1 + cases[:, -1:])
    expected = nation * exposure
    variation = _variation(cases[:, :-1], expected[:, :-1]) + unsure
    # Where the others agree, one that is plainly apart must not be drawn back among them.
    apart = ((cases - expected) ** 2 - APART**2 * (expected + 0.5)) / (expected + 0.5) ** 2
    prior = 1 / np.maximum(variation, np.minimum(apart, MOST_VARIATION**2))
    shape, rate = cases + prior, exposure + prior / nation
    shape[:, -1], rate[:, -1] = cases[:, -1] + NATIONAL_SHAPE, exposure[:, -1] + NATIONAL_SHAPE
    return Ratio(np.where(informed, shape, np.nan), rate, cases, exposure)


def _variation(cases: Floats, expected: Floats) -> Floats:
    """By step, the squared coefficient of variation of the true ratios, by weighted moments."""
    variation = np.full((len(cases), 1), MOST_VARIATION**2)
    excess = (cases - expected) ** 2 - cases
    for _ in range(4):
        weight = (expected > 0.1) / (1 + variation * expected) ** 2
        variation = (weight * excess).sum(axis=1, keepdims=True) / (
            (weight * expected**2).sum(axis=1, keepdims=True) + 1e-9
        )
        variation = variation.clip(LEAST_VARIATION**2, MOST_VARIATION**2)
    return variation
