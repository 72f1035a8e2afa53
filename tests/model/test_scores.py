import numpy as np
import pytest
from scipy import stats

from epiweave.model.scores import distribution, mean_scores, pit_histogram


def law_of(mean, psi):
    return stats.nbinom(1 / psi, 1 / (1 + psi * mean)) if psi else stats.poisson(mean)


@pytest.mark.parametrize("psi", [0, 1e-4, 0.3, 5])
@pytest.mark.parametrize(("count", "mean"), [(0, 1e-3), (2, 0.01), (0, 7), (9, 4), (900, 1200)])
def test_scores_equal_their_definitions(count, mean, psi):
    law, support = law_of(mean, psi), np.arange(100 + 200 * mean)
    expected = {
        "logs": -law.logpmf(count),
        "rps": np.sum((law.cdf(support) - (support >= count)) ** 2),
        "dss": (count - mean) ** 2 / law.var() + np.log(law.var()),
        "ses": (count - mean) ** 2,
    }
    found = mean_scores(np.array([count], float), np.array([mean], float), psi)
    assert found == pytest.approx(expected, rel=1e-5, abs=1e-9)


def test_the_distribution_keeps_its_digits_far_in_the_lower_tail():
    counts = np.array([0.0, 5, 100, 400, 900, 2000])
    expected = law_of(1000, 0.02).cdf(counts)
    assert expected[0] < 1e-60
    assert distribution(counts, np.full(6, 1000.0), 0.02) == pytest.approx(expected, 1e-9, abs=0)


def test_pit_is_flat_for_the_true_law_and_u_shaped_for_too_narrow_a_one():
    rng = np.random.default_rng(0)
    mean = rng.lognormal(1.5, 1, 40_000)
    counts = law_of(mean, 0.5).rvs(random_state=rng).astype(float)
    assert pit_histogram(counts, mean, 0.5)["density"].tolist() == pytest.approx([1] * 10, abs=0.05)
    narrow = pit_histogram(counts, mean, 0)["density"]
    assert min(narrow[0], narrow[9]) > 2 * narrow[5]
