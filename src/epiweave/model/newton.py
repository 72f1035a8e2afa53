"""Newton's method on the block arrow.

Each iteration takes a Newton step in the common parameters, and then lets every locality climb
to its own maximum, so that the line search sees the profile likelihood.
"""

from collections.abc import Sequence
from copy import copy

import numpy as np

from epiweave.core.arrays import Floats
from epiweave.model.arrow import Arrow
from epiweave.model.design import DECAY, Design
from epiweave.model.likelihood import Derivatives, Likelihood
from epiweave.model.prior import Prior
from epiweave.model.solution import GAIN_TOLERANCE, Solution

VARIANCE_TOLERANCE = 0.01
ROUGH_GAIN = 0.05
WORTHWHILE_GAIN = 0.01  # for each locality
MAX_ITERATIONS = 200
LOCAL_ITERATIONS = 40
MAX_RETRIES = 6
WIDE_SPREAD = 2.5  # The standard deviation of the departures, in the log of a rate.
# A climb is bound for a known maximum once every common parameter is this near to it.
SAME_MAXIMUM = 0.3
MAX_STEP, MAX_DECAY_STEP = 3.0, 0.7
# How far the decay may lie from the anchor: while climbing, and at the end, where the
# expansion's error, of the order of this cubed, is rounding. That of the decay's standard error is
# of the order of this itself, and the audit allows only 1e-3.
ANCHOR_REACH, ANCHOR_EXACT = 0.5, 1e-4


