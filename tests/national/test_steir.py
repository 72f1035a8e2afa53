from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import solve_ivp

from epiweave import national
from epiweave.national import steir_fit
from epiweave.national.arrivals import find_arrivals
from epiweave.national.series import Series
from epiweave.national.steir import AS_DESCRIBED, PUBLISHED, case_curves
from epiweave.study.loading import check_settings


def reading(solver, travel_from, t2=95):
    arrivals = 174.6 * (np.arange(travel_from + 1) >= travel_from)
    return replace(AS_DESCRIBED, solver=solver, arrivals=arrivals, breakpoints=(32, t2))


@pytest.mark.parametrize(
    ("model", "day", "expected"),
    [
        (PUBLISHED, 129, [1778.3, 948.1, 3669.1, 4457.7, 5534.6, 6991.3, 4288.8, 4908.5, 5528.1]),
        (AS_DESCRIBED, 130, [2280, 1188.4, 4398.1, 5355.6, 6700.2, 8575, 5046.6, 5695.1, 6343.4]),
    ],
)
def test_presets_give_the_reference_values(model, day, expected):
    futures = [model.with_rate(rate, 130) for rate in (1.1, 1.4, 1.7, 2)]
    futures += [model.with_travel(factor, 130) for factor in (2, 3, 4)]
    computed = [model.cases(day)[-1], model.with_travel(0, 0).cases(day)[-1]]
    computed += [future.cases(day + 50)[-1] for future in futures]
    assert computed == pytest.approx(expected, abs=0.5)


@pytest.mark.parametrize(
    ("solver", "t2", "expected"),
    [
        ("rk4", 63, [14017, 22257, 3122, 6031, 1677]),
        ("rk4", 90, [10366, 15340, 2379, 4611, 1231]),
        ("rk4", 95, [9990, 14532, 2280, 4398, 1188]),
        ("euler", 63, [11516, 18514, 2776, 5506, 1342]),
        ("euler", 90, [8541, 12857, 2128, 4264, 987]),
        ("euler", 95, [8232, 12188, 2039, 4071, 953]),
    ],
)
def test_other_readings_of_the_paper(solver, t2, expected):
    early, late = reading(solver, 0, t2), reading(solver, 47, t2)
    computed = [*early.cases(180)[[130, 180]], *late.cases(180)[[130, 180]]]
    assert [*computed, late.with_travel(0, 0).cases(130)[-1]] == pytest.approx(expected, abs=1)


def test_travel_from_day_62_fits_the_forecasts_better_and_day_130_worse():
    model = reading("euler", 62)
    computed = [model.cases(129)[-1], model.with_travel(0, 0).cases(129)[-1]]
    computed += [model.with_rate(rate, 130).cases(179)[-1] for rate in (1.1, 1.4, 2)]
    assert computed == pytest.approx([1792.8, 948.1, 3692.4, 4485.4, 7033.8], abs=0.5)


@pytest.mark.parametrize("seed", range(4))
def test_rk4_agrees_with_scipy_and_loses_nobody(seed):
    rt, tau, theta = np.random.default_rng(seed).uniform([1.5, 0, 0], [6, 1e-4, 0.2])
    model = replace(
        AS_DESCRIBED, rates=(rt,), breakpoints=(), arrivals=np.r_[tau * 6e6], infected_share=theta
    )

    def slope(_, y):
        s, e, i, _, n = y
        new = rt / 20 * s * i / n
        return (
            (1 - theta) * tau - new,
            new - e / 5.2,
            e / 5.2 - i / 20 + theta * tau,
            i / 20,
            tau * n,
        )

    states = model.solve(300)
    exact = solve_ivp(slope, (0, 300), states[0], t_eval=range(301), rtol=1e-11, atol=1e-16)
    assert states == pytest.approx(exact.y.T, abs=1e-5)
    assert states[:, :4].sum(axis=1) == pytest.approx(1 + tau * np.arange(301), abs=1e-12)


@pytest.mark.parametrize("model", [PUBLISHED, AS_DESCRIBED])
def test_curves_solved_together_equal_those_solved_alone(model):
    rng, people = np.random.default_rng(0), model.population
    models = [replace(model, rates=tuple(rng.uniform(0.5, 5, len(model.rates)))) for _ in range(11)]
    vectors = np.array([[m.exposed / people, *m.rates, *m.breakpoints] for m in models])
    tau = model.inflow(200) / people
    curves = case_curves(vectors, model.infectious / people, tau, model.constants)
    assert people * curves == pytest.approx(np.array([m.cases(200) for m in models]), rel=1e-12)


