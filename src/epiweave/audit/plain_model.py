"""The locality model, written out as its formula reads. Arrays are localities by time steps.

mu = lambda * x + phi * (w @ x) + nu * e, for the lagged counts x and population shares e.
"""

from functools import cached_property

import numpy as np
import pandas as pd
from scipy.sparse import csgraph, csr_array
from scipy.special import betaln, gammaln, xlogy

from epiweave.arrays import Floats
from epiweave.audit.findings import Unusable
from epiweave.audit.output import Output, Window
from epiweave.study.model import COMPONENTS

EARTH_RADIUS_KM = 6371.0088
COINCIDENT_KM, SET_APART_KM = 0.001, 0.1
WEEKDAYS = ("tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
# A rate that has run off is capped, and a mean is never quite zero.
GREATEST_LOG_RATE, LEAST_MEAN = 600, 1e-200


class Geography:
    """w, with a row for each target and a column for each source."""

    def __init__(self, output: Output) -> None:
        self.output, self.kind = output, output.study.model.coupling
        self._latest: tuple[float, Floats] | None = None

    @cached_property
    def distances(self) -> Floats:
        """In km or in hops; infinite where there is no link."""
        if self.kind == "hops":
            found = csgraph.shortest_path(csr_array(self._links), directed=False, unweighted=True)
        else:
            lon, lat = np.radians(self.output.localities[["lon", "lat"]].to_numpy().T)
            haversine = np.sin((lon[:, None] - lon) / 2) ** 2 * np.outer(np.cos(lat), np.cos(lat))
            haversine += np.sin((lat[:, None] - lat) / 2) ** 2
            found = 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1)))
            found[found < COINCIDENT_KM] = SET_APART_KM
        np.fill_diagonal(found, np.inf)
        return found

    def shares(self, decay: float) -> Floats:
        if self.kind == "links":
            return _by_source(self._links)
        if self._latest is None or self._latest[0] != decay:
            weights = np.exp(-decay * self._log_distances) * np.isfinite(self.distances)
            self._latest = decay, _by_source(weights)
        return self._latest[1]

    def derivatives(self, decay: float) -> tuple[Floats, Floats]:
        """The first and second of w in the decay."""
        shares = self.shares(decay)
        nearness = np.sum(shares * self._log_distances, axis=0) - self._log_distances
        first = shares * nearness
        second = first * nearness
        return first, second - shares * second.sum(axis=0)

    @cached_property
    def _log_distances(self) -> Floats:
        return np.where(np.isfinite(self.distances), np.log(self.distances), 0)

    @cached_property
    def _links(self) -> Floats:
        links, ids = self.output.links, self.output.ids
        if not links[["source", "target"]].isin(set(ids)).all(axis=None):
            raise Unusable(self.output.files.links, "names an unknown locality")
        matrix = np.zeros((len(ids), len(ids)))
        matrix[ids.get_indexer(links["target"]), ids.get_indexer(links["source"])] = links["weight"]
        np.fill_diagonal(matrix, 0)
        return matrix


class Cells:
    """A window's counts as effects and as causes, and the terms of the log rates."""

    def __init__(self, window: Window) -> None:
        self.window, self.settings = window, window.output.study.model
        settings, counts = self.settings, window.counts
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

    @cached_property
    def population_share(self) -> Floats:
        """As a column. A locality without people counts as the smallest that has some."""
        people = self.window.output.localities[["population"]].to_numpy()
        people = np.maximum(people, people[people > 0].min())
        return people / people.sum()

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
                named["gravity"] = np.log(self.population_share)
            for name, components in settings.covariates.items():
                if component in components:
                    named[name] = window.output.covariates[name][window.steps][self.first :].T
            terms |= {f"{component}.{name}": np.atleast_2d(x) for name, x in named.items()}
        return terms

    @property
    def local_terms(self) -> list[str]:
        """Those of which each locality has its own coefficient."""
        choices = {"intercept": self.settings.intercepts, "trend": self.settings.slopes}
        return [term for term in self.terms if choices.get(name_of(term)) == "locality"]

    @property
    def parameters(self) -> dict[str, bool]:
        """Every common parameter in order, and whether it is estimated."""
        absorbed = self.local_terms if self.settings.shrinkage == "none" else []
        return {term: term not in absorbed for term in self.terms} | {
            "decay": self.settings.coupling != "links",
            "overdispersion": self.settings.family == "negbin",
        }


class PlainFit:
    """The model at the estimates of coefficients.csv."""

    def __init__(self, cells: Cells, geography: Geography) -> None:
        self.cells, self.geography = cells, geography
        self.estimates = _estimates(cells)
        self.decay, self.psi = self.estimates[["decay", "overdispersion"]].iloc[0]
        self.rates = [self._rate(component) for component in COMPONENTS]
        self.pressure = geography.shares(self.decay) @ cells.causes
        drivers = (cells.causes, self.pressure, cells.population_share)
        self.parts = np.array([rate * x for rate, x in zip(self.rates, drivers, strict=True)])
        """Within, between and travel; zero in the cells that were not fitted."""
        self.parts[:, ~cells.used] = 0
        self.mean = self.parts.sum(axis=0) + LEAST_MEAN

    @property
    def loglik(self) -> float:
        y, mean, psi = self.cells.counts, self.mean, self.psi
        positive = y[y > 0]
        if not psi:
            return float(np.sum(xlogy(y, mean) - mean) - gammaln(positive + 1).sum())
        # scipy's nbinom takes p = 1 / (1 + psi mean), which rounds to 1 in a quiet locality.
        ways = -np.sum(betaln(1 / psi, positive) + np.log(positive))
        return float(ways + np.sum(xlogy(y, psi * mean) - (y + 1 / psi) * np.log1p(psi * mean)))

    def _rate(self, component: str) -> Floats:
        log_rate = np.zeros(self.cells.counts.shape)
        for term, values in self.cells.terms.items():
            if component_of(term) == component:
                log_rate += self.estimates[[term]].to_numpy() * values
        return np.exp(np.minimum(log_rate, GREATEST_LOG_RATE))


def component_of(term: str) -> str:
    return term.partition(".")[0]


def name_of(term: str) -> str:
    return term.partition(".")[2]


def _estimates(cells: Cells) -> pd.DataFrame:
    """A row for each locality and a column for each parameter; 0 for one that the model lacks."""
    window, local = cells.window, cells.local_terms
    table, ids = window.coefficients, window.output.ids
    common = [term for term, estimated in cells.parameters.items() if estimated]
    rows = [("", term) for term in common] + [(place, term) for place in ids for term in local]
    if list(zip(table["locality"], table["term"], strict=True)) != rows:
        raise Unusable(window.files.coefficients, "its rows are not the terms of the study's model")
    values = table["estimate"].to_numpy()
    estimates = pd.DataFrame(0.0, ids, list(cells.parameters))
    estimates[common] = values[: len(common)]
    estimates[local] = values[len(common) :].reshape(len(ids), len(local))
    return estimates


def _by_source(weights: Floats) -> Floats:
    totals = weights.sum(axis=0)
    return weights / np.where(totals > 0, totals, 1)
