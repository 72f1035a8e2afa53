"""A model set up on data frames, and not yet fitted."""

from datetime import date
from typing import Any

import pandas as pd
from pydantic import ValidationError

from epiweave.api.results import Results
from epiweave.core.errors import InputError
from epiweave.inputs.frames import panel_from_frames
from epiweave.model.fit import fit_panel
from epiweave.study.loading import describe_faults
from epiweave.study.model import ModelSettings


class EndemicEpidemic:
    """The locality model of Najem et al. (2022).

        Y[i,t] ~ NegBin(mu, variance mu (1 + psi mu))
        mu = lambda[i,t] Y[i,t-1] + phi[i,t] sum_j w[i,j] Y[j,t-1] + nu[i,t] e[i]

    `cases` has the columns `date`, `locality` and `cases`, or a date index and a column for each
    locality; NaN is a missing count. `localities` has `locality`, `population`, `lon` and `lat`.
    `links` and `covariate_values` are frames like the study's `links` and `covariates` files.
    For age groups, `cases` and `population` have a column `group`, and `contacts` is a square
    frame. A column `date` in `population` or `links` makes them change.
    `settings` are the keys of a study's `model` section, such as `slopes="common"`, and
    `options` those of its `cases` section, such as `cumulative`.
    Every repair to the counts is listed in `quality`.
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
        try:
            self.settings = ModelSettings(**settings)
        except ValidationError as error:
            raise InputError("\n".join(describe_faults(error, "EndemicEpidemic"))) from None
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
