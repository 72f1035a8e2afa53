"""A model set up on data frames, and not yet fitted."""

from datetime import date
from typing import Any

import pandas as pd

from epiweave.api.results import Results
from epiweave.core.errors import InputError
from epiweave.inputs.frames import panel_from_frames
from epiweave.model.fit import fit_panel
from epiweave.study.loading import validated
from epiweave.study.model import ModelSettings


class EndemicEpidemic:
    """The locality model of Najem et al. (2022). Every repair to the counts is in `quality`.

        Y[i,t] ~ NegBin(mu, variance mu (1 + psi mu))
        mu = lambda[i,t] Y[i,t-1] + phi[i,t] sum_j w[i,j] Y[j,t-1] + nu[i,t] e[i]

    Args:
        cases: The columns `date`, `locality` and `cases`, with `group` for age groups; or a date
            index and a column for each locality. NaN is a missing count.
        localities: The columns `locality`, `population`, `lon` and `lat`.
        links, covariate_values: Like a study's `links` and `covariates` files.
        start, end: The first and last dates to use.
        population: By `group`, for age groups. A column `date`, here or in `links`, makes it
            change.
        contacts: A square frame of the contacts between age groups.
        options: The keys of a study's `cases` section, such as `cumulative`.
        **settings: The keys of a study's `model` section, such as `slopes="common"`.
    """

    def __init__(
        self,
        cases: pd.DataFrame,
        localities: pd.DataFrame,
        *,
        links: pd.DataFrame | None = None,
        covariate_values: pd.DataFrame | None = None,
        start: date | str | None = None,
        end: date | str | None = None,
        population: pd.DataFrame | None = None,
        contacts: pd.DataFrame | None = None,
        options: dict[str, Any] | None = None,
        **settings: Any,
    ) -> None:
        self.settings = validated(ModelSettings, settings, "EndemicEpidemic")
        if (links is None) != (self.settings.coupling == "distance"):
            raise InputError("Give `links` together with `coupling='links'` or `coupling='hops'`.")
        if (covariate_values is None) == bool(self.settings.columns):
            raise InputError(
                "Give `covariate_values` together with `covariates` or `offsets`, which say where "
                "each acts, as in covariates={'lockdown': ['within', 'between']}."
            )
        inputs = panel_from_frames(
            cases,
            localities,
            links=links,
            covariates=covariate_values,
            population=population,
            contacts=contacts,
            model=self.settings,
            options=options,
            start=as_day(start, "start"),
            end=as_day(end, "end"),
        )
        self.panel, self.quality = inputs.panel, inputs.quality
        if self.panel.groups and contacts is None and self.settings.mixing == "contacts":
            raise InputError("Age groups need `contacts`, or `mixing='homogeneous'`.")
        if self.settings.coupling == "hops" and "date" in getattr(links, "columns", ()):
            raise InputError("`coupling='hops'` needs one adjacency. Drop the links' `date`.")

    def fit(self) -> Results:
        """Fit all dates as one window. Gives a `RuntimeWarning` if the fit does not converge."""
        return Results(fit_panel(self.panel, self.settings))


def as_day(given: date | str | None, name: str) -> date | None:
    try:
        return date.fromisoformat(given) if isinstance(given, str) else given
    except ValueError:
        raise InputError(f"`{name}` is {given!r}. Write it as 2020-02-21.") from None
