"""What every method is given, and what it gives back."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from epiweave.core.arrays import Floats, Ints
from epiweave.core.geography import unit_vectors
from epiweave.core.panel import Panel

NEIGHBOURS = 15


@dataclass(frozen=True)
class Periods:
    """Counts by period and locality. A period is a week of daily counts, or else one time step."""

    counts: Floats
    """NaN where there is no report."""
    baseline: Floats
    """The same, and NaN too in the periods that are left out."""
    year: int
    """In periods."""
    nearest: Ints
    """For each locality, itself and then its neighbours by distance."""
    people: Floats
    complete: Floats
    """By period, the share of its cases that has been reported so far."""


@dataclass(frozen=True)
class Assessment:
    """By period and locality; NaN where a method has too little past, or was not asked."""

    expected: Floats
    scores: Floats
    """The higher, the more unusual."""
    threshold: Callable[[Floats, slice], Floats]
    """For some periods, from the score to exceed in each: the count to exceed."""
    usual: float
    """The score to exceed, as the method is published."""
    beyond_doubt: float = np.inf
    """A score that chance hardly ever gives. A rule with no model of the counts has none."""


def nearest_of(panel: Panel) -> Ints:
    """Ties in distance go by the id, so that the order of a file's rows changes nothing."""
    order = np.argsort(panel.ids.to_numpy(str))
    points = unit_vectors(*panel.localities[["lon", "lat"]].to_numpy(float).T)
    found = order[
        KDTree(points[order]).query(points, np.arange(min(NEIGHBOURS, len(order))) + 1)[1]
    ]
    own = np.arange(len(order))[:, None]
    others = np.take_along_axis(found, np.argsort(found == own, axis=1, kind="stable"), axis=1)
    return np.hstack([own, others[:, :-1]])


def earlier(values: Floats, periods: int) -> Floats:
    """What stood so many periods before each; NaN before the first."""
    shifted = np.full(values.shape, np.nan)
    shifted[periods:] = values[: max(len(values) - periods, 0)]
    return shifted
