"""The log-likelihood of a design, with its derivatives locality by locality."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from epiweave.core.arrays import Floats, Ints
from epiweave.model import kernels
from epiweave.model.design import DECAY, LOG_PSI, Design
from epiweave.model.pressure import Pressure
from epiweave.model.terms import Term, rates_of
from epiweave.study.model import COMPONENTS

# Up to this count, log Gamma(y + 1/psi) is a plain sum, which stays exact as psi nears 0.
SUMMED_COUNTS = 8192
# Below this, a difference of two such values is lost to rounding.
LEAST_PSI = 1e-8


class Information(NamedTuple):
    total: Floats
    """Over all units."""
    rows: Floats
    """Each unit's, for the parameters in `Design.shifted`."""


@dataclass(frozen=True)
class Derivatives:
    """In a unit's own parameters.

    Departures and effects add to those, so their derivatives follow.
    """

    loglik: float
    gradient: Floats
    """A row for each unit."""
    observed: Information
    """Minus the Hessian."""
    expected: Information


class Likelihood:
    def __init__(self, design: Design, decay: float) -> None:
        self.design = design
        self.move_anchor(decay)
        self.columns = _pack(design.scaled_terms)
        steps = design.counts.shape[1]
        varying = [term for term in design.scaled_terms if term.by_locality]
        bases = [term.values[0] * np.ones(steps) for term in varying if term.component == 0]
        is_even = design.panel.calendar.unit != "month"
        self.own = kernels.Departures(np.reshape(bases, (-1, steps)), is_even)
        self.width = len(varying)
        self.cases, self.count_terms = (
            _cases(design.counts),
            CountTerms(design.counts, design.psi_classes),
        )

    def move_anchor(self, decay: float) -> None:
        """Make the likelihood exact at this decay. Around it, it is exact to second order."""
        design = self.design
        self.anchor = design.pressure(decay)
        drivers = design.drivers(self.anchor.value)
        if not design.observed.all():
            drivers = tuple(driver * design.observed for driver in drivers)
        self.drivers = tuple(_by_step(driver, design) for driver in drivers)

    def given(self, common: Floats) -> "Conditional":
        design, anchor = self.design, self.anchor
        parameters = design.effects.apply(common)
        rates = rates_of(design.scaled_terms, parameters, design.offsets)
        parts = kernels.Parts(
            tuple(_by_step(rate, design) for rate in rates),
            self.drivers,
            anchor.slope,
            anchor.bend,
            float(common[DECAY] - anchor.decay),
        )
        by_unit = np.broadcast_to(parameters[:, LOG_PSI], len(design.counts))
        log_psi = by_unit[self.count_terms.firsts]
        return Conditional(self, parts, anchor, np.exp(log_psi) * design.used[LOG_PSI])


@dataclass(frozen=True)
class Conditional:
    """The likelihood at fixed common parameters, where the localities are independent."""

    likelihood: Likelihood
    parts: kernels.Parts
    anchor: Pressure
    common_psi: Floats
    """For each class of units that share one, before a locality's departure."""

    def psi(self, departures: Floats) -> Floats:
        varies = self.likelihood.design.psi_varies
        return self.common_psi * np.exp(departures[:, LOG_PSI]) if varies else self.common_psi

    def climb(
        self, starts: Floats, precision: Floats, iterations: int, known: Floats | None = None
    ) -> tuple[Floats, Floats]:
        """Each locality's best departures from `starts`, and its share of the objective.

        That of the overdispersion stays as it is: the Newton step of all parameters moves it.
        A climb that is bound for the `known` maximum stops short.
        """
        whole, width, departures = self.likelihood, self.likelihood.width, np.array(starts)
        departures[:, :width], values = kernels.climb(
            self.parts,
            whole.design.counts,
            whole.cases,
            self.psi(starts)[whole.count_terms.classes],
            whole.own,
            precision,
            starts[:, :width].copy(),
            np.empty((0, width)) if known is None else known[:, :width].copy(),
            iterations,
        )
        return departures, values - starts[:, width:] ** 2 @ precision[width:] / 2

    def count_term(self, departures: Floats) -> float:
        """What the localities' shares leave out of the log-likelihood."""
        return self.likelihood.count_terms.at(self.psi(departures))[0]

    def count_term_by_locality(self, departures: Floats) -> Floats:
        """Each locality's part in `count_term`, without the factorials."""
        from scipy.special import gammaln

        cases, classes = self.likelihood.cases, self.likelihood.count_terms.classes
        units = np.arange(len(classes)).repeat(np.diff(cases.starts))
        size = 1 / np.maximum(self.psi(departures), LEAST_PSI)[classes[units]]
        terms = gammaln(cases.counts + size) - gammaln(size) - cases.counts * np.log(size)
        by_unit = np.bincount(units, terms, len(classes)).astype(float)
        return self.likelihood.design.by_locality(by_unit)

    def differentiate(self, departures: Floats) -> Derivatives:
        psi, count_terms = self.psi(departures), self.likelihood.count_terms
        loglik, gradient, totals, rows = kernels.differentiate(
            self.parts,
            self.likelihood.design.counts,
            self.likelihood.cases,
            psi[count_terms.classes],
            self.likelihood.columns,
            self.likelihood.own,
            departures[:, : self.likelihood.width].copy(),
            self.likelihood.design.shifted,
        )
        observed, expected = map(Information, totals, rows)
        # Only these terms' sum over the units of a class matters, so its first unit takes them.
        value, first, second = count_terms.at(psi)
        gradient[count_terms.firsts, LOG_PSI] += first
        observed.rows[count_terms.firsts, LOG_PSI, LOG_PSI] -= second
        # psi is orthogonal to the mean; its observed information stands in for the expected.
        information = np.bincount(count_terms.classes, observed.rows[:, LOG_PSI, LOG_PSI])
        expected.rows[count_terms.firsts, LOG_PSI, LOG_PSI] = np.abs(information)
        totals[:, LOG_PSI, LOG_PSI] = information.sum(), np.abs(information).sum()
        return Derivatives(loglik.sum() + value, gradient, observed, expected)


