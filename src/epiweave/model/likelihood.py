"""The log-likelihood of a design, with its derivatives locality by locality."""

import math
from dataclasses import dataclass

import numpy as np

from epiweave.arrays import Floats
from epiweave.model import kernels
from epiweave.model.coupling import Pressure
from epiweave.model.design import DECAY, LOG_PSI, Design
from epiweave.model.terms import Term, rates_of

# Up to this count, log Gamma(y + 1/psi) is a plain sum, which stays exact as psi nears 0.
SUMMED_COUNTS = 8192


@dataclass(frozen=True)
class Derivatives:
    """In the common parameters, a row for each locality.

    A locality's departure adds to a common coefficient, so it has the same derivatives.
    """

    loglik: float
    gradient: Floats
    observed: Floats
    """Minus the Hessian."""
    expected: Floats


class Likelihood:
    def __init__(self, design: Design, decay: float) -> None:
        self.design = design
        self.anchor = design.pressure(decay)
        self.columns = _pack(design.scaled_terms)
        steps = design.counts.shape[1]
        varying = [design.scaled_terms[column] for column in design.varying]
        self.own = kernels.Departures(
            np.array([term.values[0] * np.ones(steps) for term in varying]).reshape(-1, steps),
            self.columns.component[design.varying],
        )
        self.count_terms = CountTerms(design.counts)

    def move_anchor(self, decay: float) -> None:
        """Make the likelihood exact at this decay. Around it, it is exact to second order."""
        self.anchor = self.design.pressure(decay)

    def given(self, common: Floats) -> "Conditional":
        design = self.design
        pressure = self.anchor.extrapolate(common[DECAY])
        drivers = design.drivers(pressure.value)
        parts = np.empty((3, *design.counts.shape))
        for k, rate in enumerate(rates_of(design.scaled_terms, common[None])):
            np.multiply(rate, drivers[k], out=parts[k])
        if not design.observed.all():
            parts *= design.observed
        psi = float(np.exp(common[LOG_PSI])) if design.used[LOG_PSI] else 0.0
        return Conditional(self, parts, pressure, psi, self.count_terms.at(psi))


@dataclass(frozen=True)
class Conditional:
    """The likelihood at fixed common parameters, where the localities are independent."""

    likelihood: Likelihood
    parts: Floats
    pressure: Pressure
    psi: float
    count_terms: tuple[float, float, float]

    def climb(self, starts: Floats, precision: Floats, iterations: int) -> tuple[Floats, Floats]:
        """Each locality's best departures from `starts`, and its share of the objective."""
        counts, own = self.likelihood.design.counts, self.likelihood.own
        starts = np.ascontiguousarray(starts)
        return kernels.climb(self.parts, counts, self.psi, own, precision, starts, iterations)

    def differentiate(self, departures: Floats) -> Derivatives:
        loglik, gradient, observed, expected = kernels.differentiate(
            self.parts,
            self.likelihood.design.counts,
            self.psi,
            self.likelihood.columns,
            self.pressure.slope,
            self.pressure.bend,
            self.likelihood.own,
            departures,
        )
        # No departure acts on psi, so only these terms' sum over the localities matters.
        value, first, second = self.count_terms
        gradient[0, LOG_PSI] += first
        observed[0, LOG_PSI, LOG_PSI] -= second
        # psi is orthogonal to the mean; its observed information stands in for the expected.
        expected[0, LOG_PSI, LOG_PSI] = abs(observed[:, LOG_PSI, LOG_PSI].sum())
        return Derivatives(loglik.sum() + value, gradient, observed, expected)


class CountTerms:
    """What does not depend on the mean: the sum over j < y of log(1 + j psi), less log y!."""

    def __init__(self, counts: Floats) -> None:
        values, frequency = np.unique(counts[counts > 0], return_counts=True)
        self.log_factorials = float(frequency @ [math.lgamma(y + 1) for y in values])
        capped = np.bincount(np.minimum(values, SUMMED_COUNTS).astype(int), frequency)
        self.cells_above = capped[::-1].cumsum()[::-1][1:]
        self.large = counts[counts > SUMMED_COUNTS]

    def at(self, psi: float) -> tuple[float, float, float]:
        """The value, and its first two derivatives in log psi."""
        scaled = psi * np.arange(len(self.cells_above))
        value = self.cells_above @ np.log1p(scaled) - self.log_factorials
        first = self.cells_above @ (scaled / (1 + scaled))
        second = self.cells_above @ (scaled / (1 + scaled) ** 2)
        if len(self.large) and psi > 0:
            from scipy.special import digamma, gammaln, polygamma

            size, beyond = 1 / psi, self.large - SUMMED_COUNTS
            top, bottom = self.large + size, SUMMED_COUNTS + size
            harmonic = size * (digamma(top) - digamma(bottom))
            value += np.sum(gammaln(top) - gammaln(bottom) + beyond * np.log(psi))
            first += np.sum(beyond - harmonic)
            second += np.sum(harmonic + size**2 * (polygamma(1, top) - polygamma(1, bottom)))
        return float(value), float(first), float(second)


def _pack(terms: list[Term]) -> kernels.Columns:
    rows, steps = np.array([term.values.shape for term in terms]).T
    sizes = rows * steps
    return kernels.Columns(
        values=np.concatenate([term.values.ravel() for term in terms]),
        start=sizes.cumsum() - sizes,
        row=np.where(rows > 1, steps, 0),
        step=np.where(steps > 1, 1, 0),
        component=np.array([term.component for term in terms]),
    )
