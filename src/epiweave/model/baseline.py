"""What spread within and between localities each add to a model of imported cases alone.

Four nested models are fitted by maximum likelihood. Each has the study's family and terms, with
coefficients that all localities share, so that a gain is owed to a component and to nothing else.
The endemic-only one is a GLM, and is statsmodels'. The decay stays at the study's own estimate.

Each parameter counts as one, the decay too. Spread can also stand in for waves that the terms miss.
Of a large panel, 20,000 zeros and 20,000 other counts are fitted, with weights, but every
log-likelihood is of all the counts. On the default study it falls 13 to 64 short of a fit to all,
beside gains of 40,000 or more.
"""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.linalg import qr
from scipy.optimize import minimize, minimize_scalar
from scipy.special import betaln, digamma, gammaln, xlogy

from epiweave.core.arrays import Floats, Ints
from epiweave.model.fit import Fit

WITHIN, BETWEEN, ENDEMIC = range(3)
MODELS = {
    "endemic": (ENDEMIC,),
    "endemic + within": (WITHIN, ENDEMIC),
    "endemic + between": (BETWEEN, ENDEMIC),
    "endemic + within + between": (WITHIN, BETWEEN, ENDEMIC),
}
OWN = "the study's model"
COLUMNS = ["model", "loglik", "parameters", "aic", "aic_gain", "converged", "fitted_share"]

# A larger panel is fitted on so many of its zeros and so many of its other counts.
SAMPLED_COUNTS = 20_000
COUNTS_AT_ONCE = 2**18
LOG_PSI_RANGE = (-12.0, 8.0)
GREATEST_LOG_RATE = 200.0
# Converged: one more step would add less than this to the log-likelihood, for each count fitted.
GAIN_TOLERANCE = 1e-7


@dataclass(frozen=True)
class CountSample:
    """Counts, with what explains each."""

    counts: Floats
    weight: Floats
    """How many counts of the panel each stands for."""
    drivers: Floats
    """A row for each component."""
    terms: Floats
    """A row for each term."""
    component: Ints
    """Of each term."""

    def parts(self, components: tuple[int, ...], coefficients: Floats) -> Floats:
        """The mean's components; zero for one that the model lacks."""
        parts = np.zeros(self.drivers.shape)
        for k in components:
            log_rate = (coefficients * (self.component == k)) @ self.terms
            parts[k] = self.drivers[k] * np.exp(
                log_rate.clip(-GREATEST_LOG_RATE, GREATEST_LOG_RATE)
            )
        return parts

    def estimable(self, component: int) -> Ints:
        """The component's terms, less those that others determine on the counts it can explain."""
        rows = np.flatnonzero(self.component == component)
        values = self.terms[rows][:, self.drivers[component] > 0]
        if not values.size:
            return rows[:0]
        sizes = np.linalg.norm(values, axis=1, keepdims=True)
        triangle, order = qr((values / np.where(sizes > 0, sizes, 1)).T, mode="r", pivoting=True)
        return rows[np.sort(order[: np.sum(np.abs(np.diag(triangle)) > 1e-8)])]


@dataclass(frozen=True)
class Estimate:
    components: tuple[int, ...]
    coefficients: Floats
    """Of every term; zero where it is not estimated."""
    free: Ints
    psi: float
    converged: bool


def compare_components(fit: Fit, seed: int) -> pd.DataFrame:
    """A row for each of MODELS, with its estimates. Every log-likelihood is of all the counts."""
    design = fit.design
    cells = np.flatnonzero(design.observed)
    sample = _gather(fit, *_choose(cells, design.counts.ravel()[cells], seed))
    endemic = _fit_endemic(sample, design.settings.family == "negbin")
    within, between = (_climb(sample, (k, ENDEMIC), endemic) for k in (WITHIN, BETWEEN))
    # From each smaller model, as there may be several maxima.
    climbs = [_climb(sample, (WITHIN, BETWEEN, ENDEMIC), start) for start in (within, between)]
    estimates = [endemic, within, between, max(climbs, key=lambda e: _loglik_of(sample, e))]

    logliks = np.zeros(len(estimates))
    for start in range(0, len(cells), COUNTS_AT_ONCE):
        some = cells[start : start + COUNTS_AT_ONCE]
        block = _gather(fit, some, np.ones(len(some)))
        logliks += [_loglik_of(block, estimate) for estimate in estimates]

    rows = []
    for name, estimate, loglik in zip(MODELS, estimates, logliks, strict=True):
        has_decay = BETWEEN in estimate.components and not np.isnan(fit.decay)
        rows.append(
            {
                "model": name,
                "loglik": loglik,
                "parameters": len(estimate.free) + has_decay + (estimate.psi > 0),
                "converged": estimate.converged and (fit.converged or not has_decay),
                "fitted_share": len(sample.counts) / len(cells),
                **{design.shared_terms[k].label: estimate.coefficients[k] for k in estimate.free},
                "overdispersion": estimate.psi,
            }
        )
    return pd.DataFrame(rows)


