import numpy as np
import pytest
from scipy.special import softmax
from small_study import make_places, shares

from epiweave.model.coupling import BLOCK, LONG_STEPS, DistanceDecay, couple


@pytest.mark.parametrize("decay", [-1.5, 0, 1.8, 12])
def test_shares_and_spread_equal_their_definitions(decay):
    rng = np.random.default_rng(0)
    places = make_places(2 * BLOCK + 7, rng)
    coupling, expected = couple("distance", places, None), shares(places, decay)
    cases = rng.poisson(0.3, (len(places), LONG_STEPS + 1)).astype(float)
    np.testing.assert_allclose(coupling.shares(decay), expected, rtol=1e-6)
    np.testing.assert_allclose(coupling.spread(cases, decay), expected @ cases, rtol=1e-6)
    found = coupling.pressure(cases, decay, slice(None))
    down, here, up = (np.log(shares(places, decay + by) @ cases) for by in (-1e-3, 0, 1e-3))
    np.testing.assert_allclose(found.slope, (up - down) / 2e-3, atol=1e-5)
    np.testing.assert_allclose(found.bend, (up + down - 2 * here) / 1e-6, atol=1e-4)


@pytest.mark.parametrize("decay", [-2000, -1, 0, 1, 2000])
def test_an_island_sends_nothing_and_no_power_overflows(decay):
    distances = np.full((4, 4), np.inf)
    distances[:3, :3] = [[np.inf, 2, 9], [2, np.inf, 7], [9, 7, np.inf]]
    w = DistanceDecay(distances).shares(decay)
    assert w.sum(axis=0) == pytest.approx([1, 1, 1, 0])
    assert not w[3].any()


@pytest.mark.parametrize("decay", [-3, 0.01, 1, 100])
def test_shares_keep_their_last_digits_down_to_the_smallest_floats(decay):
    distances = np.exp(np.random.default_rng(1).uniform(0, 7, (200, 200)))
    distances[:, 0] = 1
    logs = np.log(distances)
    unit = logs.min(axis=1) if decay > 0 else logs.max(axis=1)
    expected = softmax(-decay * (logs - unit[:, None]), axis=1)
    np.testing.assert_allclose(DistanceDecay(distances).shares(decay).T, expected, rtol=4e-15)


def test_a_decay_that_is_no_number_gives_no_shares():
    assert np.isnan(DistanceDecay(np.array([[2.0, 3], [3, 2]])).shares(np.nan)).all()


@pytest.mark.parametrize("decay", [0.5, 1.8, 3])
@pytest.mark.parametrize("layout", ["even", "clustered", "on a line", "worldwide"])
def test_far_pairs_in_aggregate_stay_close_to_the_definition(layout, decay):
    rng = np.random.default_rng(2)
    places = make_places(1500, rng)
    if layout == "clustered":
        places[["lon", "lat"]] = rng.normal(rng.uniform(0, 8, (6, 2)).repeat(250, axis=0), 0.1)
    elif layout == "on a line":
        places = places.assign(lon=np.linspace(0, 9, 1500), lat=0)
    elif layout == "worldwide":
        places = places.assign(lon=rng.uniform(-180, 180, 1500), lat=rng.uniform(-80, 80, 1500))
    coupling, w = couple("distance", places, None, far_pairs="aggregate"), shares(places, decay)
    cases = rng.poisson(0.1, (1500, 3)).astype(float)
    np.testing.assert_allclose(coupling.shares_of(slice(9), decay), w[:, :9].T, rtol=1e-7)
    np.testing.assert_allclose(coupling.spread(cases, decay), w @ cases, rtol=5e-3)
    np.testing.assert_allclose(coupling.spread(cases, decay).sum(axis=0), cases.sum(axis=0))
    np.testing.assert_allclose(cases.T @ coupling.operator(decay), cases.T @ w, rtol=5e-3)
    some = np.arange(0, 1500, 7)
    found = coupling.pressure(cases, decay, some)
    exact = couple("distance", places, None).pressure(cases, decay, some)
    np.testing.assert_allclose(found.slope, exact.slope, atol=5e-3)
    np.testing.assert_allclose(found.bend, exact.bend, atol=2e-2)
