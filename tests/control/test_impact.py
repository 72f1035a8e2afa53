from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from epiweave.control.impact import (
    ISOLATION,
    Intervention,
    horizon,
    intervention_of,
    sensitivity,
)
from epiweave.core.calendars import Calendar
from epiweave.model.dynamics import Dynamics
from epiweave.study.control import RestrictionSettings, VaccinationSettings

PLACES, STEPS = 12, 20
MEASURES = [ISOLATION, Intervention(0.8, 0.3, delay=5), Intervention(protection=0.5, delay=12)]


def random_dynamics(seed, memory=7):
    rng = np.random.default_rng(seed)
    shares = rng.lognormal(0, 2, (PLACES, PLACES)) * (1 - np.eye(PLACES))
    within, between, travel = rng.random((3, STEPS, PLACES))
    history, weights = rng.poisson(30, (memory, PLACES)), rng.dirichlet(np.ones(memory))
    dates = pd.date_range("2021-01-01", periods=STEPS)
    return Dynamics(dates, within, between, travel, shares / shares.sum(0), history, weights, 0.1)


def acted_on(dynamics, intervention, treated):
    """The measure, from the first step, written into the model's own rates and shares."""
    open_links, spared = 1 - intervention.links_cut * treated, 1 - intervention.protection * treated
    return replace(
        dynamics,
        within=dynamics.within * (1 - intervention.local_cut * treated) * spared,
        between=dynamics.between * spared,
        travel=dynamics.travel * spared,
        shares=dynamics.shares * np.outer(open_links, open_links),
    )


def total_under(dynamics, intervention, treated):
    """By the model's own `mean`: as usual until the delay is over, and then acted on."""
    before = dynamics.mean()[: intervention.delay]
    rates = ("dates", "within", "between", "travel")
    rest = replace(
        dynamics,
        history=np.vstack([dynamics.history, before])[-len(dynamics.history) :],
        **{name: getattr(dynamics, name)[intervention.delay :] for name in rates},
    )
    return before.sum() + acted_on(rest, intervention, treated).mean().sum()


@pytest.mark.parametrize("intervention", MEASURES)
@pytest.mark.parametrize(("seed", "memory"), [(0, 1), (1, 7), (2, 3)])
def test_sensitivities_are_the_finite_differences(intervention, seed, memory):
    dynamics, step = random_dynamics(seed, memory), 1e-5
    differences = [
        (total_under(dynamics, intervention, -nudge) - total_under(dynamics, intervention, nudge))
        / step
        / 2
        for nudge in step * np.eye(PLACES)
    ]
    assert sensitivity(dynamics, intervention) == pytest.approx(differences, rel=1e-6)


def test_delays_are_in_time_steps():
    assert intervention_of(RestrictionSettings(), 1) == Intervention(links_cut=0.8, delay=5)
    assert intervention_of(VaccinationSettings(uptake=0.5), 7) == Intervention(
        protection=0.35, delay=2
    )


@pytest.mark.parametrize(("days", "step_days", "steps"), [(20, 1, 20), (10, 7, 2), (1, 7, 1)])
def test_the_projection_covers_every_day_of_the_forecast(days, step_days, steps):
    study = SimpleNamespace(forecast=SimpleNamespace(days=days))
    assert horizon(study, SimpleNamespace(calendar=Calendar.every(step_days))) == steps