def beside_own(nested: pd.DataFrame, loglik: float, aic: float, converged: bool) -> pd.DataFrame:
    """Add the study's own fit, whose parameters are effective ones, and each model's AIC."""
    own = {"model": OWN, "loglik": loglik, "parameters": aic / 2 + loglik, "converged": converged}
    table = pd.concat([nested, pd.DataFrame([own | {"fitted_share": 1.0}])], ignore_index=True)
    table["aic"] = 2 * (table["parameters"] - table["loglik"])
    table["aic_gain"] = table["aic"][0] - table["aic"]
    return table[[*COLUMNS, *table.columns.difference(COLUMNS)]]


def _choose(cells: Ints, counts: Floats, seed: int) -> tuple[Ints, Floats]:
    """Cells and their weights. Zeros are drawn apart, so that a quiet panel keeps all its cases."""
    rng = np.random.default_rng(seed)

    def strata() -> Iterator[tuple[Ints, Floats]]:
        for stratum in cells[counts > 0], cells[counts == 0]:
            size = min(len(stratum), SAMPLED_COUNTS)
            chosen = np.sort(rng.choice(stratum, size, replace=False))
            yield chosen, np.full(size, len(stratum) / max(size, 1))

    chosen, weights = zip(*strata(), strict=True)
    return np.concatenate(chosen), np.concatenate(weights)


def _gather(fit: Fit, cells: Ints, weight: Floats) -> CountSample:
    design = fit.design
    at = np.divmod(cells, design.counts.shape[1])

    def picked(values: Floats) -> Floats:
        return np.broadcast_to(values, design.counts.shape)[at]

    drivers = enumerate(design.drivers(fit.solution.pressure))
    return CountSample(
        design.counts[at],
        weight,
        np.array([picked(x) * picked(design.offsets.get(k, np.ones(1))) for k, x in drivers]),
        np.array([picked(term.values) for term in design.shared_terms]),
        np.array([term.component for term in design.shared_terms]),
    )


def _fit_endemic(sample: CountSample, overdispersed: bool) -> Estimate:
    """statsmodels' GLM takes the overdispersion as known, so the two are estimated in turn."""
    from statsmodels.genmod.families import NegativeBinomial, Poisson
    from statsmodels.genmod.generalized_linear_model import GLM

    free, coefficients = sample.estimable(ENDEMIC), np.zeros(len(sample.terms))
    exposure = np.maximum(sample.drivers[ENDEMIC], 1e-200)
    family, start, psi, reached = Poisson(), None, 0.0, -np.inf
    for _ in range(30):
        model = GLM(
            sample.counts,
            sample.terms[free].T,
            family,
            exposure=exposure,
            var_weights=sample.weight,
        )
        with warnings.catch_warnings():  # Whether it converged is in the table.
            warnings.simplefilter("ignore")
            found = model.fit(start, rtol=1e-9)
        start = coefficients[free] = found.params
        if not overdispersed:
            return Estimate((ENDEMIC,), coefficients, free, 0.0, bool(found.converged))
        best = minimize_scalar(
            lambda log_psi, mean: -_loglik(sample, mean, np.exp(log_psi)),
            bounds=LOG_PSI_RANGE,
            args=(found.mu,),
        )
        psi, gain, reached = float(np.exp(best.x)), -best.fun - reached, -best.fun
        family = NegativeBinomial(alpha=psi)
        if settled := abs(gain) < GAIN_TOLERANCE * sample.weight.sum():
            break
    return Estimate((ENDEMIC,), coefficients, free, psi, bool(settled and found.converged))


