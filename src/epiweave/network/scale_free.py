"""Whether the strengths support a power law: the tests of Clauset, Shalizi and Newman (2009).

All work on y = log(x / xmin), in which the power law is an exponential law and the log-normal a
normal law cut off at 0.
"""

from dataclasses import dataclass, replace
from math import erfc, exp, log, nan, pi, sqrt

import numpy as np
from numpy.typing import ArrayLike

from epiweave.core.arrays import Floats
from epiweave.network.power_law import best_tail, usable

SYNTHETIC_SAMPLES = 500
SIGNIFICANCE = 0.1
# A tail with fewer values, or within one order of magnitude, cannot tell the laws apart.
CONVINCING_TAIL = 50
CONVINCING_SPAN = 10.0
# Cut off this many standard deviations above its mean, a normal law is as good as exponential.
FARTHEST_CUT = 30.0


@dataclass(frozen=True)
class TailTests:
    """A ratio is Vuong's normalised log-likelihood ratio. Above 0, it favours the power law."""

    tail_span: float = nan
    """The greatest value over xmin."""
    ks_distance: float = nan
    fit_p: float = nan
    """The share of samples from the fitted law that lie as far from their own fit."""
    lognormal_ratio: float = nan
    lognormal_p: float = nan
    exponential_ratio: float = nan
    exponential_p: float = nan
    scale_free: str | None = None
    """`supported`, `inconclusive` or `rejected`."""


def examine_tail(values: ArrayLike, seed: int, samples: int = SYNTHETIC_SAMPLES) -> TailTests:
    """Test the tail that `fit_power_law` fits, against so many synthetic `samples`."""
    logs = np.log(usable(values))
    alpha, start, distance = best_tail(logs)
    if np.isnan(alpha):
        return TailTests()
    excess = logs[start:] - logs[start]
    power_law = log(alpha - 1) - (alpha - 1) * excess
    tests = TailTests(
        float(np.exp(min(excess[-1], 700))),
        distance,
        _goodness_of_fit(logs, alpha, start, distance, np.random.default_rng(seed), samples),
        *_vuong(power_law - _log_normal(excess)),
        *_vuong(power_law - _exponential(excess)),
    )
    return replace(tests, scale_free=_verdict(tests, len(excess)))


def _verdict(tests: TailTests, tail_size: int) -> str:
    alternatives = (
        (tests.lognormal_ratio, tests.lognormal_p),
        (tests.exponential_ratio, tests.exponential_p),
    )
    if tests.fit_p < SIGNIFICANCE or any(
        ratio < 0 and p < SIGNIFICANCE for ratio, p in alternatives
    ):
        return "rejected"
    convincing = tail_size >= CONVINCING_TAIL and tests.tail_span >= CONVINCING_SPAN
    return "supported" if convincing and tests.exponential_p < SIGNIFICANCE else "inconclusive"


def _goodness_of_fit(
    logs: Floats, alpha: float, start: int, distance: float, rng: np.random.Generator, samples: int
) -> float:
    """Synthetic samples follow the data below xmin and the law above; each picks its own xmin."""
    as_far = 0
    for _ in range(samples):
        picks = rng.integers(len(logs), size=len(logs))
        # Counting the copies of each value below xmin spares sorting them.
        copies = np.bincount(picks, minlength=start)[:start]
        tail = logs[start] + np.sort(rng.exponential(1 / (alpha - 1), len(logs) - copies.sum()))
        copies = np.concatenate([copies, np.ones(len(tail), copies.dtype)])
        as_far += best_tail(np.concatenate([logs[:start], tail]), copies)[2] >= distance
    return as_far / samples


def _vuong(differences: Floats) -> tuple[float, float]:
    """The normalised ratio, and its two-sided p."""
    if differences.std() < 1e-9:
        return 0.0, 1.0
    ratio = float(differences.sum() / (differences.std() * sqrt(len(differences))))
    return ratio, erfc(abs(ratio) / sqrt(2))


def _exponential(excess: Floats) -> Floats:
    """The log density of each y if x is exponential from xmin, at its maximum likelihood."""
    above = np.exp(excess - excess[-1]) - exp(-excess[-1])  # In units of the greatest x.
    return excess - excess[-1] - log(above.mean()) - above / above.mean()


def _log_normal(excess: Floats) -> Floats:
    """The same if x is log-normal. At the maximum, the law has the mean and variance of y."""
    mean, relative_variance = excess.mean(), excess.var() / excess.mean() ** 2
    if relative_variance >= _cut_normal(FARTHEST_CUT)[1]:
        return -log(mean) - excess / mean  # The best log-normal is its limit, the power law.
    low, high = -1 / sqrt(relative_variance) - 1, FARTHEST_CUT
    for _ in range(60):
        cut = (low + high) / 2
        low, high = (cut, high) if _cut_normal(cut)[1] < relative_variance else (low, cut)
    sd = mean / _cut_normal(cut)[0]
    return -((excess / sd + cut) ** 2) / 2 - log(sd * sqrt(pi / 2) * erfc(cut / sqrt(2)))


def _cut_normal(cut: float) -> tuple[float, float]:
    """The mean of a standard normal's excess over `cut`, and its variance over the mean squared."""
    hazard = sqrt(2 / pi) * exp(-(cut**2) / 2) / erfc(cut / sqrt(2))
    mean = hazard - cut
    return mean, (1 - hazard * mean) / mean**2
