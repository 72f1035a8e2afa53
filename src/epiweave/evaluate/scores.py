"""A forecast's scores against what followed, beside the baseline's."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.stats import nbinom

from epiweave.core.arrays import Bools, Floats
from epiweave.forecast.quantiles import LEVELS, quantiles_of, with_nation
from epiweave.model.scores import log_probability

# Each horizon's spread is fitted to the baseline's errors on this many latest time steps.
RECORD = 42
SCALES = {"locality": slice(-1), "national": slice(-1, None)}
SUMS = ["counts", "wis", "baseline_wis", "pit_inside"]


def baseline_quantiles(counts: Floats, week: int, steps: int, levels: Floats) -> Floats:
    """Quantiles by level, step ahead and series, from `counts` by step and series."""
    means = _trailing_means(counts[-RECORD - steps - week :], week)
    distinct, position = np.unique(means[-1], return_inverse=True)
    quantiles = np.empty((len(levels), steps, counts.shape[1]))
    for ahead in range(1, steps + 1):
        psi = _fit_spread(counts[ahead:][-RECORD:], means[:-ahead][-RECORD:])
        found = nbinom.ppf(levels[:, None], 1 / psi, 1 / (1 + psi * distinct))
        quantiles[:, ahead - 1] = found[:, position]
    return quantiles


def _trailing_means(counts: Floats, week: int) -> Floats:
    """Of the known counts in the week up to each step; 0 where none is known."""
    sums = np.cumsum([np.nan_to_num(counts), ~np.isnan(counts)], axis=1)
    sums[:, week:] -= sums[:, :-week].copy()
    return sums[0] / np.maximum(sums[1], 1)


def _fit_spread(counts: Floats, means: Floats) -> float:
    usable = (means > 0) & ~np.isnan(counts)
    pairs, frequency = np.unique(counts[usable] + 1j * means[usable], return_counts=True)

    def deviance(log_psi: float) -> float:
        return -float(frequency @ log_probability(pairs.real, pairs.imag, np.exp(log_psi)))

    return float(np.exp(minimize_scalar(deviance, bounds=(-12, 5), options={"xatol": 0.01}).x))


def weighted_interval_score(quantiles: Floats, counts: Floats, levels: Floats = LEVELS) -> Floats:
    """Of Bracher et al. (2021), in its form as twice the mean pinball loss over the levels."""
    return np.mean(2 * ((counts < quantiles) - levels[:, None]) * (quantiles - counts), axis=0)


def inside_90(draws: Floats, counts: Floats, rng: np.random.Generator) -> Bools:
    """Whether each count's randomised PIT (Czado et al., 2009) is in the central 90%."""
    ties = (np.sum(draws == counts, axis=0) + 1) * rng.random(len(counts))
    return np.abs((np.sum(draws < counts, axis=0) + ties) / (len(draws) + 1) - 0.5) < 0.45


@dataclass(frozen=True)
class CountForecast:
    samples: Iterable[Floats]
    """For each step ahead, counts by draw and locality."""
    past: Floats
    """The known counts, by step and locality."""
    week: int
    """The baseline repeats the mean of so many steps."""
    tie_breaker: np.random.Generator
    summed: int = 1
    """How many of the panel's steps make one of these."""

    def scores(self, observed: Floats) -> Iterator[dict[str, Any]]:
        """For each step `ahead`, from 1, and each `scale`: the sums over its known `counts`.

        Each row also has the nation's `observed` count and its forecast `quantiles`.
        """
        outcomes, known = with_nation(totals_of(observed, self.summed)), with_nation(self.past)
        baselines = {
            scale: baseline_quantiles(known[:, series], self.week, len(outcomes), LEVELS)
            for scale, series in SCALES.items()
        }
        for step, (sample, counts) in enumerate(zip(self.samples, outcomes, strict=True)):
            draws = with_nation(sample)
            quantiles = quantiles_of(draws)
            score = weighted_interval_score(quantiles, counts)
            inside = inside_90(draws, counts, self.tie_breaker)
            for scale, series in SCALES.items():
                scored = ~np.isnan(counts[series])
                baseline = weighted_interval_score(baselines[scale][:, step], counts[series])
                yield {
                    "ahead": step + 1,
                    "scale": scale,
                    "counts": scored.sum(),
                    "wis": score[series][scored].sum(),
                    "baseline_wis": baseline[scored].sum(),
                    "pit_inside": inside[series][scored].sum(),
                    "observed": counts[-1],
                    "quantiles": quantiles[:, -1].astype(np.int64),
                }


def totals_of(counts: Floats, steps: int) -> Floats:
    """The sums of so many steps at a time, from the first. A remainder is left out."""
    whole = counts[: len(counts) // steps * steps]
    return whole.reshape(-1, steps, counts.shape[1]).sum(axis=1)
