import numpy as np
import pytest
from scipy.special import softmax
from small_study import make_places, shares

from epiweave.model.coupling import BLOCK, PowerLaw, couple


@pytest.mark.parametrize("decay", [-1.5, 0, 1.8, 12])
def test_shares_and_spread_equal_their_definitions(decay):
    rng = np.random.default_rng(0)
    places = make_places(2 * BLOCK + 7, rng)
    coupling, expected = couple("distance", places, None), shares(places, decay)
    cases = rng.poisson(0.3, (len(places), 4)).astype(float)
    np.testing.assert_allclose(coupling.shares(decay), expected, rtol=1e-6)
    np.testing.assert_allclose(coupling.spread(cases, decay), expected @ cases, rtol=1e-6)


@pytest.mark.parametrize("decay", [-2000, -1, 0, 1, 2000])
def test_an_island_sends_nothing_and_no_power_overflows(decay):
    distances = np.full((4, 4), np.inf)
    distances[:3, :3] = [[np.inf, 2, 9], [2, np.inf, 7], [9, 7, np.inf]]
    w = PowerLaw(distances).shares(decay)
    assert w.sum(axis=0) == pytest.approx([1, 1, 1, 0])
    assert not w[3].any()


@pytest.mark.parametrize("decay", [-3, 0.01, 1, 100])
def test_shares_keep_their_last_digits_down_to_the_smallest_floats(decay):
    distances = np.exp(np.random.default_rng(1).uniform(0, 7, (200, 200)))
    distances[:, 0] = 1
    logs = np.log(distances)
    unit = logs.min(axis=1) if decay > 0 else logs.max(axis=1)
    expected = softmax(-decay * (logs - unit[:, None]), axis=1)
    np.testing.assert_allclose(PowerLaw(distances).shares(decay).T, expected, rtol=4e-15)


def test_a_decay_that_is_no_number_gives_no_shares():
    assert np.isnan(PowerLaw(np.array([[2.0, 3], [3, 2]])).shares(np.nan)).all()
