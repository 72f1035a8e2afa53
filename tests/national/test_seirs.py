from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from epiweave import national
from epiweave.national.seirs import PAPER
from epiweave.national.series import Series

GAMMA, MU = 1 / 24.7, 1 / (72.6 * 365)
UNROUNDED = replace(
    PAPER,
    nu=1.25 / (75 * 365),
    mu=MU,
    b1=2.68 * (1.0138 * GAMMA + MU),
    b2=1 / 5.2,
    gamma=GAMMA,
    m=0.0138 * GAMMA,
)


@pytest.mark.parametrize(
    ("model", "step", "troughs", "days", "half_person"),
    [
        (PAPER, 1, [4.28340e-5, 4.10806e-11, 1.59931e-13], [843, 1351], 6.49792e-11),
        (PAPER, 0.25, [4.28316e-5, 4.10773e-11, 1.59919e-13], [842.61, 1351.47], 6.49790e-11),
        (UNROUNDED, 0.25, [4.09079e-5, 3.66371e-11, 1.37933e-13], [843.75, 1352.64], 6.49705e-11),
    ],
)
def test_troughs(model, step, troughs, days, half_person):
    found = [model.trough(immunity, step) for immunity in (365, 876, 1095)]
    assert [trough.infectious for trough in found] == pytest.approx(troughs, rel=2e-4, abs=0)
    assert [trough.day for trough in found[:2]] == pytest.approx(days, abs=1)
    assert found[1].half_person == pytest.approx(half_person, rel=2e-5, abs=0)
    assert [trough.second_epidemic for trough in found] == [True, False, False]


@pytest.mark.parametrize(("model", "days"), [(PAPER, 858.29), (UNROUNDED, 854.01)])
def test_the_threshold_is_the_root(model, days):
    assert model.threshold() == pytest.approx(days, abs=0.1)


def test_peaks_with_three_years_of_immunity():
    days, states = PAPER.solve(1095, 4200)
    peaks = days[1:-1][np.diff(np.sign(np.diff(states[:, 2]))) < 0]
    assert peaks == pytest.approx([488, 2236, 3983], abs=1)
    assert states[488, 2] == pytest.approx(0.217551, rel=2e-4)


def test_rk4_agrees_with_scipy_by_the_method_of_steps():
    model, immunity = replace(PAPER, population=1e5, b1=0.3), 150.5
    nu, mu, b1, b2, gamma, m = model.nu, model.mu, model.b1, model.b2, model.gamma, model.m

    def slope(t, y, before):
        s, e, i, r = y
        w = gamma * (1 - mu) ** immunity * before(t - immunity)[2] if before else 0
        return [
            nu * (s + r) + w - b1 * s * i - mu * s,
            nu * e + b1 * s * i - (b2 + mu) * e,
            nu * i + b2 * e - (gamma + m + mu) * i,
            gamma * i - w - mu * r,
        ]

    state, before = [1 - 1e-5, 0, 1e-5, 0], None
    for start in immunity * np.arange(4):
        span = (start, start + immunity)
        piece = solve_ivp(
            slope, span, state, args=(before,), dense_output=True, rtol=1e-10, atol=1e-14
        )
        state, before = piece.y[:, -1], piece.sol
    days, states = model.solve(immunity, 4 * immunity + 1)
    assert states[np.isclose(days, 4 * immunity)][0] == pytest.approx(state, rel=2e-4)


def test_without_births_and_deaths_nobody_is_lost():
    states = replace(PAPER, nu=0, mu=0, m=0).solve(200, 1500)[1]
    assert states.sum(axis=1) == pytest.approx(1, abs=1e-12)
    assert states.min() >= 0


@pytest.mark.parametrize("step", [1, 7])
def test_a_study_gives_its_population_and_growth(step):
    cumulative = 500 * np.exp(0.08 * np.arange(0, 70, step))
    series = Series("growing", date(2020, 1, 1), cumulative, 1e9, step=step)
    result = national.run("seirs", series, seirs={"years": 1, "immunity_years": [1]})
    assert result.summary["growth_rate"] == pytest.approx(0.08, abs=1e-3)
    infectious = result.table["infectious"]
    assert infectious[0] == 1e-9
    assert np.log(infectious[100] / infectious[50]) / 50 == pytest.approx(0.08, abs=1e-3)


def test_the_steps_before_the_trough():
    infectious = PAPER.solve(876, 1351)[1][:, 2]
    assert infectious[-3:] == pytest.approx([4.11643e-11, 4.11083e-11, 4.10806e-11], 2e-4, 0)


def test_859_is_the_first_whole_day_without_a_second_epidemic():
    assert [PAPER.trough(days).second_epidemic for days in (858, 859)] == [True, False]


def test_the_first_peak_of_the_unrounded_rates():
    days, states = UNROUNDED.solve(1095, 600, step=0.25)
    assert states[:, 2].max() == pytest.approx(0.214271, rel=2e-4)
    assert days[states[:, 2].argmax()] == pytest.approx(489, abs=1)


@pytest.mark.parametrize(("immunity", "printed"), [(365, 4.2733e-5), (876, 4.0993e-11)])
def test_half_a_step_in_the_fourth_delayed_value_gives_the_printed_troughs(immunity, printed):
    y, past = np.array([1 - 1 / 7.71e9, 0, 1 / 7.71e9, 0]), [np.zeros(4)] * immunity
    for day in range(1400):
        waning = PAPER.gamma * (1 - PAPER.mu) ** immunity * past[day]
        k1 = PAPER.slope(y, waning[0])
        k2 = PAPER.slope(y + k1 / 2, waning[1])
        k3 = PAPER.slope(y + k2 / 2, waning[2])
        k4 = PAPER.slope(y + k3, waning[3])
        past.append(y[2] + np.array([0, k1[2], k2[2], k3[2]]) / 2)
        y = y + (k1 + 2 * k2 + 2 * k3 + k4) / 6
    trough = min(stages[0] for stages in past[immunity + 488 : 2 * immunity + 520])
    assert trough == pytest.approx(printed, rel=2e-5, abs=0)