def test_the_rule_finds_the_true_phases():
    truth = replace(AS_DESCRIBED, rates=(4.0, 0.5, 2.0, 0.7), breakpoints=(45, 100, 160))
    cases = np.random.default_rng(0).poisson(np.diff(truth.cases(220), prepend=0))
    fit = steir_fit.fit_phases(truth, cases.cumsum().astype(float), weekly=True)
    assert fit.converged
    assert fit.model.breakpoints == pytest.approx(truth.breakpoints, abs=2)
    assert fit.model.rates == pytest.approx(truth.rates, abs=0.1)


@pytest.mark.real_data
@pytest.mark.parametrize(
    ("solver", "travel_from", "rates", "rmse"),
    [
        ("euler", 63, (5.573, 0.593, 0.895), 30.8),
        ("rk4", 47, (5.163, 0.438, 1.000), 41.9),
    ],
)
def test_rates_fitted_to_lebanon(lebanon, solver, travel_from, rates, rmse):
    model, data = reading(solver, travel_from), lebanon.cumulative[:131]
    fit = steir_fit.fit_rates(model, data, (32, 95))
    assert fit.model.rates == pytest.approx(rates, abs=0.02)
    assert fit.rmse == pytest.approx(rmse, abs=0.2)


@pytest.mark.real_data
@pytest.mark.parametrize(
    ("solver", "travel_from", "rmse"),
    [("euler", 63, 43.9), ("euler", 47, 109.7), ("rk4", 47, 257.5)],
)
def test_the_paper_s_rates_on_lebanon(lebanon, solver, travel_from, rmse):
    errors = reading(solver, travel_from).cases(130) - lebanon.cumulative[:131]
    assert np.sqrt(np.mean(errors**2)) == pytest.approx(rmse, abs=0.2)


@pytest.mark.real_data
@pytest.mark.parametrize("solver", ["euler", "rk4"])
def test_breakpoints_fitted_to_lebanon(lebanon, solver):
    assert steir_fit.fit_phases(reading(solver, 47), lebanon.cumulative[:131], 3).rmse <= 23


def travel_term(series, days, level, converged=True):
    dates = series.dates[1:days].strftime("%Y-%m-%d")
    return pd.DataFrame({"date": dates, "travel": level, "converged": converged})


def test_the_travel_term_stands_in_for_arrivals_and_says_so(wave):
    result = national.run("steir", wave, travel=[travel_term(wave, 120, 2.0, converged=False)])
    assert result.table.query("scenario == 'fitted'")["infected_arrivals"].iloc[-1] == 2
    assert any("travel term" in note and "did not converge" in note for note in result.notes)
    totals = result.summary["final_cases"]
    assert totals["no travel"] < totals["fitted"] < totals["travel x 2"] < totals["travel x 4"]


def test_the_check_sees_nothing_of_the_held_out_days(wave):
    changed = replace(wave, cumulative=wave.cumulative + 500 * (np.arange(120) - 99).clip(0))
    checks = [
        national.run(
            "steir", series, travel=[travel_term(wave, 100, 1.0), travel_term(wave, 120, later)]
        ).held_out
        for series, later in ((wave, 1.0), (changed, 9.0))
    ]
    assert checks[0]["forecast"].tolist() == checks[1]["forecast"].tolist()
    assert (checks[1]["observed"] - checks[0]["observed"] == 500).all()


def test_nothing_lebanese_applies_without_the_preset(wave):
    series = Series("early", date(2020, 2, 21), wave.cumulative, 5e6)
    plain, preset = national.run("steir", series), national.run("steir", series, preset="lebanon")
    assert plain.summary["arrivals"] == "none"
    assert "published" not in plain.summary["final_cases"]
    assert [phase["start"] for phase in preset.summary["phases"]][1:] == [
        "2020-03-24",
        "2020-05-26",
    ]
    assert {"published", "as described"} < set(preset.summary["final_cases"])


def test_sliding_windows_each_give_the_travel_of_their_own_days(wave):
    travel = [travel_term(wave, 120, 3.0)[59:], travel_term(wave, 80, 1.0)]
    arrivals = find_arrivals(wave, None, travel).per_day
    assert arrivals.tolist() == [0] + [1] * 59 + [3] * 60


def test_a_number_of_phases_replaces_the_preset_s_breakpoints():
    settings = check_settings({"preset": "lebanon", "steir": {"phases": 4}}).steir
    assert (settings.phases, settings.breakpoints, settings.fit_to) == (4, None, "cumulative")


def test_a_check_that_is_far_off_is_a_warning(wave):
    halted = replace(wave, cumulative=np.minimum(wave.cumulative, wave.cumulative[101]))
    assert "WARNING: far off" in national.run("steir", halted).notes[-1]
    assert "WARNING" not in national.run("steir", wave).notes[-1]
