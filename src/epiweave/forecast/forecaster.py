"""The short-memory model: the locality model without trends, on the last weeks.

The fit says how cases move among localities and over the week. Its rates are then scaled to the
last week's growth, which fades, and whose uncertainty comes from how it has changed in the past.
The constants were chosen on Italy and Slovenia.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from epiweave.core.arrays import Floats
from epiweave.core.calendars import Calendar
from epiweave.core.panel import Panel
from epiweave.forecast.samples import PeopleLeft
from epiweave.model.design import Design
from epiweave.model.dynamics import Dynamics, dynamics_after
from epiweave.model.fit import Fit, fit_panel
from epiweave.model.solution import Solution
from epiweave.study.forecast import ForecastSettings
from epiweave.study.model import COMPONENTS, ModelSettings

GROWTH_KEPT_DAILY = 0.97
# The fastest waves break soonest, so the log growth is damped to stay within this.
GROWTH_LIMIT = 0.3
# How much the last three days' change of pace adds to the week's growth.
LATEST_DAYS, LATEST_WEIGHT = 3, 0.4
PSEUDO_COUNT = 5  # added to a national count, so that a ratio of small ones stays near 1
# Volatility is the usual change in the log growth from one week to the next.
VOLATILITY_WEEKS = 12
LEAST_VOLATILITY, MOST_VOLATILITY = 0.05, 0.12
# In units of volatility: the uncertainty about today's growth, and its drift over a week.
LEVEL_SD, WEEKLY_DRIFT = 0.7, 0.7


@dataclass(frozen=True)
class Forecaster:
    fit: Fit
    correction: float
    """The factor that brings the fitted rates to `growth`."""
    growth: float
    """Today's cases for each of their lagged causes."""
    volatility: float
    noise: float
    """The standard deviation of the log of a single step's national total, around the fit."""

    @property
    def panel(self) -> Panel:
        """The last steps, to which it was fitted."""
        return self.fit.design.panel

    @property
    def converged(self) -> bool:
        return self.fit.converged

    def expected(self, steps: int) -> Floats:
        """The count by step and locality, if growth takes its central course."""
        return np.array([*map(self._people_left().take, self.dynamics(steps).mean())])

    def dynamics(self, steps: int, rng: np.random.Generator | None = None) -> Dynamics:
        """The steps ahead, at the estimates or, given `rng`, at a draw around them."""
        inference = self.fit.inference
        parameters = inference.draw(rng) if rng else inference.by_locality()
        plain = dynamics_after(self.fit.design, parameters, steps)
        kept = GROWTH_KEPT_DAILY ** (self._calendar.step_days * np.arange(1, steps + 1))
        scale = (self.correction * self.growth ** (kept - 1))[:, None]
        rates = {name: getattr(plain, name) * scale for name in COMPONENTS}
        return replace(plain, **rates)

    def shocks(self, steps: int, draws: int, rng: np.random.Generator) -> Floats:
        """Multipliers of all means, by step and draw: the uncertainty about national growth."""
        walk = rng.standard_normal((steps, draws)).cumsum(axis=0) * np.sqrt(
            self._calendar.step_weeks
        )
        drift = LEVEL_SD * rng.standard_normal(draws) + WEEKLY_DRIFT * walk
        noise = self.noise * rng.standard_normal((steps, draws)) - self.noise**2 / 2
        return np.exp(self.volatility * drift + noise)

    def futures(self, steps: int, draws: int, rng: np.random.Generator) -> Iterator[Floats]:
        """Random counts, by draw and locality, for one step after another."""
        dynamics = self.dynamics(steps)
        # The fitted overdispersion includes the national noise, which the shocks now bring.
        own = max((1 + dynamics.overdispersion) / np.exp(self.noise**2) - 1, 0)
        shocks = self.shocks(steps, draws, rng)
        futures = replace(dynamics, overdispersion=own).run(draws, rng, shocks)
        return map(self._people_left().take, futures)

    def _people_left(self) -> PeopleLeft:
        """A population that the last weeks' cases have already passed is no bound."""
        people, cases = self.panel.population, np.nansum(self.panel.counts, axis=0)
        return PeopleLeft(np.where(cases > people, np.inf, people))

    def state(self) -> dict[str, Any]:
        """What `restore_forecaster` needs."""
        return vars(self) | {"fit": self.fit.solution.state()}

    @property
    def _calendar(self) -> Calendar:
        return self.panel.calendar


def _recent_model(panel: Panel, settings: ForecastSettings) -> tuple[Panel, ModelSettings]:
    week = panel.calendar.steps_in_week
    model = ModelSettings(
        slopes="none",
        intercepts=settings.intercepts,
        weekday=COMPONENTS if week > 1 else (),
        lag_weights=(1.0,) * week,
    )
    recent = panel.during(slice(-settings.memory - week, None))
    return replace(recent, groups=None, census=None), model


def restore_forecaster(
    panel: Panel, settings: ForecastSettings, state: dict[str, Any]
) -> Forecaster:
    """The forecaster that was fitted to the same panel and settings, without a search."""
    design = Design(*_recent_model(panel, settings))
    fit = Fit(design, Solution.restore(design, state["fit"]))
    return Forecaster(fit, **{key: value for key, value in state.items() if key != "fit"})


def fit_forecaster(panel: Panel, settings: ForecastSettings) -> Forecaster:
    """Fit the forecast model on the last steps of `panel`. Raises `TooLittleData`."""
    fit, week = fit_panel(*_recent_model(panel, settings)), panel.calendar.steps_in_week
    design = fit.design
    # One case is added to each total, so that a silent week has a ratio too.
    cases, expected, causes = (
        np.sum(values[..., -week:], where=design.observed[:, -week:]) + 1
        for values in (design.counts, fit.parts, design.sources)
    )
    national = np.nansum(panel.counts, axis=1)
    log_growth = np.log(cases / causes) + LATEST_WEIGHT * _change_in_growth(national, week)
    growth = float(np.exp(GROWTH_LIMIT * np.tanh(log_growth / GROWTH_LIMIT)))
    return Forecaster(
        fit, growth * causes / expected, growth, _volatility(national, week), _noise(fit)
    )


def _change_in_growth(national: Floats, week: int) -> float:
    """The week-on-week log growth of the latest days, less that of the whole week."""
    if week == 1 or len(national) < 2 * week:
        return 0.0
    before, last = national[-2 * week :].reshape(2, week) + PSEUDO_COUNT
    latest = slice(-LATEST_DAYS, None)
    return float(np.log(last[latest].sum() / before[latest].sum() * before.sum() / last.sum()))


def _noise(fit: Fit) -> float:
    national = fit.national_components()
    expected = national[list(COMPONENTS)].sum(axis=1) + PSEUDO_COUNT
    excess = ((national["observed"] + PSEUDO_COUNT) / expected - 1) ** 2 - 1 / expected
    return float(np.sqrt(np.log1p(np.clip(excess.mean(), 0, fit.overdispersion))))


def _volatility(national: Floats, week: int) -> float:
    weekly = np.log1p(np.convolve(national, np.ones(week), "valid"))
    mean_lag_weeks = (week + 1) / 2 / week
    growth = (weekly[week:] - weekly[:-week]) * mean_lag_weeks
    changes = (growth[week:] - growth[:-week])[-VOLATILITY_WEEKS * week :]
    if not len(changes):
        return MOST_VOLATILITY
    return float(np.clip(np.sqrt(np.mean(changes**2)), LEAST_VOLATILITY, MOST_VOLATILITY))
