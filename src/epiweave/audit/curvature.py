"""The slope and curvature of the penalised likelihood at a fit.

They show that the fit is a maximum, and give its standard errors and effective parameters. All is
in the scale of state.json, in which each term lies within -1 and 1.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import digamma, polygamma

from epiweave.arrays import Floats
from epiweave.audit.plain_model import Cells, PlainFit, component_of, name_of
from epiweave.audit.records import Prior
from epiweave.study.model import COMPONENTS

LOG_PSI = -1


class Scale:
    def __init__(self, cells: Cells) -> None:
        labels = list(cells.parameters)
        self.local = [labels.index(term) for term in cells.local_terms]
        self.terms: list[Floats] = []
        self.to_natural = np.eye(len(labels))
        """Takes parameters of this scale to those of coefficients.csv, but for the log of psi."""
        for column, (term, values) in enumerate(cells.terms.items()):
            centre = 0.0
            if name_of(term) in ("gravity", *cells.settings.covariates):
                centre = values.mean() if np.ptp(values) else values.flat[0]
            reach = np.abs(values - centre).max() or 1
            self.terms.append(np.broadcast_to((values - centre) / reach, cells.counts.shape))
            self.to_natural[column, column] = 1 / reach
            intercept = labels.index(f"{component_of(term)}.intercept")
            self.to_natural[intercept, column] -= centre / reach


@dataclass(frozen=True)
class Curvature:
    gain: float
    """What a Newton step would add to the penalised log-likelihood."""
    least: float
    """Positive just if the likelihood falls in every direction."""
    standard_errors: Floats
    """In the order of coefficients.csv; that of psi is of its log."""
    effective_parameters: float


def measure_curvature(
    fit: PlainFit, scale: Scale, prior: Prior, common: Floats, departures: Floats
) -> Curvature:
    gradient, observed, expected = _derivatives(fit, scale)
    free, local = np.flatnonzero(prior.free), scale.local
    covariance, least = _covariance(observed, prior, local)
    shared, own = slice(len(free)), slice(len(free), None)

    slope = np.zeros(covariance.shape[:2])
    slope[:, shared] = (gradient.sum(axis=0) - prior.common * common)[free]
    slope[:, own] = gradient[:, local] - prior.own * departures
    # Settle the localities first, and then the common parameters with what that leaves.
    blocks = observed[:, local][:, :, local] + np.diag(prior.own)
    own_step = np.linalg.solve(blocks, slope[:, own, None])[:, :, 0]
    left = slope[0, shared] - np.einsum("ip,ipq->q", own_step, observed[:, local][:, :, free])
    gain = (np.sum(own_step * slope[:, own]) + left @ covariance[0, shared, shared] @ left) / 2

    to_common = scale.to_natural[np.ix_(free, free)]
    to_own = scale.to_natural[np.ix_(local, [*free, *local])]
    variances = np.r_[
        np.diag(to_common @ covariance[0, shared, shared] @ to_common.T),
        np.einsum("pq,iqr,pr->ip", to_own, covariance, to_own).ravel(),
    ]

    spread = np.diagonal(_covariance(expected, prior, local)[0], axis1=1, axis2=2)
    effective = np.sum(1 - spread[0, shared] * np.array(prior.common)[free])
    effective += np.sum(1 - spread[:, own] * prior.own)
    return Curvature(float(gain), least, np.sqrt(variances), float(effective))


def _covariance(information: Floats, prior: Prior, local: list[int]) -> tuple[Floats, float]:
    """For each locality, that of the common parameters and its departures; and the least curvature.

    A departure adds to a common coefficient, so the two have the same derivatives.
    """
    free = np.flatnonzero(prior.free)
    blocks = information[:, local][:, :, local] + np.diag(prior.own)
    cross = information[:, local][:, :, free]
    response = np.linalg.solve(blocks, cross)
    corner = (information.sum(axis=0) + np.diag(prior.common))[np.ix_(free, free)]
    schur = corner - np.einsum("ipq,ipr->qr", cross, response)

    identity = np.broadcast_to(np.eye(len(free)), (len(blocks), *schur.shape))
    reach = np.concatenate([identity, -response], axis=1)
    covariance = reach @ np.linalg.inv(schur) @ reach.transpose(0, 2, 1)
    covariance[:, len(free) :, len(free) :] += np.linalg.inv(blocks)
    return covariance, min(np.linalg.eigvalsh(m).min(initial=np.inf) for m in (blocks, schur))


def _derivatives(fit: PlainFit, scale: Scale) -> tuple[Floats, Floats, Floats]:
    """Each locality's gradient, and its observed and expected information."""
    cells, psi = fit.cells, fit.psi
    component = np.array([COMPONENTS.index(component_of(t)) for t in [*cells.terms, "between"]])
    alike = component[:, None] == component
    by_decay, by_decay_twice = _decay_terms(fit)

    size, width = len(cells.counts), len(cells.parameters)
    gradient, observed, expected = np.zeros((size, width)), *np.zeros((2, size, width, width))
    in_mean = slice(LOG_PSI)
    for i, (y, mean) in enumerate(zip(cells.counts, fit.mean, strict=True)):
        terms = np.array([*(term[i] for term in scale.terms), by_decay[i]])
        share = fit.parts[:, i] / mean
        jacobian = share[component] * terms  # Of the log of the mean.
        excess = 1 + psi * mean
        score, bend = (y - mean) / excess, mean * (1 + psi * y) / excess**2
        gradient[i, in_mean] = jacobian @ score
        second = jacobian * score @ terms.T * alike
        second[-1, -1] = np.sum(score * share[1] * by_decay_twice[i])
        observed[i, in_mean, in_mean] = jacobian * (bend + score) @ jacobian.T - second
        mixed = jacobian @ (score * psi * mean / excess)
        observed[i, in_mean, LOG_PSI] = observed[i, LOG_PSI, in_mean] = mixed
        expected[i, in_mean, in_mean] = jacobian * (mean / excess) @ jacobian.T
    if psi:
        gradient[0, LOG_PSI], information = _in_log_psi(cells.counts, fit.mean, 1 / psi)
        observed[0, LOG_PSI, LOG_PSI], expected[0, LOG_PSI, LOG_PSI] = information, abs(information)
    return gradient, observed, expected


def _decay_terms(fit: PlainFit) -> list[Floats]:
    """The first and second derivatives of w @ x in the decay, over w @ x."""
    if not fit.cells.parameters["decay"]:
        return [np.zeros(fit.pressure.shape)] * 2
    pressure = np.where(fit.pressure > 0, fit.pressure, np.inf)
    return [w @ fit.cells.causes / pressure for w in fit.geography.derivatives(fit.decay)]


def _in_log_psi(y: Floats, mean: Floats, size: float) -> tuple[float, float]:
    """The log-likelihood's first derivative, and minus its second. `size` is 1 / psi."""
    values, times = np.unique(y[y > 0], return_counts=True)
    first = times @ (digamma(values + size) - digamma(size))
    first += np.sum((mean - y) / (size + mean) - np.log1p(mean / size))
    second = times @ (polygamma(1, values + size) - polygamma(1, size))
    second += np.sum(mean / (size * (size + mean)) - (mean - y) / (size + mean) ** 2)
    return -size * first, -size * first - size**2 * second
