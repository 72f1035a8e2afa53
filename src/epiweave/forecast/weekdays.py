"""How a week's cases fall on its days: each locality's habit, and how far it deviates from it."""

from dataclasses import dataclass

import numpy as np

from epiweave.core.arrays import Floats

WEEKS, WEEK_KEPT = 10, 0.85
HABIT_CASES, HABIT_WEEKS = 40.0, 1.5
NOISE_WEEKS = 2.0
# A day is compared with a habit that it helped to form, so new days deviate further.
NOISE_SCALE = 1.3


@dataclass(frozen=True)
class Weekdays:
    factors: Floats
    """By day of the period ahead and locality, with a mean of 1."""
    local: Floats
    """Each locality's overdispersion of a day's share."""
    national: float
    """The standard deviation of the log of a day's share that all localities have in common."""


def weekdays_of(counts: Floats, period: int) -> Weekdays:
    """From the last weeks of `counts`, which are by step and locality."""
    weeks, size = min(WEEKS, len(counts) // period - 1), counts.shape[1]
    if period == 1 or weeks < 1:
        return Weekdays(np.ones((period, size)), np.full(size, 0.3 if period > 1 else 0.0), 0.0)
    national = counts[-(weeks + 1) * period :].sum(axis=1).reshape(-1, period)
    seen = counts[-weeks * period :].reshape(weeks, period, size)
    # Growth within a week is not a habit.
    growth = np.gradient(np.log(national.sum(axis=1) + 5))[1:]
    slope = np.exp(np.outer(growth, np.arange(period) - (period - 1) / 2) / period)
    even = seen.mean(axis=1, keepdims=True) * (slope / slope.mean(axis=1, keepdims=True))[..., None]
    age = (WEEK_KEPT ** np.arange(weeks)[::-1])[:, None, None]

    def habit(seen: Floats, even: Floats, prior: Floats, worth: Floats | float) -> Floats:
        # A week's evidence levels off with its cases.
        weights = age / (even.sum(axis=1, keepdims=True) + HABIT_CASES) * period
        factors = (np.sum(weights * seen, axis=0) + worth * prior) / (
            np.sum(weights * even, axis=0) + worth
        )
        return factors / factors.mean(axis=0)

    all_seen, all_even = (each.sum(axis=2, keepdims=True) for each in (seen, even))
    common = habit(all_seen, all_even, np.ones((period, 1)), 0.05)
    factors = habit(seen, even, common, HABIT_WEEKS)
    shared = (all_seen + 5) / (all_even * common + 5)
    noise = np.sum(age * np.abs(shared - 1)) / (period * age.sum()) * np.sqrt(np.pi / 2)
    means = even * factors * shared
    # Each day's excess variance, as a share of its mean squared. Large days weigh alike.
    weights = age / (means + 3) ** 2
    excess = np.sum(weights * ((seen - means) ** 2 - means * (1 - 1 / period)), axis=(0, 1))
    evidence = np.sum(weights * means**2, axis=(0, 1))
    pooled = max(excess.sum(), 0) / (evidence.sum() + 1)
    local = (np.maximum(excess, 0) + NOISE_WEEKS * pooled) / (evidence + NOISE_WEEKS)
    return Weekdays(factors, np.clip(NOISE_SCALE * local, 1e-3, 5), float(min(noise, 0.5)))
