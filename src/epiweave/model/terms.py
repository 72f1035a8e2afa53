"""The terms of the three log-linear rates: log rate = sum of coefficient * term."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from epiweave.core.arrays import Floats
from epiweave.study.model import COMPONENTS, ModelSettings

TREND_DAYS = 100
# Monday is the reference.
WEEKDAYS = ("tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


@dataclass(frozen=True)
class Term:
    component: int
    """0 within, 1 between, 2 travel."""
    name: str
    values: Floats
    """Units by time steps, with one row or one column where it is the same for all."""
    by_locality: bool = False
    """Whether each locality departs from the common coefficient."""
    centred: bool = False
    """Whether the optimiser sees it less its mean, to keep it apart from the intercept."""

    @property
    def label(self) -> str:
        return f"{COMPONENTS[self.component]}.{self.name}"

    @property
    def is_seasonal(self) -> bool:
        return self.name[:3] in ("sin", "cos") and self.name[3:].isdecimal()

    def at(self, steps: slice) -> "Term":
        return replace(self, values=self.values[:, steps]) if self.values.shape[1] > 1 else self


def build_terms(
    settings: ModelSettings,
    dates: pd.DatetimeIndex,
    origin: pd.Timestamp,
    population_share: Floats,
    covariates: Mapping[str, Floats],
) -> list[Term]:
    """The terms at `dates`. Time counts from `origin`; the arrays are shaped as `Term.values`."""
    days = np.atleast_2d((dates - origin).days.to_numpy(dtype=float))

    def terms_of(k: int) -> Iterator[Term]:
        component = COMPONENTS[k]
        yield Term(k, "intercept", np.ones((1, 1)), settings.intercepts != "common")
        if settings.slopes != "none":
            yield Term(k, "trend", days / TREND_DAYS, settings.slopes == "locality")
        if component in settings.weekday:
            for number, name in enumerate(WEEKDAYS, start=1):
                yield Term(k, name, np.atleast_2d(dates.day_of_week == number).astype(float))
        if settings.seasonality and component in settings.seasonality.components:
            for harmonic in range(1, settings.seasonality.harmonics + 1):
                angle = 2 * np.pi * harmonic * days / settings.seasonality.period
                yield Term(k, f"sin{harmonic}", np.sin(angle))
                yield Term(k, f"cos{harmonic}", np.cos(angle))
        if settings.gravity and component == "between":
            yield Term(k, "gravity", np.log(population_share), centred=True)
        for name, components in settings.covariates.items():
            if component in components:
                yield Term(k, name, covariates[name], centred=True)

    return [term for k in range(3) for term in terms_of(k)]


def rates_of(
    terms: list[Term], coefficients: Floats, offsets: Mapping[int, Floats] | None = None
) -> list[Floats]:
    """lambda, phi and nu. `coefficients` has a column a term, and one row or one a unit."""
    log_rates = [np.zeros((1, 1))] * 3
    for term, column in zip(terms, coefficients.T, strict=False):
        log_rates[term.component] = log_rates[term.component] + column[:, None] * term.values
    # The cap keeps rates finite where a plain maximum-likelihood fit has diverged.
    rates = [np.exp(np.minimum(each, 600, out=each), out=each) for each in log_rates]
    for k, offset in (offsets or {}).items():
        rates[k] = rates[k] * offset
    return rates
