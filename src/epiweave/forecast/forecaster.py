"""The forecast model: the locality model without trends, on the last weeks.

The fit says how cases move among localities and over the week. Its rates are then scaled to the
last week's growth, which fades, and whose doubt comes from how it has changed in the past.
The constants were chosen on Italy and Slovenia.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from epiweave.arrays import Floats
from epiweave.inputs.panel import Panel
from epiweave.model.dynamics import Dynamics, dynamics_after
from epiweave.model.fit import Fit, fit_panel
from epiweave.study.forecast import ForecastSettings
from epiweave.study.model import COMPONENTS, ModelSettings

GROWTH_KEPT_DAILY = 0.95
# Volatility is the usual change in the log growth from one week to the next.
VOLATILITY_WEEKS = 12
LEAST_VOLATILITY, MOST_VOLATILITY = 0.05, 0.25
PRESENT_DOUBT = 0.5  # about today's growth, in units of volatility


@dataclass(frozen=True)
class Forecaster:
    fit: Fit
    correction: float
    """The last week's cases over those that the fit expects."""
    growth: float
    """The last week's cases over their lagged causes."""
    volatility: float

    def dynamics(self, steps: int, rng: np.random.Generator | None = None) -> Dynamics:
        """The steps ahead, at the estimates or, given `rng`, at a draw around them."""
        inference = self.fit.inference
        parameters = inference.draw(rng) if rng else inference.by_locality()
        plain = dynamics_after(self.fit.design, parameters, steps)
        kept = GROWTH_KEPT_DAILY ** (self._step_days * np.arange(1, steps + 1))
        scale = (self.correction * self.growth ** (kept - 1))[:, None]
        rates = {name: getattr(plain, name) * scale for name in COMPONENTS}
        return replace(plain, **rates)

    def shocks(self, steps: int, draws: int, rng: np.random.Generator) -> Floats:
        """Multipliers of all means at once, by step and draw: the doubt about national growth."""
        walk = rng.standard_normal((steps, draws)).cumsum(axis=0) * np.sqrt(self._step_days / 7)
        return np.exp(self.volatility * (PRESENT_DOUBT * rng.standard_normal(draws) + walk))

    def futures(self, steps: int, draws: int, rng: np.random.Generator) -> Iterator[Floats]:
        """Random counts, by draw and locality, for one step after another."""
        return self.dynamics(steps).run(draws, rng, self.shocks(steps, draws, rng))

    @property
    def _step_days(self) -> int:
        return self.fit.design.panel.step_days


def steps_in_week(panel: Panel) -> int:
    return max(1, 7 // panel.step_days)


def fit_forecaster(panel: Panel, settings: ForecastSettings) -> Forecaster:
    """Fit the forecast model on the last steps of `panel`. Raises `TooLittleData`."""
    week = steps_in_week(panel)
    model = ModelSettings(
        slopes="none",
        intercepts=settings.intercepts,
        weekday=COMPONENTS if week > 1 else (),
        lag_weights=(1.0,) * week,
    )
    fit = fit_panel(panel.during(slice(-settings.memory - week, None)), model)
    design = fit.design
    # One case is added to each total, so that a silent week has a ratio too.
    cases, expected, causes = (
        np.sum(values[..., -week:], where=design.observed[:, -week:]) + 1
        for values in (design.counts, fit.parts, design.sources)
    )
    return Forecaster(fit, cases / expected, cases / causes, _volatility(panel, week))


def _volatility(panel: Panel, week: int) -> float:
    weekly = np.log1p(np.convolve(np.nansum(panel.counts, axis=1), np.ones(week), "valid"))
    mean_lag_weeks = (week + 1) / 2 / week
    growth = (weekly[week:] - weekly[:-week]) * mean_lag_weeks
    changes = (growth[week:] - growth[:-week])[-VOLATILITY_WEEKS * week :]
    if not len(changes):
        return MOST_VOLATILITY
    return float(np.clip(np.sqrt(np.mean(changes**2)), LEAST_VOLATILITY, MOST_VOLATILITY))
