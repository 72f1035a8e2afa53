"""The forecast model: the locality model with levels instead of trends, on the last weeks."""

from dataclasses import dataclass

import numpy as np

from epiweave.arrays import Floats
from epiweave.inputs.panel import Panel
from epiweave.model.dynamics import Dynamics, dynamics_after
from epiweave.model.fit import Fit, fit_panel
from epiweave.study.forecast import ForecastSettings
from epiweave.study.model import ModelSettings


@dataclass(frozen=True)
class Forecaster:
    fit: Fit
    volatility: float

    def dynamics(self, steps: int, rng: np.random.Generator | None = None) -> Dynamics:
        """The steps ahead, at the estimates or, given `rng`, at a draw around them."""
        inference = self.fit.inference
        parameters = inference.draw(rng) if rng else inference.by_locality()
        return dynamics_after(self.fit.design, parameters, steps)

    def shocks(self, steps: int, draws: int, rng: np.random.Generator) -> Floats:
        """Multipliers of all means at once, by step and draw: the doubt about national growth."""
        return np.exp(self.volatility * np.tile(rng.standard_normal(draws), (steps, 1)))


def fit_forecaster(panel: Panel, settings: ForecastSettings) -> Forecaster:
    daily = panel.step_days == 1
    model = ModelSettings(
        slopes="none",
        intercepts="locality",
        weekday=daily,  # type: ignore[arg-type]
        lag_weights=(1.0,) * (7 if daily else 1),
    )
    recent = panel.during(slice(-settings.memory - model.memory, None))
    return Forecaster(fit_panel(recent, model), 0.15)
