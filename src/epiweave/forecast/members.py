"""The members that learn from the study's own past, pooled over localities."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from epiweave.core.arrays import Floats, Ints
from epiweave.forecast.features import FIRST_SHARES, Features
from epiweave.forecast.history import HORIZONS

if TYPE_CHECKING:
    from lightgbm import Booster

MEMBERS = ("trend", "endemic_epidemic", "trees")
SHARE_ROUNDS, SHARE_ROWS = 25, 4000
FIRST_SHARES_WORTH = 30.0  # cases
TRAINING_ROWS, LEAST_ROWS = 15_000, 400
TREES = 30
MOST_EXCESS = 5
BOOSTING = {
    "objective": "tweedie",
    "tweedie_variance_power": 1.5,
    "learning_rate": 0.2,
    "num_leaves": 16,
    "min_data_in_leaf": 60,
    "lambda_l2": 30.0,
    "max_delta_step": 1.0,
    "feature_fraction": 0.6,
    "max_bin": 31,
    "bin_construct_sample_cnt": 2000,
    "num_threads": 1,
    "deterministic": True,
    "force_col_wise": True,
    "verbosity": -1,
}


@dataclass(frozen=True)
class TrainingSample:
    """A sample of the localities at a past origin, with what followed."""

    origin: int
    features: Features
    stands_for: Floats
    """How many localities each sampled one stands for."""
    change: Floats
    """The nation's log change that was forecast, by period ahead."""
    outcomes: Floats
    """By locality and period ahead. Read it through `known`."""
    rows: Ints
    """The sampled localities."""

    def known(self, origin: int, period: int) -> Floats:
        """The outcomes as they stood at a later origin."""
        return np.where(
            np.arange(HORIZONS) < (origin - self.origin) // period, self.outcomes, np.nan
        )


@dataclass(frozen=True)
class Members:
    shares: Floats
    """The endemic-epidemic model's weight of each source, by period ahead."""
    trees: "Booster | None" = None

    def predict(self, features: Features, change: Floats) -> Floats:
        """Cases by member, locality and period ahead."""
        trend = features.trend
        mixed = np.einsum("is,sh->ih", features.sources, self.shares) * np.exp(change)
        # The trees correct a start that has the local growth of one and the total of the other.
        start = (trend * np.exp(change - features.trend_change) + mixed) / 2
        if self.trees:
            scores = self.trees.predict(_rows(features), raw_score=True, num_threads=1)
            start *= np.exp(np.reshape(scores, start.shape))
        return np.stack([trend, mixed, start])


UNTRAINED = Members(np.tile(FIRST_SHARES[:, None], HORIZONS))


def train_members(samples: Sequence[TrainingSample], origin: int, period: int) -> Members:
    if not samples:
        return UNTRAINED
    rng = np.random.default_rng(origin)
    outcomes = np.stack([each.known(origin, period) for each in samples])
    plain = Members(_fit_shares(samples, outcomes, rng))
    starts = np.stack([plain.predict(each.features, each.change)[-1] for each in samples])
    usable = np.flatnonzero(~np.isnan(outcomes) & (starts > 1e-3))
    if np.count_nonzero(outcomes.flat[usable]) < LEAST_ROWS:
        return plain
    import lightgbm

    # The trees learn where cases go, given the nation's total. A study has too few waves to learn
    # more: trees that tried learnt each wave by heart.
    starts *= _national_error(samples, starts, outcomes)
    chosen = _at_most(TRAINING_ROWS, usable, rng)
    of_sample, row = np.divmod(chosen, outcomes[0].size)
    rows = np.vstack([_rows(each.features, row[of_sample == k]) for k, each in enumerate(samples)])
    start = starts.flat[chosen]
    # One late batch of reports must not teach a whole leaf to expect it.
    counts = np.minimum(outcomes.flat[chosen], MOST_EXCESS * start + 10)
    data = lightgbm.Dataset(rows, counts, init_score=np.log(start))
    return Members(plain.shares, lightgbm.train(BOOSTING, data, TREES))


def _national_error(samples: Sequence[TrainingSample], means: Floats, outcomes: Floats) -> Floats:
    """The nation's cases over their forecast. All are by example, locality and period ahead."""
    weights = np.stack([each.stands_for for each in samples])[..., None] * ~np.isnan(outcomes)
    seen, expected = (
        np.nansum(weights * each, axis=1, keepdims=True) for each in (outcomes, means)
    )
    return (seen + 1) / (expected + 1)


def _fit_shares(
    samples: Sequence[TrainingSample], outcomes: Floats, rng: np.random.Generator
) -> Floats:
    """By EM: each case is put down to the sources in proportion to what they contribute."""
    sources = np.concatenate([each.features.sources for each in samples])
    weights = np.stack([each.stands_for for each in samples])[..., None] * np.nan_to_num(outcomes)
    # An origin counts as the root of its cases, or the largest wave would decide alone.
    weights = (weights / np.sqrt(weights.sum(axis=1, keepdims=True) + 1)).reshape(-1, HORIZONS)
    rows = _at_most(SHARE_ROWS, np.flatnonzero(weights.any(axis=1)), rng)
    sources, weights, shares = sources[rows], weights[rows], UNTRAINED.shares
    for _ in range(SHARE_ROUNDS):
        means = np.einsum("is,sh->ih", sources, shares)
        caused = shares * np.einsum("is,ih->sh", sources, weights / means)
        caused += FIRST_SHARES_WORTH * UNTRAINED.shares
        shares = caused / caused.sum(axis=0)
    return shares


def _rows(features: Features, cells: Ints | None = None) -> Floats:
    """The trees' features, for cells of the table of localities by periods ahead."""
    cells = np.arange(features.trend.size) if cells is None else cells
    locality, ahead = np.divmod(cells, HORIZONS)
    return np.column_stack([features.predictors[locality], ahead, features.season[locality, ahead]])


def _at_most(most: int, rows: Ints, rng: np.random.Generator) -> Ints:
    return np.sort(rng.choice(rows, most, replace=False)) if len(rows) > most else rows
