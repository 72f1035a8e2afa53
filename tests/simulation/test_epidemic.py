from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq


def constant(reproduction):
    return pd.Series([reproduction], pd.DatetimeIndex(["2020-01-01"]))


def test_the_default_study_follows_lebanons_totals(make_world, default_study):
    published = pd.read_csv(
        default_study.simulation.schedule.with_name("lebanon_totals.csv"),
        index_col="date",
        parse_dates=True,
    )["cumulative"]["2020-04-01":]
    dates = pd.date_range(default_study.start, default_study.end)
    reported, _ = make_world().epidemic.run(len(dates))
    totals = pd.Series(reported.sum(axis=1).cumsum(), dates)

    assert reported.shape == (700, 1544)
    assert len(published) == 22
    np.testing.assert_allclose(totals[published.index], published, rtol=0.1)


def test_a_run_can_stop_and_go_on(make_world):
    epidemic = make_world(localities=30).epidemic
    first, state = epidemic.run(170)
    second, _ = epidemic.run(30, state)
    assert second.sum() > 1000
    np.testing.assert_array_equal(np.vstack([first, second]), epidemic.run(200)[0])


def test_an_intervention_leaves_the_luck_of_unlinked_localities_alone(make_world):
    epidemic = make_world(localities=30, coupling=0).epidemic
    _, state = epidemic.run(190)
    vaccinated = replace(state, susceptible=np.where(np.arange(30) == 0, 0, state.susceptible))
    without, with_doses = epidemic.run(20, state)[0], epidemic.run(20, vaccinated)[0]
    assert with_doses[:, 0].sum() < 0.7 * without[:, 0].sum()
    np.testing.assert_array_equal(with_doses[:, 1:], without[:, 1:])


@pytest.mark.parametrize("coupling", [0, 0.5])
def test_infection_travels_only_along_links(make_world, coupling):
    epidemic = make_world(localities=30, coupling=coupling, imports=0).epidemic
    state = replace(epidemic.first_state(), infectious=np.where(np.arange(30) == 0, 500, 0))
    reported, _ = epidemic.run(30, state)
    assert reported[:, 0].any()
    assert reported[:, 1:].any() == bool(coupling)


def test_the_final_size_is_kermack_and_mckendricks(make_world):
    epidemic = replace(make_world(localities=200).epidemic, schedule=constant(2.0))
    reported, state = epidemic.run(350)
    infected = (epidemic.population - state.susceptible).sum()
    expected = brentq(lambda share: share - 1 + np.exp(-2 * share), 0.1, 1)
    assert infected / epidemic.population.sum() == pytest.approx(expected, abs=0.02)
    assert reported.sum() / infected == pytest.approx(epidemic.detection, abs=0.002)


def test_without_transmission_only_imports_fall_ill(make_world):
    epidemic = replace(make_world(localities=30, imports=100).epidemic, schedule=constant(0.0))
    _, state = epidemic.run(100)
    assert (epidemic.population - state.susceptible).sum() == pytest.approx(10_000, rel=0.04)
