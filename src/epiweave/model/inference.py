"""Standard errors, intervals and effective parameters, from the curvature at the maximum."""

from functools import cached_property
from statistics import NormalDist

import numpy as np
import pandas as pd

from epiweave.core.arrays import Bools, Floats
from epiweave.model.arrow import Arrow
from epiweave.model.design import DECAY, Design
from epiweave.model.solution import Solution
from epiweave.study.model import COMPONENTS

# A parameter has diverged when the data leave its rate open by a factor of e^100 across the
# window. That is how a maximum at infinity looks from where the gradient has vanished.
DIVERGED_SE = 100.0
# These are estimated as logs, in which their intervals are symmetric.
LOGGED = ("overdispersion", "contact_power")


class Inference:
    def __init__(self, design: Design, solution: Solution) -> None:
        self.design, self.solution = design, solution

    @cached_property
    def arrow(self) -> Arrow:
        return Arrow(self.solution.derivatives.observed, self.design, self.solution.prior)

    @cached_property
    def covariance(self) -> Floats:
        """In the optimiser's scale, and zero for a parameter that is not estimated."""
        free = self.solution.prior.free
        covariance = np.zeros((len(free), len(free)))
        covariance[np.ix_(free, free)] = self.arrow.common_covariance
        return covariance

    @cached_property
    def response(self) -> Floats:
        """The arrow's, with the columns of `covariance`."""
        free = self.solution.prior.free
        response = np.zeros((*self.solution.departures.shape, len(free)))
        response[:, :, free] = self.arrow.response
        return response

    @cached_property
    def effective_parameters(self) -> float:
        """The trace of (F + P)^-1 F, for expected information F and prior precision P."""
        prior = self.solution.prior
        arrow = Arrow(self.solution.derivatives.expected, self.design, prior)
        common = 1 - np.diag(arrow.common_covariance) * prior.common[prior.free]
        own = np.sum(1 - arrow.own_variances() * prior.own)
        return float(common.sum() + own + bool(self.solution.power))

    def by_locality(self) -> Floats:
        """Every unit's parameters, on the terms' own scale."""
        return self._by_unit(self.solution.common, self.solution.departures)

    def _by_unit(self, common: Floats, departures: Floats) -> Floats:
        design = self.design
        parameters = design.effects.apply(common) + np.zeros((len(design.counts), 1))
        parameters[:, design.varying] += departures.repeat(design.group_count, axis=0)
        return parameters @ design.to_natural.T

    @cached_property
    def _to_natural(self) -> Floats:
        """`Design.to_natural` for the common parameters. An effect has the scale of its term."""
        design = self.design
        scales = np.diag(design.to_natural)
        matrix = np.diag(np.insert(scales, -2, scales[design.effects.columns]))
        matrix[np.ix_(design.unshifted, design.unshifted)] = design.to_natural
        return matrix

    def departure_sds(self) -> dict[str, float]:
        """The prior's estimated spread of each term among the localities; none if unshrunk."""
        scales, columns = np.diag(self._to_natural), self.design.unshifted[self.design.varying]
        return {
            self.design.labels[column]: float(scales[column] / np.sqrt(precision))
            for column, precision in zip(columns, self.solution.prior.own, strict=True)
            if precision
        }

    def field_sds(self) -> dict[str, float]:
        """The same for the smooth part of each component's level."""
        precisions = (self.solution.prior.common[field[0]] for field in self.design.effects.fields)
        return {name: float(p**-0.5) for name, p in zip(COMPONENTS, precisions, strict=False)}

    def common_table(self, level: float = 0.95) -> pd.DataFrame:
        to_natural, solution = self._to_natural, self.solution
        variances = np.diag(to_natural @ self.covariance @ to_natural.T)
        table = _wald(self.design.labels, to_natural @ solution.common, variances, level)
        table = table.assign(ran_off=self.common_diverged)[solution.prior.free]
        if not (power := solution.power):
            return table
        last = _wald(["contact_power"], np.log([power.estimate]), np.square([power.log_se]), level)
        return pd.concat([table, last.assign(ran_off=False)])

    def locality_table(self, level: float = 0.95) -> pd.DataFrame:
        """For each term that varies by locality, its coefficient there, in the first age group."""
        design, ids = self.design, self.design.panel.ids
        varying, firsts = design.varying, slice(None, None, design.group_count)
        to_natural = design.to_natural[varying]
        # A departure is -response @ (the common error), plus an error of its own.
        shape = len(ids), *to_natural.shape
        through_common = design.effects.of(firsts).widen(np.broadcast_to(to_natural, shape))
        through_common = through_common - to_natural[:, varying] @ self.response
        own = to_natural[:, varying] @ self.arrow.block_inverses * to_natural[:, varying]
        variances = np.sum(through_common @ self.covariance * through_common, 2) + own.sum(2)
        terms = [design.labels[column] for column in design.unshifted[varying]] * len(ids)
        table = _wald(terms, self.by_locality()[firsts, varying].ravel(), variances.ravel(), level)
        table.insert(0, "locality", ids.repeat(len(varying)))
        return table.assign(ran_off=self.own_diverged.ravel())

    @property
    def common_diverged(self) -> Bools:
        if not self._unshrunk:
            return np.full(len(self.solution.common), False)
        return np.diag(self.covariance) > DIVERGED_SE**2

    @property
    def own_diverged(self) -> Bools:
        if not self._unshrunk:
            return np.full(self.solution.departures.shape, False)
        return self.arrow.own_variances() > DIVERGED_SE**2

    @property
    def decay_se(self) -> float:
        return float(np.sqrt(self.covariance[DECAY, DECAY]))

    def draw(self, rng: np.random.Generator) -> Floats:
        """Like `by_locality`, but drawn from the normal approximation around the fit."""
        own_root, common_root = self._roots
        error = common_root @ rng.standard_normal(len(common_root))
        own_error = (own_root @ rng.standard_normal((*own_root.shape[:2], 1)))[:, :, 0]
        return self.by_locality() + self._by_unit(error, own_error - self.response @ error)

    @cached_property
    def _roots(self) -> tuple[Floats, Floats]:
        return _square_root(self.arrow.block_inverses), _square_root(self.covariance)

    @property
    def _unshrunk(self) -> bool:
        return self.design.settings.shrinkage == "none"


def _square_root(covariances: Floats) -> Floats:
    values, vectors = np.linalg.eigh(covariances)
    return vectors * np.sqrt(np.maximum(values, 0))[..., None, :]


def _wald(terms: list[str], estimates: Floats, variances: Floats, level: float) -> pd.DataFrame:
    se = np.sqrt(np.maximum(variances, 0))
    reach = NormalDist().inv_cdf((1 + level) / 2) * se
    values = np.array([estimates, estimates - reach, estimates + reach])
    in_logs = np.isin(terms, LOGGED)
    values[:, in_logs] = np.exp(np.minimum(values[:, in_logs], 700))
    se = np.where(in_logs, se * values[0], se)
    columns = {"estimate": values[0], "se": se, "lower": values[1], "upper": values[2]}
    return pd.DataFrame({"term": terms, **columns})
