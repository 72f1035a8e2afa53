"""The locality model, written out as its formula reads. Arrays are units by time steps.

mu = lambda * x + phi * (w @ x) + nu * e, for the population shares e, and the lagged counts x
after they are mixed among the age groups.
"""

import re
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import betaln, gammaln, xlogy

from epiweave.audit.findings import Unusable
from epiweave.audit.output import OutputWindow
from epiweave.audit.plain_geography import Geography
from epiweave.audit.plain_units import Units
from epiweave.core.arrays import Floats
from epiweave.study.model import COMPONENTS

WEEKDAYS = ("tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
# A rate that has diverged is capped, and a mean is never quite zero.
GREATEST_LOG_RATE, LEAST_MEAN = 600, 1e-200
PSI, POWER = "overdispersion", "contact_power"


class Cells:
    """A window's counts as effects and as causes, and the terms of the log rates."""

    def __init__(self, window: OutputWindow) -> None:
        self.window, self.settings, self.units = window, window.output.study.model, Units(window)
        settings, counts = self.settings, self.units.counts
        self.first = settings.lag + len(settings.lag_weights) - 1
        self.dates = counts.index[self.first :]
        history = counts.ffill() if settings.gaps == "carry" else counts
        lags = [
            (weight / sum(settings.lag_weights), history.shift(lag).to_numpy()[self.first :].T)
            for lag, weight in enumerate(settings.lag_weights, start=settings.lag)
            if weight
        ]
        self.causes: Floats = np.sum([weight * np.nan_to_num(past) for weight, past in lags], 0)
        effects = counts.to_numpy()[self.first :].T
        self.used = ~np.isnan([effects, *(past for _, past in lags)]).any(axis=0)
        self.counts: Floats = np.where(self.used, effects, 0)

    @property
    def population_share(self) -> Floats:
        shares = self.units.shares
        return shares[:, self.first :] if shares.shape[1] > 1 else shares

    def covariate(self, name: str) -> Floats:
        window = self.window
        return self.units.each(window.output.covariates[name][window.steps][self.first :].T)

    def offset(self, component: str) -> Floats:
        names = [name for name, where in self.settings.offsets.items() if component in where]
        return np.prod([self.covariate(name) for name in names], axis=0)

    def values_of(self, parameter: str) -> Floats:
        """Of a term, or of an effect on one."""
        shifted, loading = self.effects.get(parameter, (parameter, np.ones(1)))
        return self.terms[shifted] * loading[:, None]

    @cached_property
    def terms(self) -> dict[str, Floats]:
        """By their labels in coefficients.csv. Each broadcasts against the counts."""
        settings, window = self.settings, self.window
        days = (self.dates - window.counts.index[0]).days.to_numpy(float)
        terms: dict[str, Floats] = {}
        for component in COMPONENTS:
            named: dict[str, Floats] = {"intercept": np.ones(1)}
            if settings.slopes != "none":
                named["trend"] = days / 100
            if component in settings.weekday:
                names = self.dates.day_name().str.lower()
                named |= {day: (names == day).astype(float) for day in WEEKDAYS}
            if settings.seasonality and component in settings.seasonality.components:
                for k in range(1, settings.seasonality.harmonics + 1):
                    angle = 2 * np.pi * k * days / settings.seasonality.period
                    named |= {f"sin{k}": np.sin(angle), f"cos{k}": np.cos(angle)}
            if settings.gravity and component == "between":
                named["gravity"] = np.log(
                    self.units.each(self.units.split(self.population_share).sum(axis=1))
                )
            for name, components in settings.covariates.items():
                if component in components:
                    named[name] = self.covariate(name)
            terms |= {f"{component}.{name}": np.atleast_2d(x) for name, x in named.items()}
        return terms

    @cached_property
    def effects(self) -> dict[str, tuple[str, Floats]]:
        """Those of age groups and smooth fields: what each shifts, and by how much in each unit."""
        settings, groups = self.settings, self.units.groups
        group_of = np.tile(groups, len(self.window.output.ids))

        def by_group(term: str) -> dict[str, tuple[str, Floats]]:
            return {
                f"{term}.group.{group}": (term, 1.0 * (group_of == group)) for group in groups[1:]
            }

        effects: dict[str, tuple[str, Floats]] = {}
        for term in self.terms:
            is_level = name_of(term) == "intercept" and component_of(term) in settings.group_effects
            is_cycle = re.fullmatch(r"(sin|cos)\d+", name_of(term))
            if is_level or (is_cycle and settings.seasonality and settings.seasonality.by_group):
                effects |= by_group(term)
        for component in COMPONENTS if settings.intercepts == "smooth" else ():
            term = f"{component}.intercept"
            effects |= {f"{term}.near.{knot}": (term, bump) for knot, bump in self._bumps.items()}
        is_shifted = settings.overdispersion == "group" and settings.family == "negbin"
        return effects | (by_group(PSI) if is_shifted else {})

    @cached_property
    def _bumps(self) -> dict[str, Floats]:
        """Around the knots that coefficients.csv names."""
        output, terms, prefix = (
            self.window.output,
            self.window.coefficients["term"],
            "within.intercept.near.",
        )
        knots = terms[terms.str.startswith(prefix)].str.removeprefix(prefix).tolist()
        if not knots or not set(knots) <= set(output.ids):
            raise Unusable(
                self.window.files.coefficients, "its smooth fields' knots are no localities"
            )
        lon, lat = np.radians(output.localities[["lon", "lat"]].to_numpy().T)
        points = np.c_[np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]
        chords = np.linalg.norm(points[:, None] - points[output.ids.get_indexer(knots)], axis=2)
        bumps = np.exp(-0.5 * (chords / (1.5 * chords.min(axis=1).max() or 1)) ** 2)
        bumps /= np.sqrt(np.sum(bumps**2, axis=1, keepdims=True))
        return dict(zip(knots, self.units.each(bumps).T, strict=True))

    @property
    def local_terms(self) -> list[str]:
        """Those of which each locality has its own coefficient."""
        settings = self.settings
        own = {"intercept": settings.intercepts != "common", "trend": settings.slopes == "locality"}
        has_psi = settings.overdispersion == "locality" and settings.family == "negbin"
        terms = [term for term in self.terms if own.get(name_of(term))]
        return [*terms, PSI] if has_psi else terms

    @property
    def parameters(self) -> dict[str, bool]:
        """Every common parameter of the search in order, and whether it is estimated."""
        absorbed = self.local_terms if self.settings.shrinkage == "none" else []
        return {term: term not in absorbed for term in [*self.terms, *self.effects]} | {
            "decay": self.settings.coupling != "links",
            PSI: self.settings.family == "negbin" and PSI not in absorbed,
        }

    @property
    def estimates_power(self) -> bool:
        return self.settings.contact_power == "estimate" and self.units.size > 1


class PlainFit:
    """The model at the estimates of coefficients.csv, or at another `power` of the contacts."""

    def __init__(self, cells: Cells, geography: Geography, power: float | None = None) -> None:
        self.cells, self.geography, units = cells, geography, cells.units
        self.estimates = _estimates(cells)
        self.decay, self.power = self.estimates["decay"].iloc[0], power or _power(cells)
        self.psi = np.where(cells.settings.family == "negbin", np.exp(self._by_unit(PSI)), 0.0)
        """For each unit."""
        self.rates = [self._rate(component) for component in COMPONENTS]
        self.mixing = units.mixing(self.power)
        causes = self.mixing @ units.split(cells.causes)
        self.causes = causes.reshape(cells.counts.shape)
        self.pressure = geography.spread(causes, cells.dates, self.decay).reshape(self.causes.shape)
        drivers = (self.causes, self.pressure, cells.population_share)
        self.parts = np.array([rate * x for rate, x in zip(self.rates, drivers, strict=True)])
        """Within, between and travel; zero in the cells that were not fitted."""
        self.parts[:, ~cells.used] = 0
        self.mean = self.parts.sum(axis=0) + LEAST_MEAN

    @property
    def loglik(self) -> float:
        y, mean, psi = self.cells.counts, self.mean, self.psi[:, None]
        positive = y[y > 0]
        if not psi.any():
            return float(np.sum(xlogy(y, mean) - mean) - gammaln(positive + 1).sum())
        # scipy's nbinom takes p = 1 / (1 + psi mean), which rounds to 1 in a quiet locality.
        sizes = np.broadcast_to(1 / psi, y.shape)[y > 0]
        ways = -np.sum(betaln(sizes, positive) + np.log(positive))
        return float(ways + np.sum(xlogy(y, psi * mean) - (y + 1 / psi) * np.log1p(psi * mean)))

    @property
    def last_rates(self) -> list[Floats]:
        """By locality. For phi a case is in each group by the nation's people, else by its own."""
        people = self.cells.units.split(self.cells.population_share[:, -1])
        own, national = people / people.sum(axis=1)[:, None], people.sum(axis=0) / people.sum()
        weights = own @ self.mixing.T, self.mixing @ national, own
        rates = (self.cells.units.split(rate[:, -1]) for rate in self.rates)
        return [np.sum(rate * weight, axis=1) for rate, weight in zip(rates, weights, strict=True)]

    def _by_unit(self, parameter: str) -> Floats:
        values = self.cells.units.each(self.estimates[parameter].to_numpy())
        for effect, (shifted, loading) in self.cells.effects.items():
            values += self.estimates[effect].iloc[0] * loading if shifted == parameter else 0
        return values

    def _rate(self, component: str) -> Floats:
        log_rate = np.zeros(self.cells.counts.shape)
        for term, values in self.cells.terms.items():
            if component_of(term) == component:
                log_rate += self._by_unit(term)[:, None] * values
        return np.exp(np.minimum(log_rate, GREATEST_LOG_RATE)) * self.cells.offset(component)


def component_of(term: str) -> str:
    return term.partition(".")[0]


def name_of(term: str) -> str:
    return term.partition(".")[2]


def _power(cells: Cells) -> float:
    given, table = cells.settings.contact_power, cells.window.coefficients
    if cells.estimates_power:
        return float(table["estimate"][table["term"] == POWER].iloc[0])
    return 1.0 if given == "estimate" else given


def _estimates(cells: Cells) -> pd.DataFrame:
    """A row for each locality and a column for each parameter; 0 for one that the model lacks.

    The overdispersion is in logs, and a locality's own intercept is without its smooth part.
    """
    window, local = cells.window, cells.local_terms
    table, ids = window.coefficients, window.output.ids
    common = [term for term, estimated in cells.parameters.items() if estimated]
    common += [POWER] if cells.estimates_power else []
    rows = [("", term) for term in common] + [(place, term) for place in ids for term in local]
    if list(zip(table["locality"], table["term"], strict=True)) != rows:
        raise Unusable(window.files.coefficients, "its rows are not the terms of the study's model")
    values = table["estimate"].to_numpy(copy=True)
    values[table["term"] == PSI] = np.log(values[table["term"] == PSI])
    estimates = pd.DataFrame(0.0, ids, [*cells.parameters, POWER])
    estimates[common] = values[: len(common)]
    estimates[local] = values[len(common) :].reshape(len(ids), len(local))
    for effect, (shifted, loading) in cells.effects.items():
        estimates[shifted] -= estimates[effect] * loading[:: cells.units.size]
    return estimates
