"""Standard errors, intervals and effective parameters, from the curvature at the maximum."""

from functools import cached_property
from statistics import NormalDist

import numpy as np
import pandas as pd

from epiweave.arrays import Bools, Floats
from epiweave.model.arrow import Arrow
from epiweave.model.design import DECAY, LOG_PSI, Design
from epiweave.model.solution import Solution

# A parameter has run off when the data leave its rate open by a factor of e^100 across the
# window. That is how a maximum at infinity looks from where the gradient has vanished.
RAN_OFF_SE = 100.0


class Inference:
    def __init__(self, design: Design, solution: Solution) -> None:
        self.design, self.solution = design, solution

    @cached_property
    def arrow(self) -> Arrow:
        return Arrow(self.solution.derivatives.observed, self.design.varying, self.solution.prior)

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
        arrow = Arrow(self.solution.derivatives.expected, self.design.varying, prior)
        common = 1 - np.diag(arrow.common_covariance) * prior.common[prior.free]
        return float(common.sum() + np.sum(1 - arrow.own_variances() * prior.own))

    def by_locality(self) -> Floats:
        """Every locality's parameters, on the terms' own scale."""
        parameters = np.tile(self.solution.common, (len(self.solution.departures), 1))
        parameters[:, self.design.varying] += self.solution.departures
        return parameters @ self.design.to_natural.T

    def departure_sds(self) -> dict[str, float]:
        """The prior's estimated spread of each term among the localities; none if unshrunk."""
        scales = np.diag(self.design.to_natural)
        return {
            self.design.labels[column]: float(scales[column] / np.sqrt(precision))
            for column, precision in zip(self.design.varying, self.solution.prior.own, strict=True)
            if precision
        }

    def common_table(self, level: float = 0.95) -> pd.DataFrame:
        to_natural = self.design.to_natural
        table = _wald(
            to_natural @ self.solution.common,
            np.diag(to_natural @ self.covariance @ to_natural.T),
            level,
        )
        # The interval of the overdispersion is symmetric in its log.
        psi, ends = table.index[LOG_PSI], ["estimate", "lower", "upper"]
        table.loc[psi, ends] = np.exp(np.minimum(table.loc[psi, ends], 700))
        table.loc[psi, "se"] *= table.loc[psi, "estimate"]
        table.insert(0, "term", self.design.labels)
        return table.assign(ran_off=self.common_ran_off)[self.solution.prior.free]

    def locality_table(self, level: float = 0.95) -> pd.DataFrame:
        """The common coefficient plus the departure, for each term that varies by locality."""
        varying, ids = self.design.varying, self.design.panel.ids
        to_natural = self.design.to_natural[varying]
        # A departure is -response @ (the common error), plus an error of its own.
        through_common = to_natural - to_natural[:, varying] @ self.response
        own = to_natural[:, varying] @ self.arrow.block_inverses * to_natural[:, varying]
        variances = np.sum(through_common @ self.covariance * through_common, 2) + own.sum(2)
        table = _wald(self.by_locality()[:, varying].ravel(), variances.ravel(), level)
        table.insert(0, "locality", ids.repeat(len(varying)))
        table.insert(1, "term", [self.design.labels[column] for column in varying] * len(ids))
        return table.assign(ran_off=self.own_ran_off.ravel())

    @property
    def common_ran_off(self) -> Bools:
        if not self._unshrunk:
            return np.full(len(self.solution.common), False)
        return np.diag(self.covariance) > RAN_OFF_SE**2

    @property
    def own_ran_off(self) -> Bools:
        if not self._unshrunk:
            return np.full(self.solution.departures.shape, False)
        return self.arrow.own_variances() > RAN_OFF_SE**2

    @property
    def decay_se(self) -> float:
        return float(np.sqrt(self.covariance[DECAY, DECAY]))

    def draw(self, rng: np.random.Generator) -> Floats:
        """Like `by_locality`, but drawn from the normal approximation around the fit."""
        own_root, common_root = self._roots
        error = common_root @ rng.standard_normal(len(common_root))
        own_error = (own_root @ rng.standard_normal((*own_root.shape[:2], 1)))[:, :, 0]
        errors = np.tile(error, (len(own_root), 1))
        errors[:, self.design.varying] += own_error - self.response @ error
        return self.by_locality() + errors @ self.design.to_natural.T

    @cached_property
    def _roots(self) -> tuple[Floats, Floats]:
        return _square_root(self.arrow.block_inverses), _square_root(self.covariance)

    @property
    def _unshrunk(self) -> bool:
        return self.design.settings.shrinkage == "none"


def _square_root(covariances: Floats) -> Floats:
    values, vectors = np.linalg.eigh(covariances)
    return vectors * np.sqrt(np.maximum(values, 0))[..., None, :]


def _wald(estimates: Floats, variances: Floats, level: float) -> pd.DataFrame:
    se = np.sqrt(np.maximum(variances, 0))
    reach = NormalDist().inv_cdf((1 + level) / 2) * se
    return pd.DataFrame(
        {"estimate": estimates, "se": se, "lower": estimates - reach, "upper": estimates + reach}
    )
