"""The slope and curvature of the penalised likelihood at a fit.

They show that the fit is a maximum, and give its standard errors and effective parameters. All is
in the scale of state.json, in which each term lies within -1 and 1.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import digamma, polygamma

from epiweave.audit.plain_model import PSI, Cells, PlainFit, component_of, name_of
from epiweave.audit.records import PriorRecord
from epiweave.core.arrays import Floats
from epiweave.study.model import COMPONENTS


class Scale:
    def __init__(self, cells: Cells) -> None:
        labels = list(cells.parameters)
        self.local = [labels.index(term) for term in cells.local_terms]
        self.terms: dict[str, Floats] = {}
        self.to_natural = np.eye(len(labels))
        """Takes parameters of this scale to those of coefficients.csv, but for the log of psi."""
        for column, (term, values) in enumerate(cells.terms.items()):
            centre = 0.0
            if name_of(term) in ("gravity", *cells.settings.covariates):
                centre = values.mean() if np.ptp(values) else values.flat[0]
            reach = np.abs(values - centre).max() or 1
            self.terms[term] = np.broadcast_to((values - centre) / reach, cells.counts.shape)
            self.to_natural[column, column] = 1 / reach
            intercept = labels.index(f"{component_of(term)}.intercept")
            self.to_natural[intercept, column] -= centre / reach

        self.loadings = np.zeros((len(cells.counts), len(labels)))
        """How much each parameter adds, in each unit, to the one that it `shifts`."""
        self.shifts = []
        for column, label in enumerate(labels):
            shifted, self.loadings[:, column] = cells.effects.get(label, (label, 1.0))
            self.shifts.append(shifted)
            self.to_natural[column, column] = np.diag(self.to_natural)[labels.index(shifted)]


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
    fit: PlainFit, scale: Scale, prior: PriorRecord, common: Floats, departures: Floats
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
    # A locality's own coefficient has its smooth part in it.
    effects = np.isin(list(fit.cells.parameters), list(fit.cells.effects))
    is_added = effects & (np.array(scale.shifts)[local][:, None] == scale.shifts)
    to_own = scale.to_natural[local] + is_added * scale.loadings[:: fit.cells.units.size, None]
    to_own = to_own[:, :, [*free, *local]]
    variances = np.r_[
        np.diag(to_common @ covariance[0, shared, shared] @ to_common.T),
        np.sum(to_own @ covariance * to_own, axis=2).ravel(),
    ]

    spread = np.diagonal(_covariance(expected, prior, local)[0], axis1=1, axis2=2)
    effective = np.sum(1 - spread[0, shared] * np.array(prior.common)[free])
    effective += np.sum(1 - spread[:, own] * prior.own)
    return Curvature(float(gain), least, np.sqrt(variances), float(effective))


def _covariance(information: Floats, prior: PriorRecord, local: list[int]) -> tuple[Floats, float]:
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
    cells, units, shifts = fit.cells, fit.cells.units, np.array(scale.shifts)
    in_psi, decay = shifts == PSI, scale.shifts.index("decay")
    named = ["between" if name in ("decay", PSI) else component_of(name) for name in shifts]
    component = np.array([COMPONENTS.index(name) for name in named])
    alike = component[:, None] == component
    by_decay, by_decay_twice = _decay_terms(fit)
    values = scale.terms | {"decay": by_decay, PSI: np.broadcast_to(0.0, by_decay.shape)}

    size, width = len(cells.counts) // units.size, len(shifts)
    gradient, observed, expected = np.zeros((size, width)), *np.zeros((2, size, width, width))
    for unit, (y, mean, psi) in enumerate(zip(cells.counts, fit.mean, fit.psi, strict=True)):
        i, loading = unit // units.size, scale.loadings[unit]
        terms = np.array([values[name][unit] for name in shifts]) * loading[:, None]
        share = fit.parts[:, unit] / mean
        jacobian = share[component] * terms  # Of the log of the mean.
        excess = 1 + psi * mean
        score, bend = (y - mean) / excess, mean * (1 + psi * y) / excess**2
        gradient[i] += jacobian @ score
        second = jacobian * score @ terms.T * alike
        second[decay, decay] = np.sum(score * share[1] * by_decay_twice[unit])
        mixed = np.outer(jacobian @ (score * psi * mean / excess), loading * in_psi)
        observed[i] += jacobian * (bend + score) @ jacobian.T - second + mixed + mixed.T
        expected[i] += jacobian * (mean / excess) @ jacobian.T

    locality, group = np.divmod(np.arange(len(cells.counts)), units.size)
    sharing = locality if PSI in cells.local_terms else group * (in_psi.sum() > 1)
    for number in np.unique(sharing) if fit.psi.any() else ():
        rows = np.flatnonzero(sharing == number)
        slope, information = _in_log_psi(cells.counts[rows], fit.mean[rows], 1 / fit.psi[rows[0]])
        i, loading = locality[rows[0]], scale.loadings[rows[0]] * in_psi
        gradient[i] += slope * loading
        observed[i] += information * np.outer(loading, loading)
        expected[i] += abs(information) * np.outer(loading, loading)
    return gradient, observed, expected


def _decay_terms(fit: PlainFit) -> list[Floats]:
    """The first and second derivatives of w @ x in the decay, over w @ x."""
    if not fit.cells.parameters["decay"]:
        return [np.zeros(fit.pressure.shape)] * 2
    pressure, causes = (
        np.where(fit.pressure > 0, fit.pressure, np.inf),
        fit.cells.units.split(fit.causes),
    )
    products = fit.geography.derivatives(causes, fit.decay)
    return [product.reshape(pressure.shape) / pressure for product in products]


def _in_log_psi(y: Floats, mean: Floats, size: float) -> tuple[float, float]:
    """The log-likelihood's first derivative, and minus its second. `size` is 1 / psi."""
    values, times = np.unique(y[y > 0], return_counts=True)
    first = times @ (digamma(values + size) - digamma(size))
    first += np.sum((mean - y) / (size + mean) - np.log1p(mean / size))
    second = times @ (polygamma(1, values + size) - polygamma(1, size))
    second += np.sum(mean / (size * (size + mean)) - (mean - y) / (size + mean) ** 2)
    return -size * first, -size * first - size**2 * second