def _climb(sample: CountSample, components: tuple[int, ...], smaller: Estimate) -> Estimate:
    """The model with one more component, which starts with a third of the cases."""
    free = np.concatenate([sample.estimable(k) for k in components])
    terms, counts, weight = sample.terms[free], sample.counts, sample.weight / sample.weight.sum()
    coefficients = smaller.coefficients.copy()
    for k in components:
        rows, reach = free[sample.component[free] == k], weight @ sample.drivers[k]
        if len(rows):
            shift = np.log(2 / 3 if k in smaller.components else weight @ counts / reach / 3)
            # The intercept may have been dropped for terms that sum to it.
            acting = sample.terms[rows][:, sample.drivers[k] > 0].T
            coefficients[rows] += np.linalg.lstsq(acting, np.full(len(acting), shift))[0]
    values, place = np.unique(counts, return_inverse=True)

    def estimate(point: Floats, converged: bool = False) -> Estimate:
        found = np.zeros(len(coefficients))
        found[free] = point[: len(free)]
        psi = float(np.exp(np.clip(point[-1], *LOG_PSI_RANGE))) if smaller.psi else 0.0
        return Estimate(components, found, free, psi, converged)

    def scored(point: Floats) -> tuple[float, Floats, Floats]:
        """Minus the mean log-likelihood, its gradient, and the information."""
        at = estimate(point)
        parts, psi = sample.parts(components, at.coefficients), at.psi
        mean = parts.sum(axis=0) + 1e-200
        slopes = terms * (parts / mean)[sample.component[free]]
        residual = (counts - mean) / (1 + psi * mean)
        gradient, information = np.zeros(len(point)), np.zeros((len(point),) * 2)
        gradient[: len(free)] = slopes @ (weight * residual)
        information[: len(free), : len(free)] = (
            slopes * (weight * mean / (1 + psi * mean)) @ slopes.T
        )
        if psi:
            ways = (digamma(values + 1 / psi) - digamma(1 / psi))[place]
            score = residual + (np.log1p(psi * mean) - ways) / psi
            is_inside = LOG_PSI_RANGE[0] < point[-1] < LOG_PSI_RANGE[1]
            gradient[-1] = is_inside * (weight @ score)
            information[-1, -1] = weight @ score**2 + abs(gradient[-1])
        return -_loglik(sample, mean, psi) / sample.weight.sum(), -gradient, information

    # The search runs in units of the information at the start, where BFGS is nearly Newton.
    start = np.r_[coefficients[free], np.log([max(smaller.psi, 0.01)] if smaller.psi > 0 else [])]
    levels, axes = np.linalg.eigh(scored(start)[2])
    units = axes / np.sqrt(np.maximum(levels, 1e-9 * levels.max()))

    def objective(step: Floats) -> tuple[float, Floats]:
        value, gradient, _ = scored(start + units @ step)
        return value, gradient @ units

    found = minimize(objective, np.zeros(len(start)), jac=True, options={"gtol": 1e-5})
    gain = found.jac @ found.hess_inv @ found.jac / 2
    return estimate(start + units @ found.x, bool(gain < GAIN_TOLERANCE))


def _loglik_of(sample: CountSample, estimate: Estimate) -> float:
    mean = sample.parts(estimate.components, estimate.coefficients).sum(axis=0)
    return _loglik(sample, mean + 1e-200, estimate.psi)


def _loglik(sample: CountSample, mean: Floats, psi: float) -> float:
    counts, weight = sample.counts, sample.weight
    frequency = np.bincount(counts.clip(max=2**16).astype(np.int64), weight)[1 : 2**16]
    # The gamma functions are slow, so they are taken once for each count that repeats.
    values = np.r_[np.flatnonzero(frequency) + 1, counts[counts >= 2**16]]
    frequency = np.r_[frequency[frequency > 0], weight[counts >= 2**16]]
    if not psi:
        return float(weight @ (xlogy(counts, mean) - mean) - frequency @ gammaln(values + 1))
    rest = counts * np.log(psi * mean) - (counts + 1 / psi) * np.log1p(psi * mean)
    return float(weight @ rest - frequency @ (betaln(1 / psi, values) + np.log(values)))
