"""A fitted model, under the names that statsmodels uses."""

import warnings
from typing import Annotated

import numpy as np
import pandas as pd
from pydantic import Field

from epiweave.core.arrays import Floats
from epiweave.forecast import fit_forecaster
from epiweave.forecast.quantiles import Forecast, forecast_from
from epiweave.model import diagnostics
from epiweave.model.dynamics import Dynamics, dynamics_after, dynamics_within
from epiweave.model.fit import Fit
from epiweave.model.remarks import notes_on, warnings_of
from epiweave.network.transmission import transmission_of
from epiweave.study.bounds import Seed, bounded, refuse_too_many_draws
from epiweave.study.forecast import ForecastSettings

Alpha = Annotated[float, Field(ge=1e-12, lt=1)]
StepsAhead = Annotated[int, Field(ge=1, le=2000)]


class Summary(str):
    """Text that a prompt or a notebook shows without quotes."""

    def __repr__(self) -> str:
        return str(self)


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
        """The fit on one screen, to print."""
        return summarise(self._fit)

    @bounded
    def conf_int(self, alpha: Alpha = 0.05) -> pd.DataFrame:
        """Wald intervals for `params`.

        Args:
            alpha: The chance that an interval misses.
        """
        return self._fit.inference.common_table(1 - alpha).set_index("term")[["lower", "upper"]]

    @bounded
    def locality_params(self, alpha: Alpha = 0.05) -> pd.DataFrame:
        """Each locality's own coefficients, with errors, intervals and whether they diverged.

        Args:
            alpha: The chance that an interval misses.
        """
        return self._fit.inference.locality_table(1 - alpha)

    @property
    def fittedvalues(self) -> pd.DataFrame:
        """The mean of each count given those before it, by date and locality (and group)."""
        return self._frame(self._fit.parts.sum(axis=0).T, self._fit.design.dates)

    @property
    def resid(self) -> pd.DataFrame:
        """The counts less `fittedvalues`."""
        design = self._fit.design
        return design.reported[design.settings.memory :] - self.fittedvalues

    @bounded
    def predict(self, steps: StepsAhead | None = None) -> pd.DataFrame:
        """The model's mean. Time trends run on, which soon goes wrong: to project, use `forecast`.

        Args:
            steps: So many past the data. Without them, this is `fittedvalues`.
        """
        if steps is None:
            return self.fittedvalues
        dynamics = self._dynamics(steps)
        return self._frame(dynamics.mean(), dynamics.dates)

    @bounded
    def simulate(
        self,
        steps: StepsAhead | None = None,
        repetitions: Annotated[int, Field(ge=1, le=1_000_000)] = 1,
        seed: Seed | None = None,
    ) -> pd.DataFrame:
        """Random counts, indexed by `simulation` and `date`.

        Args:
            steps: So many past the data. Without them, the fitted dates from their first counts.
            repetitions, seed: How many simulations, and what drives them.
        """
        dynamics = self._dynamics(steps)
        sizes = {"repetitions": repetitions, "dates": len(dynamics.dates), "series": len(self._ids)}
        refuse_too_many_draws("simulate", "`repetitions` or `steps`", **sizes)
        counts = np.stack(list(dynamics.run(repetitions, np.random.default_rng(seed))), axis=1)
        rows = pd.MultiIndex.from_product(
            [range(repetitions), dynamics.dates], names=["simulation", "date"]
        )
        return pd.DataFrame(counts.reshape(len(rows), -1).astype(int), rows, self._ids)

    @bounded
    def forecast(self, days: StepsAhead = 20, seed: Seed = 0) -> Forecast:
        """`.localities` and `.national` quantiles, from the short-memory model on the same data.

        That is neither the fitted model nor a run's ensemble, which `forecast_cases` gives.

        Args:
            days, seed: How far ahead, and what drives the predictive samples.
        """
        settings = ForecastSettings()
        forecaster = fit_forecaster(self._fit.design.panel, settings)
        if not forecaster.fit.converged:
            warnings.warn("The short-memory model did not converge.", RuntimeWarning, stacklevel=3)
        return forecast_from(forecaster, days, settings.draws, seed, whole_weeks=False)

    def components(self) -> pd.DataFrame:
        """The within, between and endemic (`travel`) components of each fitted value."""
        return diagnostics.components_of(self._fit)

    def scores(self) -> pd.Series:
        """The mean logs, rps, dss and ses of the fitted values."""
        return pd.Series(diagnostics.scores_of(self._fit))

    def pit(self) -> pd.DataFrame:
        """The histogram of the probability integral transform, which is flat if calibrated."""
        return diagnostics.pit_of(self._fit)

    def zeros(self) -> pd.DataFrame:
        """The counts of 0 against those that the fit expects."""
        return diagnostics.zeros_of(self._fit)

    def compare_families(self) -> pd.DataFrame:
        """The negative binomial beside the Poisson, by likelihood and AIC."""
        return diagnostics.compare_families(self._fit)

    def rates(self) -> pd.DataFrame:
        """lambda, phi and nu on the last date."""
        return self._fit.last_rates()

    def transmission(self) -> pd.DataFrame:
        """A on the last date: a row for each target and a column for each source."""
        return transmission_of(self._fit).rename_axis(index="target", columns="source")

    def dominant_eigenvalue(self) -> float:
        """Of the epidemic components on the last date. Above 1, cases grow by themselves."""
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
        return dynamics_after(design, parameters, steps)


def summarise(fit: Fit) -> Summary:
    design, inference = fit.design, fit.inference
    settings, dates = design.settings, design.panel.dates
    by_age = f" in {design.group_count} age groups" if design.group_count > 1 else ""
    facts = {
        "Family": settings.family,
        "Terms": f"{settings.slopes} slopes, {settings.intercepts} intercepts, "
        f"shrinkage {settings.shrinkage}",
        "Data": f"{design.locality_count:,} localities{by_age}, "
        f"{dates[0]:%Y-%m-%d} to {dates[-1]:%Y-%m-%d}",
        "Converged": "yes" if fit.converged else "NO",
        "Log-likelihood": f"{fit.loglik:,.2f}",
        "AIC": f"{fit.aic:,.2f}, with {inference.effective_parameters:,.1f} effective parameters",
        "Shares": ", ".join(f"{name} {share:.1%}" for name, share in fit.shares.items()),
    }
    if spreads := inference.departure_sds():
        facts["SD by locality"] = ", ".join(f"{term} {sd:.3g}" for term, sd in spreads.items())
    table = inference.common_table().set_index("term").rename_axis(None).drop(columns="ran_off")
    table = table.rename(columns={"lower": "[0.025", "upper": "0.975]"})
    lines = [
        "Endemic-epidemic model",
        *(f"{name + ':':16}{fact}" for name, fact in facts.items()),
        "",
        table.to_string(float_format="{:.4f}".format),
        "",
        *([] if settings.slopes == "none" else ["Trends are per 100 days."]),
        *(f"Warning: {warning}" for warning in warnings_of(fit)),
        *map(str, notes_on(fit)),
    ]
    return Summary("\n".join(lines))
