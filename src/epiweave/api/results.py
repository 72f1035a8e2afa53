"""A fitted model, under the names that statsmodels uses."""

import warnings

import numpy as np
import pandas as pd

from epiweave.api.summary import Summary, summarise
from epiweave.core.arrays import Floats
from epiweave.core.errors import InputError
from epiweave.forecast import fit_forecaster
from epiweave.forecast.quantiles import Forecast, forecast_from
from epiweave.model import diagnostics
from epiweave.model.dynamics import Dynamics, dynamics_after, dynamics_within
from epiweave.model.fit import Fit
from epiweave.model.remarks import warnings_of
from epiweave.network.transmission import transmission_of
from epiweave.study.forecast import ForecastSettings


class Results:
    """A fit, with `params`, `bse`, `llf`, `aic`, `df_model`, `nobs`, `converged` and `warnings`.

    `decay`, `overdispersion` and `shares` are as in fit.json. Trends are per 100 days.
    """

    def __init__(self, fit: Fit) -> None:
        self._fit = fit
        common = fit.inference.common_table().set_index("term")
        self.params: pd.Series = common["estimate"].rename("params")
        """The common parameters. Trends are per 100 days."""
        self.bse: pd.Series = common["se"].rename("bse")
        self.llf, self.aic = fit.loglik, fit.aic
        self.nobs = int(fit.design.observed.sum())
        self.df_model = fit.inference.effective_parameters
        self.converged, self.shares = fit.converged, fit.shares
        self.decay, self.overdispersion = fit.decay, fit.overdispersion
        self.warnings = warnings_of(fit)
        if not self.converged:
            warnings.warn(self.warnings[0], RuntimeWarning, stacklevel=3)

    def summary(self) -> Summary:
        return summarise(self._fit)

    def conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        """Wald intervals for `params`."""
        return self._fit.inference.common_table(1 - alpha).set_index("term")[["lower", "upper"]]

    def locality_params(self, alpha: float = 0.05) -> pd.DataFrame:
        """Each locality's own coefficients, with errors, intervals and whether they ran off."""
        return self._fit.inference.locality_table(1 - alpha)

    @property
    def fittedvalues(self) -> pd.DataFrame:
        """The mean of each count given those before it, by date and locality (and group)."""
        return self._frame(self._fit.parts.sum(axis=0).T, self._fit.design.dates)

    @property
    def resid(self) -> pd.DataFrame:
        design = self._fit.design
        return design.reported[design.settings.memory :] - self.fittedvalues

    def predict(self, steps: int | None = None) -> pd.DataFrame:
        """`fittedvalues`; or, given `steps`, this model's mean for so many steps past the data.

        Time trends run on, which soon goes wrong. To project, use `forecast`.
        """
        if steps is None:
            return self.fittedvalues
        dynamics = self._dynamics(steps)
        return self._frame(dynamics.mean(), dynamics.dates)

    def simulate(
        self, steps: int | None = None, repetitions: int = 1, seed: int | None = None
    ) -> pd.DataFrame:
        """Random counts: over the fitted dates from their first counts, or `steps` past the data.

        The rows are indexed by `simulation` and `date`.
        """
        _require_positive(repetitions, "repetitions")
        dynamics = self._dynamics(steps)
        counts = np.stack(list(dynamics.run(repetitions, np.random.default_rng(seed))), axis=1)
        rows = pd.MultiIndex.from_product(
            [range(repetitions), dynamics.dates], names=["simulation", "date"]
        )
        return pd.DataFrame(counts.reshape(len(rows), -1).astype(int), rows, self._ids)

    def forecast(self, days: int = 20, seed: int = 0) -> Forecast:
        """`.localities` and `.national` quantiles, from the short-memory model on the same data.

        That is neither the fitted model nor a run's ensemble, which `forecast_cases` gives.
        """
        _require_positive(days, "days")
        settings = ForecastSettings()
        forecaster = fit_forecaster(self._fit.design.panel, settings)
        if not forecaster.fit.converged:
            warnings.warn("The short-memory model did not converge.", RuntimeWarning, stacklevel=2)
        return forecast_from(forecaster, days, settings.draws, seed, whole_weeks=False)

    def components(self) -> pd.DataFrame:
        """The within, between and travel parts of each fitted value."""
        return diagnostics.components_of(self._fit)

    def scores(self) -> pd.Series:
        """The mean logs, rps, dss and ses of the fitted values."""
        return pd.Series(diagnostics.scores_of(self._fit))

    def pit(self) -> pd.DataFrame:
        return diagnostics.pit_of(self._fit)

    def zeros(self) -> pd.DataFrame:
        """The counts of 0 against those that the fit expects."""
        return diagnostics.zeros_of(self._fit)

    def compare_families(self) -> pd.DataFrame:
        return diagnostics.compare_families(self._fit)

    def rates(self) -> pd.DataFrame:
        """lambda, phi and nu on the last date."""
        return self._fit.last_rates()

    def transmission(self) -> pd.DataFrame:
        """A on the last date: a row for each target and a column for each source."""
        return transmission_of(self._fit).rename_axis(index="target", columns="source")

    def dominant_eigenvalue(self) -> float:
        return self._fit.dominant_eigenvalue()

    @property
    def _ids(self) -> pd.Index:
        panel = self._fit.design.panel
        if not panel.groups:
            return panel.ids
        return pd.MultiIndex.from_product(
            [panel.ids, panel.groups.labels], names=["locality", "group"]
        )

    def _frame(self, values: Floats, dates: pd.DatetimeIndex) -> pd.DataFrame:
        return pd.DataFrame(values, dates.rename("date"), self._ids)

    def _dynamics(self, steps: int | None) -> Dynamics:
        design, parameters = self._fit.design, self._fit.inference.by_locality()
        if steps is None:
            return dynamics_within(design, parameters)
        _require_positive(steps, "steps")
        return dynamics_after(design, parameters, steps)


def _require_positive(value: int, name: str) -> None:
    if not isinstance(value, int | np.integer) or value < 1:
        raise InputError(f"`{name}` is {value!r}. Give a whole number, 1 or more.")
