"""Common parameters that shift another by an amount of each unit's own.

A unit is a locality, or one age group in it. An age group's effect shifts an intercept, a season
or the overdispersion in that group alone. A smooth field shifts an intercept by a sum of bumps
(Higdon, 1998). Their derivatives follow from those of the parameter that they shift, so they cost
no pass over the counts.

A field has up to 40 Gaussian bumps in each component, with an estimated variance.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from epiweave.core import geography
from epiweave.core.arrays import Floats, Ints
from epiweave.core.panel import Panel
from epiweave.model.terms import Term
from epiweave.study.model import COMPONENTS, ModelSettings

MOST_KNOTS = 40


@dataclass(frozen=True)
class Effects:
    """Among the common parameters they stand after the terms, before the decay."""

    labels: list[str]
    columns: Ints
    """Which of a unit's parameters each shifts."""
    loadings: Floats
    """By how much, for each unit and effect."""
    fields: list[Ints]
    """The positions of each smooth field's effects among the common parameters."""

    def of(self, units: Ints | slice) -> "Effects":
        return replace(self, loadings=self.loadings[units])

    def apply(self, common: Floats) -> Floats:
        """Each unit's parameters; one row if they are all alike."""
        first = len(common) - 2 - len(self.labels)
        plain = np.delete(common, slice(first, -2))
        if not self.labels:
            return plain[None]
        return plain + self.loadings @ (np.eye(len(plain))[self.columns] * common[first:-2, None])

    def widen(self, derivatives: Floats) -> Floats:
        """From a unit's parameters to the common ones, along the last axis. Units are the first."""
        if not self.labels:
            return derivatives
        loadings = np.expand_dims(self.loadings, tuple(range(1, derivatives.ndim - 1)))
        shifted = derivatives[..., self.columns] * loadings
        return np.concatenate([derivatives[..., :-2], shifted, derivatives[..., -2:]], axis=-1)

    def total(self, plain: Floats, widened: Floats, rows: Ints) -> Floats:
        """The common parameters' information, from that of all units together in their own
        parameters, and from these `rows` of each unit's, after `widen`."""
        size = widened.shape[-1]
        effects = np.arange(len(plain) - 2, size - 2)
        total, others = np.zeros((size, size)), np.delete(np.arange(size), effects)
        total[np.ix_(others, others)] = plain
        for column in np.unique(self.columns):
            own = self.columns == column
            total[effects[own]] = self.loadings[:, own].T @ widened[:, rows.searchsorted(column)]
        total[:, effects] = total[effects].T
        return total


def build_effects(settings: ModelSettings, terms: list[Term], panel: Panel) -> Effects:
    groups = panel.groups.labels if panel.groups else ("",)
    names = [*(term.label for term in terms), "decay", "overdispersion"]
    labels, columns, fields = list[str](), list[int](), list[Ints]()
    loadings = [np.zeros((len(panel.ids) * len(groups), 0))]

    def shift(name: str, kind: str, keys: list[str], values: Floats) -> None:
        labels.extend(f"{name}.{kind}.{key}" for key in keys)
        columns.extend([names.index(name)] * len(keys))
        loadings.append(values)

    # The first group is the reference.
    in_group = np.tile(np.eye(len(groups))[:, 1:], (len(panel.ids), 1))
    for name in _by_group(settings, terms):
        shift(name, "group", list(groups[1:]), in_group)
    if settings.intercepts == "smooth":
        knots, bumps = _bumps(panel.localities)
        for component in COMPONENTS:
            fields.append(len(terms) + len(labels) + np.arange(len(knots)))
            ids = panel.ids[knots].tolist()
            shift(f"{component}.intercept", "near", ids, bumps.repeat(len(groups), axis=0))
    if settings.overdispersion == "group" and settings.family == "negbin":
        shift("overdispersion", "group", list(groups[1:]), in_group)
    return Effects(labels, np.array(columns, np.int64), np.hstack(loadings), fields)


def _by_group(settings: ModelSettings, terms: list[Term]) -> list[str]:
    seasons = settings.seasonality and settings.seasonality.by_group
    return [
        term.label
        for term in terms
        if (term.name == "intercept" and COMPONENTS[term.component] in settings.group_effects)
        or (term.is_seasonal and seasons)
    ]


def _bumps(localities: pd.DataFrame) -> tuple[list[int], Floats]:
    """Localities that cover the map evenly, and a Gaussian bump around each, by locality."""
    points = geography.unit_vectors(localities["lon"].to_numpy(), localities["lat"].to_numpy())
    knots, distances = [0], np.linalg.norm(points - points[0], axis=1)[None]
    while len(knots) < min(MOST_KNOTS, len(points) // 3):
        knots.append(int(distances.min(axis=0).argmax()))
        distances = np.vstack([distances, np.linalg.norm(points - points[knots[-1]], axis=1)])
    width = 1.5 * distances.min(axis=0).max() or 1
    bumps = np.exp(-((distances.T / width) ** 2) / 2)
    return knots, bumps / np.linalg.norm(bumps, axis=1, keepdims=True)