class CountTerms:
    """What does not depend on the mean: the sum over j < y of log(1 + j psi), less log y!."""

    def __init__(self, counts: Floats, classes: Ints) -> None:
        self.classes, self.firsts = classes, np.unique(classes, return_index=True)[1]
        capped = np.minimum(counts, SUMMED_COUNTS).astype(np.int64)
        # Each class has a stretch of one array: how many of its cells have 0, 1, 2... cases.
        lengths = np.ones(len(self.firsts), np.int64)
        np.maximum.at(lengths, classes, capped.max(axis=1) + 1)
        self.starts = lengths.cumsum() - lengths
        capped += self.starts[classes, None]
        reached = np.bincount(capped.ravel(), minlength=lengths.sum()).cumsum()
        self.owner = np.arange(len(lengths)).repeat(lengths)
        self.cells_above = reached[lengths.cumsum() - 1][self.owner] - reached
        self.rungs = np.arange(len(reached)) - self.starts[self.owner]

        units, steps = np.nonzero(counts > SUMMED_COUNTS)
        self.large, self.large_owner = counts[units, steps], classes[units]
        beyond = sum(math.lgamma(y + 1) - math.lgamma(SUMMED_COUNTS + 1) for y in self.large)
        self.log_factorials = float(self.cells_above @ np.log1p(self.rungs) + beyond)

    def at(self, psi: Floats) -> tuple[float, Floats, Floats]:
        """The value, and its first two derivatives in each class's log psi."""
        scaled = psi[self.owner] * self.rungs
        value = self.cells_above @ np.log1p(scaled) - self.log_factorials
        slopes = self.cells_above * scaled / (1 + scaled)
        first, second = np.add.reduceat([slopes, slopes / (1 + scaled)], self.starts, axis=1)
        if len(self.large) and psi.all():
            from scipy.special import digamma, gammaln, polygamma

            size, beyond = 1 / psi[self.large_owner], self.large - SUMMED_COUNTS
            top, bottom = self.large + size, SUMMED_COUNTS + size
            harmonic = size * (digamma(top) - digamma(bottom))
            value += np.sum(gammaln(top) - gammaln(bottom) - beyond * np.log(size))
            np.add.at(first, self.large_owner, beyond - harmonic)
            bend = harmonic + size**2 * (polygamma(1, top) - polygamma(1, bottom))
            np.add.at(second, self.large_owner, bend)
        return float(value), first, second


def _by_step(values: Floats, design: Design) -> Floats:
    """With a column for every step, laid out as the kernels were compiled for."""
    steps = design.counts.shape[1]
    return (
        np.ascontiguousarray(values) if values.shape[1] == steps else values.repeat(steps, axis=1)
    )


def _cases(counts: Floats) -> kernels.PositiveCounts:
    cells = np.flatnonzero(counts)
    starts = cells.searchsorted(np.arange(len(counts) + 1) * counts.shape[1])
    return kernels.PositiveCounts(
        starts, (cells % counts.shape[1]).astype(np.uint32), counts.ravel()[cells]
    )


def _pack(terms: list[Term]) -> kernels.Columns:
    rows, steps = np.array([term.values.shape for term in terms]).T
    sizes = rows * steps
    acting = np.array(np.broadcast_arrays(*(term.values.any(axis=0) for term in terms), [True]))
    return kernels.Columns(
        values=np.concatenate([term.values.ravel() for term in terms]),
        start=sizes.cumsum() - sizes,
        row=np.where(rows > 1, steps, 0),
        step=np.where(steps > 1, 1, 0),
        component=np.array([*(term.component for term in terms), COMPONENTS.index("between")]),
        overlap=acting @ acting.T,
    )
