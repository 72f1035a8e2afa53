"""The run's forecast and spread, under one measure: what every list is projected from.

A generation is `rt.generation_time` or else a week, and at least one step. What a vaccine averts
for each of a locality's own cases is shrunk 70% of the way to the nation's, as it rests on guessed
links. The interval joins the predictive samples with links that are off by up to 5 times, a
generation time off by 1.5, and from none of the shared wave being far travel to all of it.

A campaign, and a neutral measure, count only the cases averted among those whom they reach. Spread
that is followed for a year would credit one locality's doses with most of the epidemic.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from epiweave.control.groups import averted_by_group, group_table
from epiweave.control.impact import Intervention, intervention_of
from epiweave.control.spread import fit_spread
from epiweave.control.timing import Timing, timing_of
from epiweave.control.transmission_model import LEVEL, OUTCOMES, TransmissionModel
from epiweave.core.adjustments import Adjusted
from epiweave.core.arrays import Floats
from epiweave.core.calendars import DAYS_IN_WEEK
from epiweave.study import Study

if TYPE_CHECKING:
    from epiweave.forecast import Ensemble

DIGITS = 6
OWN_WEIGHT = 0.3  # Chosen on Italy and Slovenia.


@dataclass(frozen=True)
class Hindcast:
    """What was known on a past date, by locality."""

    steps: int
    """How many of the panel's steps that date had seen."""
    averted_each: Floats
    """Or the cases expected, under a measure that claims no effect."""
    arrival: Floats
    fitted: Mapping[str, Any] = field(default_factory=dict)
    """The parts of the `Evidence` that need a fit of their own, where there is one."""


