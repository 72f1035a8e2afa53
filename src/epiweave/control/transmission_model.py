"""What a measure averts of the forecast cases.

The forecast says how many cases each locality will have, and the spread says whose offspring they
are. With u[i] the treated share of locality i, and x the cases of a generation before, a step has

    rate * s * (k * at_home * x  +  c * (links @ (c * x))  +  wave  +  imports)

where c = 1 - links_cut * u, k = 1 - local_cut * u and s = 1 - protection * u. Each rate is the one
that gives the forecast when nobody is treated.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from epiweave.control.impact import Intervention
from epiweave.control.spread import MOST_AWAY, Spread
from epiweave.core.arrays import Floats
from epiweave.core.calendars import DAYS_IN_WEEK
from epiweave.core.panel import Panel

LEVEL = 0.95
# At the interval's ends these are off by so many times. The simulation study set the first.
LINKS_OFF, GENERATION_OFF = 5.0, 1.5
OUTCOMES = ["averted", "lower", "upper", "share_averted", "projected"]


@dataclass(frozen=True)
class TransmissionModel:
    panel: Panel
    """With the adjusted counts."""
    expected: Floats
    """The forecast, by step and locality."""
    spread: Spread
    generation_days: float = DAYS_IN_WEEK
    wave_travels: float = 0.5
    """The share of the wave that is travel, which a restriction cuts. Counts cannot tell it."""

    def averted_each(self, intervention: Intervention) -> Floats:
        """The cases averted, there and onward, by treating each locality alone.

        Its own cases follow the measure exactly. What it spares the others is of first order.
        """
        links, at_home, usual = self.spread.links, self.spread.at_home, self._lagged
        wave, travels = self.spread.wave * self._people, self.wave_travels
        memory, open_links = len(self._lags), 1 - intervention.links_cut
        # What one more case adds to the total: itself, and all that it causes.
        worth, abroad = np.ones(self._path.shape), np.zeros((2, *usual.shape))
        from_sources, arriving = links.T.tocsr(), (links @ usual.T).T
        for t in reversed(range(len(usual))):
            now = worth[memory + t] * self._rates[t]
            by_wave = now @ wave - now * wave
            abroad[:, t] = from_sources @ now + travels * by_wave, (1 - travels) * by_wave
            back = now * (at_home + wave) + abroad[:, t].sum(axis=0)
            worth[t : t + memory] += np.outer(self._lags, back)

        path, averted = self._path.copy(), np.zeros(len(at_home))
        for t in range(intervention.delay, len(usual)):
            own, others = self._lags @ path[t : t + memory], usual[t].sum() - usual[t]
            causes = (1 - intervention.local_cut) * (at_home + wave) * own + self._imports
            causes += open_links * (arriving[t] + travels * wave * others)
            causes += (1 - travels) * wave * others
            path[memory + t] = (1 - intervention.protection) * self._rates[t] * causes
            averted += self.expected[t] - path[memory + t]
            averted += abroad[0, t] * (usual[t] - open_links * own)
            averted += abroad[1, t] * (usual[t] - own)
        return np.maximum(averted, 0)

    def averted(self, intervention: Intervention, treated: Floats) -> Floats:
        """For each row of `treated`, which has the treated share of each locality."""
        links, at_home, travels = self.spread.links, self.spread.at_home, self.wave_travels
        wave, memory = self.spread.wave * self._people, len(self._lags)
        path = np.repeat(self._path[:, None], len(treated), axis=1)
        open_links = 1 - intervention.links_cut * treated
        lagged = path[intervention.delay : intervention.delay + memory].sum(axis=0)
        for t in range(intervention.delay, len(self.expected)):
            own = lagged / memory
            sent = open_links * own
            causes = (1 - intervention.local_cut * treated) * (at_home + wave) * own + self._imports
            causes += open_links * (sent @ links.T + travels * wave * _of_others(sent))
            causes += (1 - travels) * wave * _of_others(own)
            path[memory + t] = (1 - intervention.protection * treated) * self._rates[t] * causes
            lagged += path[memory + t] - path[t]
        return np.maximum((self.expected[:, None] - path[memory:]).sum(axis=(0, 2)).round(9), 0)

    def outcomes(
        self, intervention: Intervention, treated: Floats, samples: Floats
    ) -> pd.DataFrame:
        """The cases averted for each row of `treated`, with an interval.

        `samples` has the cases from the measure's delay on, by draw and locality. The interval
        joins their spread in the treated localities with the uncertainty about their source.
        """
        variants = (self._at_bound(-1), self, self._at_bound(1))
        low, central, high = np.sort(
            [each.averted(intervention, treated) for each in variants], axis=0
        )
        usual = treated @ self.expected[intervention.delay :].sum(axis=0)
        size = (samples @ treated.T) / np.where(usual > 0, usual, 1)
        # The draws are in no order, so an even grid pairs with them as well as chance would.
        side = np.linspace(-1, 1, len(samples))[:, None]
        draws = size * (central + side * np.where(side < 0, central - low, high - central))
        lower, upper = np.quantile(draws, [(1 - LEVEL) / 2, (1 + LEVEL) / 2], axis=0)
        total = self.expected.sum()
        bounds = np.minimum(lower, central), np.maximum(upper, central)
        columns = central, *bounds, central / (total or 1), total
        return pd.DataFrame(dict(zip(OUTCOMES, columns, strict=True)))

    def _at_bound(self, side: int) -> "TransmissionModel":
        return replace(
            self,
            spread=replace(self.spread, near=min(self.spread.near * LINKS_OFF**side, MOST_AWAY)),
            generation_days=self.generation_days / GENERATION_OFF**side,
            wave_travels=(1 + side) / 2,
        )

    @cached_property
    def _lags(self) -> Floats:
        """The weight of each earlier step, oldest first: even, up to twice the generation time."""
        steps = max(1, self.panel.calendar.steps_nearest(2 * self.generation_days) - 1)
        return np.full(steps, 1 / steps)

    @cached_property
    def _path(self) -> Floats:
        known = self.panel.counts[-len(self._lags) :]
        before_start = np.zeros((len(self._lags) - len(known), known.shape[1]))
        return np.vstack([before_start, known, self.expected])

    @cached_property
    def _lagged(self) -> Floats:
        steps, memory = range(len(self.expected)), len(self._lags)
        return np.array([self._lags @ self._path[t : t + memory] for t in steps])

    @cached_property
    def _people(self) -> Floats:
        people = np.maximum(self.panel.population, 1)
        return people / people.sum()

    @cached_property
    def _imports(self) -> Floats:
        return self.spread.imports * self.panel.calendar.step_weeks * self._people

    @cached_property
    def _rates(self) -> Floats:
        usual, spread = self._lagged, self.spread
        wave = spread.wave * self._people * usual.sum(axis=1, keepdims=True)
        causes = spread.at_home * usual + usual @ spread.links.T + wave + self._imports
        return self.expected / causes


def _of_others(cases: Floats) -> Floats:
    return cases.sum(axis=-1, keepdims=True) - cases
