"""A panel as the ensemble reads it: totals by period, up to any origin.

A period is a week of daily counts, or else one time step. An origin is a number of known steps.
Nothing that is asked of an origin depends on the counts after it, `outcomes` apart.
"""

from functools import cache, cached_property

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from epiweave.core.adjustments import TELLING_PERIODS, adjust
from epiweave.core.arrays import Floats, Ints
from epiweave.core.geography import EARTH_RADIUS_KM, unit_vectors
from epiweave.core.panel import Panel

HORIZONS = 5  # periods that the short-range members learn
SAMPLED_LOCALITIES = 200  # at each past origin
NEAR, REGION = 10, 50  # localities


class History:
    def __init__(self, panel: Panel) -> None:
        self.panel = panel
        self.period = panel.calendar.steps_in_week
        self.year = panel.calendar.steps_in_year
        self.adjusted = adjust(panel)
        self.counts = self.adjusted.steady
        self._running = np.vstack([np.zeros(len(panel.ids)), self.counts.cumsum(axis=0)])
        self._national = self._running.sum(axis=1)
        self._near = cache(self._make_near)

    def population_at(self, origin: int) -> Floats:
        """As it was known then, and at least 1."""
        return np.maximum(self.panel.population_at(max(origin - 1, 0)), 1)

    def mean(self, end: int, steps: int) -> Floats:
        """Each locality's cases in a period, over the steps before `end` that the panel has."""
        start = max(end - steps, 0)
        return (self._running[end] - self._running[start]) * self.period / max(end - start, 1)

    def totals(self, origin: int, periods: int) -> Floats:
        """By period, the latest first, and locality. Before the panel, its first period repeats."""
        first = min(self.period, origin)
        ends = np.maximum(origin - self.period * np.arange(periods), first)
        return (self._running[ends] - self._running[ends - first]) * self.period / max(first, 1)

    def national(self, ends: Ints, steps: int) -> Floats:
        """The nation's cases in so many steps before each of `ends`."""
        return self._national[np.maximum(ends, 0)] - self._national[np.maximum(ends - steps, 0)]

    def between(self, starts: Ints, ends: Ints) -> Floats:
        """Each locality's cases from each of these steps to another, along a new last axis."""
        return self._running[ends] - self._running[starts]

    @cached_property
    def first_report(self) -> Ints:
        """Each locality's first step with a known count."""
        return np.isnan(self.panel.counts).cumprod(axis=0).sum(axis=0)

    def after_towers(self, origin: int) -> Floats:
        """Each locality's cases in a period from the kept excess of its towers, which fades.

        The members do not see that excess, so that it moves no other locality.
        """
        steps = slice(max(origin - TELLING_PERIODS * self.period, 0), origin)
        kept = (self.adjusted.counts[steps] - self.counts[steps])[::-1]
        return 0.5 ** (np.arange(len(kept)) // self.period) @ kept

    def outcomes(
        self, origin: int, localities: Ints, periods: int = HORIZONS, until: int | None = None
    ) -> Floats:
        """What followed, by locality and period ahead. NaN where unknown, and from `until` on."""
        ahead = np.full((periods * self.period, len(localities)), np.nan)
        known = self.panel.counts[:until][origin : origin + len(ahead), localities]
        ahead[: len(known)] = np.maximum(known, 0)
        return ahead.reshape(periods, self.period, -1).sum(axis=1).T

    def near(self, origin: int) -> csr_array:
        """The share of each source's (column's) cases that reach each target, by links if given."""
        return self._near(self.panel.links_since(max(origin - 1, 0)))

    def _make_near(self, step: int) -> csr_array:
        links, size = self.panel.links_at(step), len(self.panel.ids)
        if links is None:
            pull = self._closeness(NEAR, 2).multiply(self.population_at(step + 1)[:, None])
        else:
            links = links[links["source"] != links["target"]]
            ends = tuple(self.panel.ids.get_indexer(links[end]) for end in ("target", "source"))
            pull = csr_array((links["weight"].to_numpy(float), ends), shape=(size, size))
        sent = pull.sum(axis=0)
        return csr_array(pull.multiply(1 / np.where(sent > 0, sent, 1)))

    @cached_property
    def region(self) -> csr_array:
        """The weight of each other locality (column) in a locality's surroundings, at most 1."""
        closeness = self._closeness(REGION, 1)
        return csr_array(
            closeness.multiply(1 / np.maximum(closeness.max(axis=1).todense(), 1e-12)[:, None])
        )

    def _closeness(self, nearest: int, decay: float) -> csr_array:
        places = self.panel.localities
        points = unit_vectors(places["lon"].to_numpy(float), places["lat"].to_numpy(float))
        size = len(points)
        chords, others = KDTree(points).query(points, np.arange(min(nearest + 1, size)) + 1)
        distances = EARTH_RADIUS_KM * chords
        # Localities have extent, so the very nearest are not much nearer than the next.
        extent = max(float(np.median(distances[:, :2].max(axis=1))), 0.1)
        rows = np.broadcast_to(np.arange(size)[:, None], others.shape)
        other = rows != others
        weights = (1 + distances[other] / extent) ** -float(decay)
        return csr_array((weights, (rows[other], others[other])), shape=(size, size))


def sample_of(sizes: Floats, seed: int) -> tuple[Ints, Floats]:
    """Localities, and how many each stands for, by priority sampling (Duffield et al., 2007)."""
    if len(sizes) <= SAMPLED_LOCALITIES:
        return np.arange(len(sizes)), np.ones(len(sizes))
    priorities = sizes / (1 - np.random.default_rng(seed).random(len(sizes)))
    order = np.argsort(-priorities, kind="stable")
    sample = order[:SAMPLED_LOCALITIES]
    return sample, np.maximum(priorities[order[SAMPLED_LOCALITIES]] / sizes[sample], 1)