class Search:
    """The optimiser's current point."""

    departures: Floats
    derivatives: Derivatives

    def __init__(
        self,
        design: Design,
        common: Floats,
        prior: Prior,
        departures: Floats | float = 0.0,
        likelihood: Likelihood | None = None,
    ) -> None:
        self.design, self.common, self.prior = design, common, prior
        self.likelihood = copy(likelihood) if likelihood else Likelihood(design, common[DECAY])
        self.iterations = 0
        self.conditional = self.likelihood.given(self.common)
        self._settle(departures + np.zeros((design.locality_count, len(design.varying))))

    def retry_localities(self, *, adapt: bool) -> None:
        """Look for higher maxima of single localities, and let the rest follow, while it pays."""
        for _ in range(MAX_RETRIES):
            gained = self._restart_localities()
            self.ascend(ROUGH_GAIN, adapt=adapt)
            if gained < WORTHWHILE_GAIN * len(self.departures):
                break

    def is_at(self, known: Sequence[Floats]) -> bool:
        """Whether it has come to one of these maxima, each given by its common parameters."""
        return any(np.abs(self.common - common).max() < SAME_MAXIMUM for common in known)

    def ascend(self, tolerance: float, *, adapt: bool, known: Sequence[Floats] = ()) -> None:
        """Take Newton steps; if `adapt`, re-estimate the departures' variances between them.

        It stops short at a `known` maximum.
        """
        for _ in range(MAX_ITERATIONS):
            if self.is_at(known):
                return
            self._anchor_within(ANCHOR_REACH)
            settled = self._adapt_prior() if adapt else True
            common_step, own_step, gain, _ = self._newton()
            if gain < tolerance and settled:
                return
            self.iterations += 1
            if not self._advance(common_step, own_step):
                return

    def objective(self) -> float:
        penalty = self.prior.penalty(self.common) + np.sum(self.prior.own * self.departures**2) / 2
        return float(self.derivatives.loglik - penalty)

    def evidence(self) -> float:
        """The objective with the departures integrated out, by Laplace's approximation.

        Unlike the objective, it can be compared between points with different prior variances.
        """
        return self.objective() - self._cost_of_departures().sum()

    def evidence_by_locality(self) -> Floats:
        """Each locality's part in the evidence, but for terms that are the same at every point."""
        shares = self.conditional.climb(self.departures, self.prior.own, 0)[1]
        count_terms = self.conditional.count_term_by_locality(self.departures)
        return shares + count_terms - self._cost_of_departures()

    def _cost_of_departures(self) -> Floats:
        """What each locality loses as they are integrated out; nothing if they have no prior."""
        varying = self.design.varying
        if not self.prior.own.any():
            return np.zeros(len(self.departures))
        rows = self.derivatives.expected.rows[:, self.design.shifted.searchsorted(varying)]
        relative = self.design.by_locality(rows[:, :, varying]) / self.prior.own
        return np.linalg.slogdet(np.eye(len(varying)) + relative)[1] / 2

    def converge(self) -> Solution:
        for _ in range(MAX_RETRIES):
            self.ascend(GAIN_TOLERANCE / 10, adapt=False)
            if not self._anchor_within(ANCHOR_EXACT):
                break
        *_, gain, arrow = self._newton()
        return Solution(
            common=self.common,
            departures=self.departures,
            prior=self.prior,
            derivatives=self.derivatives,
            pressure=self.conditional.anchor.value_at(self.common[DECAY]),
            remaining_gain=gain,
            least_curvature=arrow.least_curvature,
            iterations=self.iterations,
        )

    def _newton(self) -> tuple[Floats, Floats, float, Arrow]:
        gradient, design, prior = self.derivatives.gradient, self.design, self.prior
        total = design.effects.widen(gradient).sum(axis=0)
        common_gradient = (total - prior.common * self.common)[prior.free]
        own_gradient = design.by_locality(gradient[:, design.varying]) - prior.own * self.departures
        arrow = Arrow(self.derivatives.observed, design, prior)
        common_step = np.zeros(len(self.common))
        common_step[prior.free], own_step = arrow.solve(common_gradient, own_gradient)
        gain = common_gradient @ common_step[prior.free] + np.sum(own_gradient * own_step)
        return common_step, own_step, gain / 2, arrow

    def _advance(self, common_step: Floats, own_step: Floats) -> bool:
        """Move along a step as far as improves the objective; false if no length does."""
        prior = self.prior
        current = self.objective()
        rounding = 1e-14 * (abs(current) + self.likelihood.count_terms.log_factorials)
        length = 1 / max(
            1, np.abs(common_step).max() / MAX_STEP, abs(common_step[DECAY]) / MAX_DECAY_STEP
        )
        reach = MAX_STEP + np.abs(self.departures) / 2
        for _ in range(12):
            common = self.common + length * common_step
            conditional = self.likelihood.given(common)
            starts = self.departures + np.clip(length * own_step, -reach, reach)
            departures, values = conditional.climb(starts, prior.own, LOCAL_ITERATIONS)
            reached = values.sum() + conditional.count_term(departures) - prior.penalty(common)
            if reached >= current - rounding:
                self.common, self.conditional, self.departures = common, conditional, departures
                self.derivatives = conditional.differentiate(departures)
                return True
            length /= 3
        return False

    def _settle(self, starts: Floats) -> None:
        self.departures, _ = self.conditional.climb(starts, self.prior.own, LOCAL_ITERATIONS)
        self.derivatives = self.conditional.differentiate(self.departures)

    def _anchor_within(self, reach: float) -> bool:
        """Recompute the products with w if the decay has left `reach`; true if it had."""
        if abs(self.common[DECAY] - self.likelihood.anchor.decay) <= reach:
            return False
        self.likelihood.move_anchor(self.common[DECAY])
        self.conditional = self.likelihood.given(self.common)
        self._settle(self.departures)
        return True

    def _adapt_prior(self) -> bool:
        """Re-estimate the departures' variances, unless they have settled; true if they have."""
        arrow = Arrow(self.derivatives.expected, self.design, prior := self.prior)
        variances = np.zeros(len(self.common))
        variances[prior.free] = np.diag(arrow.common_covariance)
        updated = prior.reestimate(self.departures, arrow.own_variances())
        updated = updated.reestimate_fields(self.design.effects.fields, self.common, variances)
        ratios = np.r_[updated.own / prior.own, (updated.common / prior.common)[prior.free]]
        if np.all(np.abs(np.log(ratios)) < VARIANCE_TOLERANCE):
            return True
        self.prior = updated
        return False

    def _restart_localities(self) -> float:
        """Climb again from starts that favour each component in turn. Gives the gain."""
        component = np.arange(3).repeat(self.likelihood.width // 3)
        if not len(component):
            return 0.0
        best, values = self.conditional.climb(self.departures, self.prior.own, LOCAL_ITERATIONS)
        before = values.sum()
        # Where the localities differ widely, their other maxima lie further out.
        reach = np.maximum(1, np.nan_to_num(self.prior.own**-0.5 / WIDE_SPREAD, posinf=1))
        for favoured in range(3):
            for lean in (
                np.where(component == favoured, 1.0, -3.0),
                -5.0 * (component == favoured),
            ):
                starts = best.copy()
                starts[:, : len(lean)] = lean * reach[: len(lean)]
                found, reached = self.conditional.climb(
                    starts, self.prior.own, LOCAL_ITERATIONS, best
                )
                better = reached > values + 1e-6
                best[better], values[better] = found[better], reached[better]
        self._settle(best)
        return float(values.sum() - before)
