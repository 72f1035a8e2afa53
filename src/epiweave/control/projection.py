"""The run's forecast and spread, under one measure: what every list is projected from.

A generation is `rt.generation_time` or else a week, and at least one step. What a vaccine averts
for each of a locality's own cases is shrunk 70% of the way to the nation's, as it rests on guessed
links. The interval joins the predictive samples with links that are off by up to 5 times, a
generation time off by 1.5, and from none of the shared wave being far travel to all of it.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from epiweave.control.groups import averted_by_group, group_table
from epiweave.control.impact import Intervention, horizon, intervention_of
from epiweave.control.spread import fit_spread
from epiweave.control.transmission_model import TransmissionModel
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
    def intervention(self) -> Intervention:
        return intervention_of(self.study.budget.action, self.forecaster.panel.step_days)

    @property
    def horizon(self) -> int:
        return horizon(self.study, self.forecaster.panel)

    @property
    def steps(self) -> int:
        """A measure is given the forecast's whole horizon to work in, after its delay."""
        return self.intervention.delay + self.horizon

    @cached_property
    def adjusted(self) -> Adjusted:
        return self.forecaster.adjusted.until(self.origin)

    @cached_property
    def model(self) -> TransmissionModel:
        expected = self.forecaster.expected(self.steps, self.origin)
        regular = replace(self.adjusted.reported, counts=self.adjusted.regular)
        spread = fit_spread(regular, self.forecaster.contacts(self.origin))
        given = self.study.rt.generation_time
        generation_days = given.mean if given else DAYS_IN_WEEK
        return TransmissionModel(self.adjusted.panel, expected, spread, generation_days)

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
        alone, own = self.model.averted_each(self.intervention), self.model.expected.sum(axis=0)
        pooled = own * alone.sum() / (own.sum() or 1)
        weight = OWN_WEIGHT if self.intervention.protection else 1
        return weight * alone + (1 - weight) * pooled

    @cached_property
    def _by_group(self) -> tuple[Floats, Floats]:
        """The shares of each locality's cases, and the gains."""
        from epiweave.forecast.groups import group_shares

        known, intervention = self.model.panel, self.intervention
        direct = intervention.protection * self.model.expected[intervention.delay :].sum()
        onward = max(self._unweighted.sum() / direct - 1, 0) if direct else 0
        shares, severity = group_shares(known), self.study.budget.severity
        return shares, averted_by_group(known, self._unweighted, shares, onward, severity)

    @cached_property
    def groups(self) -> pd.DataFrame | None:
        """Each locality's age groups, in the order in which to reach them."""
        if not self.model.panel.groups:
            return None
        shares, averted = self._by_group
        expected = self.model.expected[: self.horizon].sum(axis=0)[:, None] * shares
        return group_table(self.model.panel, expected, averted)

    @cached_property
    def samples(self) -> tuple[Floats, Floats]:
        """The cases by draw and locality: within the horizon, and from the measure's delay on."""
        draws = self.study.budget.draws or self.study.forecast.draws
        soon, later = np.zeros((2, draws, len(self.forecaster.panel.ids)))
        rng = np.random.default_rng(self.study.seed)
        ends = {self.horizon, self.intervention.delay, self.steps}
        for end, counts in self.forecaster.stretches(ends, draws, rng):
            soon += counts if end <= self.horizon else 0
            later += counts if end > self.intervention.delay else 0
        return soon, later

    def outcomes(self, treated: Floats) -> pd.DataFrame:
        return self.model.outcomes(self.intervention, treated, self.samples[1])

    @cached_property
    def hindcast(self) -> Hindcast:
        arrival = rounded(self.forecaster.arrivals(self.origin))
        return Hindcast(len(self.adjusted.counts), self.averted_each, arrival)


def rounded(values: Floats) -> Floats:
    return np.array([float(f"{value:.{DIGITS}g}") for value in values.round(12).tolist()])
