"""The spread against known truth, and the cases averted against a plain dense simulation."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from small_study import make_places

from epiweave.control.impact import Intervention
from epiweave.control.spread import START, Spread, fit_spread
from epiweave.control.transmission_model import TransmissionModel
from epiweave.core.contacts import contacts_of
from epiweave.core.panel import Panel

MEASURES = [Intervention(0.8, 0.3, delay=2), Intervention(protection=0.5, delay=5)]


def weekly(counts, places, links=None):
    dates = pd.date_range("2021-01-04", periods=len(counts), freq="7D")
    return Panel(dates, np.array(counts, float), places, links=links)


def epidemic(near, wave, seed):
    """A year of national waves, in which each locality also has luck of its own."""
    rng = np.random.default_rng(seed)
    places = make_places(80, rng)
    people = places["population"].to_numpy() / places["population"].sum()
    contacts = contacts_of(weekly(np.zeros((2, 80)), places)).toarray()
    mixing = near * contacts + np.diag(1 - wave - near * contacts.sum(0)) + wave * people[:, None]
    counts = [rng.poisson(20_000 * people)]
    for week in range(52):
        luck = rng.gamma(10, 0.1, 80) * np.exp(0.3 * np.sin(week / 3))
        counts.append(rng.poisson(luck * (mixing @ counts[-1])))
    return weekly(counts, places)


@pytest.mark.parametrize("seed", range(3))
def test_a_shared_wave_is_not_taken_for_travel(seed):
    shared, linked = (
        fit_spread(panel, contacts_of(panel))
        for panel in (epidemic(0, 0.25, seed), epidemic(0.25, 0.02, seed))
    )
    assert shared.near < 0.05 and shared.wave == pytest.approx(-np.log(0.75), abs=0.07)
    assert linked.wave < 0.06 and linked.near == pytest.approx(-np.log(0.75), abs=0.07)


def test_without_cases_the_spread_stays_at_its_start():
    panel = weekly(np.zeros((3, 5)), make_places(5, np.random.default_rng(0)))
    spread = fit_spread(panel, contacts_of(panel))
    assert spread.near / spread.wave == pytest.approx(START[0] / START[1])


def test_a_studys_links_decide_who_is_linked_and_both_ends_meet():
    places = make_places(4, np.random.default_rng(0)).assign(population=[100, 200, 400, 100])
    links = pd.DataFrame({"source": ["000", "002"], "target": ["001", "001"], "weight": [30, 10]})
    panel = weekly(np.zeros((2, 4)), places, links)
    weights = Spread(contacts_of(panel), 0.1, 0, 0).table(panel.ids).set_index(["source", "target"])
    # 80 meetings are scaled to the 800 people, and then counted for each person of the source.
    expected = {
        ("000", "001"): 0.3,
        ("001", "000"): 0.15,
        ("001", "002"): 0.05,
        ("002", "001"): 0.025,
    }
    assert weights["weight"].to_dict() == pytest.approx(expected)


def model(seed, size=12):
    rng = np.random.default_rng(seed)
    counts, places = rng.poisson(30, (20, size)).astype(float), make_places(size, rng)
    panel = Panel(pd.date_range("2021-01-01", periods=20), counts, places)
    return TransmissionModel(
        panel, rng.uniform(10, 50, (25, size)), Spread(contacts_of(panel), 0.2, 0.2, 7)
    )


def total_under(projected, intervention, treated):
    """With one dense matrix of who infects whom, whose entries the measure scales."""
    spread, people = projected.spread, projected.panel.population / projected.panel.population.sum()
    others = 1 - np.eye(len(people))
    wave = spread.wave * people[:, None] * others
    travel = spread.links.toarray() + wave / 2
    home = np.diag(1 - spread.wave - spread.links.sum(0) + spread.wave * people)
    open_links = 1 - intervention.links_cut * treated
    acted = home * (1 - intervention.local_cut * treated) + wave / 2
    acted += travel * np.outer(open_links, open_links)
    usual, path = list(projected.panel.counts), list(projected.panel.counts)
    for step, expected in enumerate(projected.expected):
        causes = (home + travel + wave / 2) @ np.mean(usual[-13:], axis=0) + people
        left = (acted @ np.mean(path[-13:], axis=0) + people) * (
            1 - intervention.protection * treated
        )
        path.append(expected * (left / causes if step >= intervention.delay else 1))
        usual.append(expected)
    return np.sum(path[20:])


@pytest.mark.parametrize("intervention", MEASURES)
@pytest.mark.parametrize("seed", range(3))
def test_cases_averted_are_those_of_a_dense_simulation(intervention, seed):
    projected, treated = model(seed), np.random.default_rng(seed).random((4, 12)).round(1)
    total = projected.expected.sum()
    expected = [total - total_under(projected, intervention, row) for row in treated]
    assert projected.averted(intervention, treated) == pytest.approx(expected)
    alone = [total - total_under(projected, intervention, row) for row in np.eye(12)]
    # What comes back to a locality is counted twice, which shows among as few as 12.
    assert projected.averted_each(intervention) == pytest.approx(alone, rel=0.1)


def test_onward_spread_counts():
    projected, intervention = model(0), Intervention(protection=0.5, delay=5)
    assert (
        projected.averted_each(intervention) > 1.1 * 0.5 * projected.expected[5:].sum(axis=0)
    ).all()


def test_the_interval_widens_with_the_forecasts():
    projected, treated = model(1), (np.arange(12) < 4)[None].astype(float)
    sure = np.tile(projected.expected[5:].sum(axis=0), (400, 1))
    factors = np.random.default_rng(0).lognormal(0, 0.5, (400, 1))
    narrow, wide = (
        projected.outcomes(MEASURES[1], treated, f).iloc[0] for f in (sure, sure * factors)
    )
    assert wide["lower"] < narrow["lower"] < narrow["averted"] < narrow["upper"] < wide["upper"]
    assert wide["upper"] / wide["lower"] == pytest.approx(np.exp(2 * 1.96 * 0.5), rel=0.3)
    nothing = replace(projected, expected=0 * projected.expected)
    assert not nothing.outcomes(MEASURES[1], treated, 0 * sure).to_numpy().any()
