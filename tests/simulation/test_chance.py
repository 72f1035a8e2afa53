import numpy as np
import pytest
from scipy import stats

from epiweave.simulation.chance import Chance, binomial_quantile


def test_binomial_quantiles_equal_scipys():
    random = np.random.default_rng(1)
    size = 20_000
    trials = (10 ** random.uniform(-0.5, 6.5, size)).astype(np.int64)
    chance = np.where(random.random(size) < 0.5, 10 ** random.uniform(-9, 0, size), 0)
    chance = np.where(chance > 0, chance, random.random(size))
    levels = random.random(size)
    levels[:200], levels[200:400] = 1e-9, 1 - 1e-7
    expected = stats.binom.ppf(levels, trials, chance)
    np.testing.assert_array_equal(binomial_quantile(levels, trials, chance), expected)


@pytest.mark.parametrize("chance", [0.0, 1.0])
def test_certain_draws(chance):
    trials = np.array([0, 1, 2, 1000])
    np.testing.assert_array_equal(Chance(1).binomial("any", trials, chance), chance * trials)


def test_seeds_days_and_purposes_have_unrelated_numbers():
    keys = [(1, 0, "a"), (2, 0, "a"), (1, 1, "a"), (1, 0, "b")]
    draws = [Chance(seed, day).uniform(purpose, 5000) for seed, day, purpose in keys]
    assert np.abs(np.corrcoef(draws) - np.eye(4)).max() < 0.05


def test_noise_has_mean_one():
    assert Chance(1).noise("any", np.full(100_000, 0.5)).mean() == pytest.approx(1, abs=0.01)