@dataclass(frozen=True)
class Projection:
    forecaster: "Ensemble"
    study: Study
    origin: int | None = None
    """The steps that it may see; by default all. A past origin has no `samples`."""

    @cached_property
    def timing(self) -> Timing:
        return timing_of(self.study.budget, self.study.forecast.days, self.forecaster.panel.dates)

    @cached_property
    def intervention(self) -> Intervention:
        measure = intervention_of(self.study.budget.action, self.forecaster.panel.step_days)
        return replace(measure, delay=self.timing.delay)

    @property
    def is_direct(self) -> bool:
        """Whether onward spread is left out. A restriction has no other effect."""
        taken = self.study.budget.taken
        return taken == "neutral" or (taken == "vaccination" and self.timing.is_campaign)

    @property
    def claims_effect(self) -> bool:
        """If not, `averted_each` only ranks the list: it is the cases that can be reached."""
        return self.study.budget.taken != "neutral" or bool(self.study.budget.neutral.effect)

    @property
    def horizon(self) -> int:
        return self.timing.length

    @property
    def steps(self) -> int:
        """A measure is given the whole horizon to work in, after its delay."""
        return self.timing.steps

    @cached_property
    def expected(self) -> Floats:
        """By step and locality."""
        return self.forecaster.expected(self.steps, self.origin)

    @property
    def expected_each(self) -> Floats:
        """By locality, in the steps that the list is scored by."""
        return self.expected[self.timing.scored].sum(axis=0)

    @property
    def avertable_each(self) -> Floats:
        """By locality, once the measure works."""
        return self.expected[self.timing.delay :].sum(axis=0)

    @cached_property
    def adjusted(self) -> Adjusted:
        return self.forecaster.adjusted.until(self.origin)

    @cached_property
    def model(self) -> TransmissionModel:
        regular = replace(self.adjusted.reported, counts=self.adjusted.regular)
        spread = fit_spread(regular, self.forecaster.contacts(self.origin))
        given = self.study.rt.generation_time
        generation_days = given.mean if given else DAYS_IN_WEEK
        return TransmissionModel(self.adjusted.panel, self.expected, spread, generation_days)

    @cached_property
    def averted_each(self) -> Floats:
        """The cases averted by treating each locality alone, weighed by `budget.severity`.

        Rounded, so that an order can be made again from its file.
        """
        return rounded(
            self._by_group[1].sum(axis=1) if self.study.budget.severity else self._unweighted
        )

    @cached_property
    def _unweighted(self) -> Floats:
        """A vaccine's gain for each local case differs only through guessed links, so that ratio
        is shrunk towards the nation's."""
        if self.is_direct:
            return self.intervention.protection * self.avertable_each
        alone, own = self.model.averted_each(self.intervention), self.model.expected.sum(axis=0)
        pooled = own * alone.sum() / (own.sum() or 1)
        weight = OWN_WEIGHT if self.intervention.protection else 1
        return weight * alone + (1 - weight) * pooled

    @cached_property
    def _by_group(self) -> tuple[Floats, Floats]:
        """The shares of each locality's cases, and the gains."""
        from epiweave.forecast.groups import group_shares

        known = self.adjusted.panel
        direct = self.intervention.protection * self.avertable_each.sum()
        onward = max(self._unweighted.sum() / direct - 1, 0) if direct else 0
        shares, severity = group_shares(known), self.study.budget.severity
        return shares, averted_by_group(known, self._unweighted, shares, onward, severity)

    @cached_property
    def groups(self) -> pd.DataFrame | None:
        """Each locality's age groups, in the order in which to reach them."""
        if not self.model.panel.groups:
            return None
        shares, averted = self._by_group
        expected = self.expected_each[:, None] * shares
        table = group_table(self.model.panel, expected, averted)
        return (
            table if self.claims_effect else table.assign(averted=np.nan, averted_per_1000=np.nan)
        )

    @cached_property
    def samples(self) -> tuple[Floats, Floats]:
        """The cases by draw and locality: in the steps scored, and from the measure's delay on."""
        draws = self.study.budget.draws or self.study.forecast.draws
        soon, later = np.zeros((2, draws, len(self.forecaster.panel.ids)))
        rng = np.random.default_rng(self.study.seed)
        scored = self.timing.scored
        ends = {scored.stop, self.intervention.delay, self.steps}
        for end, counts in self.forecaster.stretches(ends, draws, rng):
            soon += counts if scored.start < end <= scored.stop else 0
            later += counts if end > self.intervention.delay else 0
        return soon, later

    def outcomes(self, treated: Floats) -> pd.DataFrame:
        """For each row of `treated`, the cases averted. They are blank if none is claimed."""
        if not self.is_direct:
            return self.model.outcomes(self.intervention, treated, self.samples[1])
        spared = treated * (self.intervention.protection if self.claims_effect else np.nan)
        central, total = spared @ self.avertable_each, self.avertable_each.sum()
        ends = [(1 - LEVEL) / 2, (1 + LEVEL) / 2]
        lower, upper = np.quantile(self.samples[1] @ spared.T, ends, axis=0)
        bounds = np.minimum(lower, central), np.maximum(upper, central)
        columns = central, *bounds, central / (total or 1), total
        return pd.DataFrame(dict(zip(OUTCOMES, columns, strict=True)))

    @property
    def claimed_each(self) -> Floats:
        """`averted_each` as the files give it: blank if no effect is claimed."""
        return self.averted_each if self.claims_effect else np.full(len(self.averted_each), np.nan)

    @cached_property
    def hindcast(self) -> Hindcast:
        arrival = rounded(self.forecaster.arrivals(self.origin))
        return Hindcast(len(self.adjusted.counts), self.averted_each, arrival)


def ranked_by(table: pd.DataFrame) -> Floats:
    """A list's or a hindcast's `averted` or, where that is blank, its `expected_cases`."""
    is_blank = table["averted"].isna().all() and "expected_cases" in table
    return table["expected_cases" if is_blank else "averted"].to_numpy(float)


def rounded(values: Floats) -> Floats:
    return np.array([float(f"{value:.{DIGITS}g}") for value in values.round(12).tolist()])
