"""A window's counts and terms, laid out for the likelihood: units by time steps.

A unit is a locality or, with age groups, each group of a locality in turn. Its parameters are the
terms' coefficients, then the decay, then the log of the overdispersion. The optimiser sees the
terms scaled to a range of about 1, by this window's values alone.

Points within a metre of each other are set 100 m apart, and a locality without people counts as
the smallest that has some. Changing populations are taken over the total on the window's first
date. With `gaps: omit`, a missing count sends nothing to other localities, and the counts that it
would explain in its own are left out.
"""

from copy import copy
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from epiweave.core.arrays import Bools, Floats, Ints
from epiweave.core.panel import Panel
from epiweave.model.coupling import couple
from epiweave.model.effects import build_effects
from epiweave.model.mixing import mixing_matrix
from epiweave.model.pressure import Pressure, Targets
from epiweave.model.terms import Term, build_terms, rates_of
from epiweave.study.model import COMPONENTS, ModelSettings

DECAY, LOG_PSI = -2, -1


class Design:
    def __init__(self, panel: Panel, settings: ModelSettings) -> None:
        self.panel, self.settings = panel, settings
        self.group_count = panel.group_count
        self.dates = panel.dates[settings.memory :]
        self.coupling = couple(
            settings.coupling, panel.localities, panel.links, self.dates, settings.far_pairs
        )
        people = panel.people()
        people = np.maximum(people, people[0][people[0] > 0].min())
        self.people = people / people[0].sum()
        """As `Panel.people`, over the whole population on the first date."""

        self.reported = panel.groups.counts if panel.groups else panel.counts
        self.reported = self.reported.reshape(len(panel.dates), -1)
        """By date and unit."""
        modelled, history = self.reported[settings.memory :].T, self._history()
        self.explained: Bools = ~np.isnan(self.lagged(history)[:, :-1])
        self.observed: Bools = np.ascontiguousarray(self.explained & ~np.isnan(modelled))
        self.counts = np.ascontiguousarray(np.where(self.observed, modelled, 0))
        self._mix(1.0 if settings.contact_power == "estimate" else settings.contact_power)
        self.targets: Targets = slice(None)
        """The localities whose counts are modelled."""

        steps = slice(settings.memory, None)
        self.population_share = self.share_at(steps)
        self.terms, self.offsets = self.terms_at(self.dates, steps), self.offsets_at(steps)
        self.effects = build_effects(settings, self.terms, panel)
        self.psi_varies = settings.overdispersion == "locality" and settings.family == "negbin"
        by_locality = [term.by_locality for term in self.terms]
        self.varying = np.flatnonzero([*by_locality, False, self.psi_varies])
        """The parameters in which each locality departs from the common one."""
        self.shifted = np.unique([*self.varying, *self.effects.columns, len(self.terms) + 1])
        """Those that a departure or an effect adds to, and the overdispersion."""
        self.scaled_terms, self.to_natural = _standardise(self.terms)

    def at_power(self, power: float) -> "Design":
        """With the contact matrix raised to this power."""
        if power == self.contact_power:
            return self
        other = copy(self)
        other._mix(power)
        return other

    def _mix(self, power: float) -> None:
        contacts = self.panel.groups.contacts if self.panel.groups else None
        people = self.people[0].sum(axis=0)
        self.contact_power = power
        self._latest: Pressure | None = None
        self.mixing = mixing_matrix(self.settings.mixing, contacts, people, power)
        sources = np.ascontiguousarray(self.lagged(np.nan_to_num(self._history()))[:, :-1])
        if self.group_count > 1:
            sources = (self.mixing @ self.in_groups(sources)).reshape(sources.shape)
        self.sources = sources
        """The earlier cases of each unit's locality, as they reach its group."""

    def _history(self) -> Floats:
        if self.settings.gaps == "omit" or not np.isnan(self.reported).any():
            return self.reported.T
        return pd.DataFrame(self.reported).ffill().to_numpy().T

    def sample(self, size: int) -> "Design":
        """The likelihood of about `size` localities, from the busiest to the quietest.

        All others still act on them as sources.
        """
        stride = self.locality_count // size
        if stride < 2:
            return self
        sample, cases = copy(self), self.by_locality(self.counts).sum(axis=1)
        sample._latest = None
        sample.targets = np.argsort(-cases, kind="stable")[::stride]
        units = self.in_groups(np.arange(len(self.counts)))[sample.targets].ravel()

        def rows(values: Floats) -> Floats:
            return values[units] if len(values) > 1 else values

        sample.counts, sample.observed = self.counts[units], self.observed[units]
        sample.population_share, sample.effects = (
            rows(self.population_share),
            self.effects.of(units),
        )
        sample.offsets = {k: rows(values) for k, values in self.offsets.items()}
        sample.scaled_terms = [replace(t, values=rows(t.values)) for t in self.scaled_terms]
        return sample

    def in_family(self, family: str) -> "Design":
        settings = self.settings.model_copy(update={"family": family})
        other = Design(self.panel, settings).at_power(self.contact_power)
        other._latest, self._latest = self._latest, None  # Handed over, as it is large.
        return other

    def pressure(self, decay: float) -> Pressure:
        """Contacts times geography: the groups were mixed first, so w acts on each alone."""
        if not (self._latest and self._latest.decay == decay):
            found = self.coupling.pressure(self.in_groups(self.sources), decay, self.targets)
            grids = (found.value, found.slope, found.bend)
            self._latest = Pressure(decay, *(grid.reshape(self.counts.shape) for grid in grids))
        return self._latest

    def spread(self, decay: float) -> Floats:
        """`pressure(decay).value` of all localities."""
        return self.coupling.spread(self.in_groups(self.sources), decay).reshape(self.sources.shape)

    def drivers(self, pressure: Floats) -> tuple[Floats, ...]:
        """What lambda, phi and nu multiply."""
        own = self.in_groups(self.sources)[self.targets].reshape(self.counts.shape)
        return own, pressure, self.population_share

    def rates(self, parameters: Floats, steps: slice = slice(None)) -> list[Floats]:
        """lambda, phi and nu with their offsets, for `Inference.by_locality()` or a draw of it."""
        offsets = {k: at[:, steps] if at.shape[1] > 1 else at for k, at in self.offsets.items()}
        return rates_of([term.at(steps) for term in self.terms], parameters, offsets)

    def locality_rates(self, parameters: Floats, steps: slice = slice(None)) -> list[Floats]:
        """`rates` with the groups summed by population.

        For lambda, a case is in each group by the locality's population; for phi, by the nation's,
        so that A is still phi times w.
        """
        rates = self.rates(parameters, steps)
        if self.group_count == 1:
            return rates
        shares = self.population_share
        people = self.in_groups(shares[:, steps] if shares.shape[1] > 1 else shares)
        own, national = people / people.sum(axis=1, keepdims=True), people.sum(axis=0)
        weights = self.mixing @ own, self.mixing @ (national / national.sum(axis=0)), own
        return [
            np.sum(self.in_groups(rate + np.zeros((len(shares), 1))) * weight, axis=1)
            for rate, weight in zip(rates, weights, strict=True)
        ]

    def terms_at(self, dates: pd.DatetimeIndex, steps: slice) -> list[Term]:
        """At `dates`, with the covariates and populations of the panel's `steps`."""
        share = self.by_locality(self.share_at(steps)).repeat(self.group_count, axis=0)
        covariates = {name: self._covariate(name, steps) for name in self.settings.covariates}
        return build_terms(self.settings, dates, self.panel.dates[0], share, covariates)

    @cached_property
    def shared_terms(self) -> list[Term]:
        """`terms`, and the age groups' effects on them written out as terms."""
        effects, written = self.effects, list(self.terms)
        for label, column, loading in zip(
            effects.labels, effects.columns, effects.loadings.T, strict=True
        ):
            if column < len(self.terms) and label.startswith(f"{written[column].label}.group."):
                term, name = written[column], label.partition(".")[2]
                written.append(Term(term.component, name, loading[:, None] * term.values))
        return written

    def offsets_at(self, steps: slice) -> dict[int, Floats]:
        """The product of each component's offsets, if it has any."""
        offsets: dict[int, Floats] = {}
        for name, components in self.settings.offsets.items():
            for k in set(map(COMPONENTS.index, components)):
                offsets[k] = offsets.get(k, 1.0) * self._covariate(name, steps)
        return offsets

    def share_at(self, steps: slice) -> Floats:
        people = self.people[steps] if len(self.people) > 1 else self.people
        return people.reshape(len(people), -1).T

    def _covariate(self, name: str, steps: slice) -> Floats:
        values = self.panel.covariates[name]
        values = (values[steps] if len(values) > 1 else values).T
        return values.repeat(self.group_count, axis=0) if len(values) > 1 else values

    def lagged(self, history: Floats) -> Floats:
        """The weighted past of each step that has one, up to the step after `history`'s last."""
        weights = np.array(self.settings.lag_weights) / sum(self.settings.lag_weights)
        steps = history.shape[-1] - self.settings.memory + 1
        oldest_first = enumerate(weights[::-1])
        return np.sum([w * history[..., t : t + steps] for t, w in oldest_first if w], axis=0)

    def in_groups(self, values: np.ndarray) -> np.ndarray:
        """The first axis, of units, as one of localities and one of groups."""
        return values.reshape(len(values) // self.group_count, self.group_count, *values.shape[1:])

    def by_locality(self, values: Floats) -> Floats:
        """Summed over the groups."""
        return values if self.group_count == 1 else self.in_groups(values).sum(axis=1)

    @property
    def locality_count(self) -> int:
        return len(self.counts) // self.group_count

    @property
    def psi_classes(self) -> Ints:
        """A number for each unit, from 0, that units with one overdispersion share."""
        locality, group = np.divmod(np.arange(len(self.counts)), self.group_count)
        is_shifted = len(self.terms) + 1 in self.effects.columns
        return locality if self.psi_varies else group * is_shifted

    @cached_property
    def labels(self) -> list[str]:
        """Of the common parameters."""
        return [
            *(term.label for term in self.terms),
            *self.effects.labels,
            "decay",
            "overdispersion",
        ]

    @property
    def unshifted(self) -> Ints:
        """Where a unit's parameters stand among the common ones."""
        return np.delete(np.arange(len(self.labels)), slice(len(self.terms), -2))

    @property
    def used(self) -> Bools:
        """Which of the common parameters this model has."""
        extras = [self.coupling.has_decay, self.settings.family == "negbin"]
        return np.array([True] * (len(self.labels) - 2) + extras)


def _standardise(terms: list[Term]) -> tuple[list[Term], Floats]:
    """The scaled terms, and the matrix that takes their parameters to the terms' own."""
    scaled, to_natural = [], np.eye(len(terms) + 2)
    intercepts: dict[int, int] = {}
    for column, term in enumerate(terms):
        intercept = intercepts.setdefault(term.component, column)
        varies = np.ptp(term.values) > 0
        centre = (term.values.mean() if varies else term.values.flat[0]) if term.centred else 0
        scale = np.abs(term.values - centre).max() or 1
        scaled.append(replace(term, values=(term.values - centre) / scale))
        to_natural[column, column] = 1 / scale
        to_natural[intercept, column] -= centre / scale
    return scaled, to_natural
