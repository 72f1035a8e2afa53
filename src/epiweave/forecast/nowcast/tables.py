"""Nowcasts as tables of quantiles, for each locality and for the nation."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from epiweave.core.arrays import Floats
from epiweave.core.calendars import Calendar
from epiweave.forecast.hub import nation_among
from epiweave.forecast.nowcast.nowcaster import Nowcaster
from epiweave.forecast.quantiles import HUB_LEVELS, LEVELS, QUANTILES
from epiweave.study.hub import HubSettings
from epiweave.study.section import validated


@dataclass(frozen=True)
class Nowcast:
    """Sums over the `summed` steps that end with each date. `horizon` is in days, up to 0."""

    dates: pd.DatetimeIndex
    ids: pd.Index
    calendar: Calendar
    summed: int
    reported: Floats
    """By date and series: the localities, and then the nation."""
    expected: Floats
    quantiles: Floats
    """By date, series and each of `HUB_LEVELS`."""

    @property
    def localities(self) -> pd.DataFrame:
        table = self._table(slice(-1))
        table.insert(0, "locality", self.ids.repeat(len(self.dates)))
        return table

    @property
    def national(self) -> pd.DataFrame:
        return self._table(slice(-1, None))

    def to_hubverse(self, target: str | None = None, nation: str | None = None) -> pd.DataFrame:
        """23 quantiles in the hubs' long form. `horizon` is in time steps here, 0 at the last.

        Args:
            target, nation: The keys of a study's `hub` section.
        """
        hub = validated(HubSettings, {"target": target, "nation": nation}, "to_hubverse")
        ends = self.calendar.ends(self.dates)
        locations = pd.Index([*self.ids, nation_among(self.ids, hub)])
        step, series, level = np.nonzero(~np.isnan(self.quantiles))
        return pd.DataFrame(
            {
                "reference_date": ends[-1],
                "target": hub.target or f"{self.summed} {self.calendar.unit} inc cases",
                "horizon": step + 1 - len(ends),
                "target_end_date": ends[step],
                "location": locations[series],
                "output_type": "quantile",
                "output_type_id": HUB_LEVELS[level],
                "value": self.quantiles[step, series, level].astype(np.int64),
            }
        )

    def _table(self, series: slice) -> pd.DataFrame:
        dates = pd.DatetimeIndex(np.tile(self.dates, self.reported[:, series].shape[1]))

        def column(values: Floats) -> pd.Series:
            return pd.Series(values[:, series].T.ravel())

        levels = np.abs(HUB_LEVELS[:, None] - LEVELS).argmin(axis=0)
        return pd.DataFrame(
            {
                "date": dates,
                "horizon": (dates - self.dates[-1]).days,
                "reported": column(self.reported).astype("Int64"),
                "mean": column(self.expected),
                **{
                    name: column(self.quantiles[..., level]).astype("Int64")
                    for name, level in zip(QUANTILES, levels, strict=True)
                },
            }
        )


def nowcast_from(nowcaster: Nowcaster, days: int, summed: int, draws: int, seed: int) -> Nowcast:
    """From `days` before the last date. A locality's sum over an unknown count is unknown."""
    panel = nowcaster.reported
    steps = min(panel.calendar.steps_covering(days) + summed, len(panel.dates))
    summed = min(summed, steps)

    def sums(counts: Floats) -> Floats:
        recent = counts[..., -steps:, :]
        series = np.concatenate([recent, np.nansum(recent, axis=-1, keepdims=True)], axis=-1)
        return sliding_window_view(series, summed, axis=-2).sum(axis=-1)

    finals = sums(nowcaster.draws(steps, draws, np.random.default_rng(seed)))
    finals.sort(axis=0)
    quantiles = finals[(HUB_LEVELS * draws).astype(int)].transpose(1, 2, 0)
    return Nowcast(
        panel.dates[-len(quantiles) :],
        panel.ids,
        panel.calendar,
        summed,
        sums(panel.counts),
        sums(nowcaster.expected),
        quantiles,
    )
