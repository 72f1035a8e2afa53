"""The forecast from the nowcast, with its uncertainty."""

from collections.abc import Collection, Iterator

import numpy as np

from epiweave.core.arrays import Floats
from epiweave.core.notices import Notice
from epiweave.forecast.ensemble import Ensemble, fit_ensemble
from epiweave.forecast.nowcast.nowcaster import Nowcaster, incomplete_end
from epiweave.study.forecast import ForecastSettings

PSEUDO_COUNT = 5  # a forecast does not follow a count much smaller than this
# An error in the last period's cases is also one in their growth. So it gains this much of itself
# for each period ahead, up to a limit, as the growth fades.
GAIN, MOST_GAIN = 0.25, 0.5


class NowcastEnsemble(Ensemble):
    """Each future starts from a draw of what the last period's counts will come to."""

    def __init__(self, nowcaster: Nowcaster, settings: ForecastSettings) -> None:
        super().__init__(nowcaster.completed, settings)
        self.nowcaster, self.reported = nowcaster, nowcaster.reported

    def _stretches(
        self, ends: Collection[int], draws: int, rng: np.random.Generator, origin: int | None
    ) -> Iterator[tuple[int, Floats]]:
        if origin is not None and origin < len(self.panel.dates):
            yield from super()._stretches(ends, draws, rng, origin)
            return
        period, first = self.panel.calendar.steps_in_week, 1
        starts = np.nansum(self.nowcaster.draws(period, draws, rng), axis=1) + PSEUDO_COUNT
        for end, counts in super()._stretches(ends, draws, rng, origin):
            factors = starts ** (1 + min(GAIN * (first + end) / 2 / period, MOST_GAIN))
            yield end, np.floor(counts * factors / factors.mean(axis=0) + rng.random(counts.shape))
            first = end + 1


def notices_of(forecaster: Ensemble) -> list[Notice]:
    """What must be said of the last counts under a forecast."""
    if isinstance(forecaster, NowcastEnsemble):
        return forecaster.nowcaster.notices
    return forecaster.adjusted.notices + incomplete_end(forecaster.panel)


def fit_on_nowcast(nowcaster: Nowcaster, settings: ForecastSettings) -> Ensemble:
    if nowcaster.has_learnt:
        return NowcastEnsemble(nowcaster, settings)
    return fit_ensemble(nowcaster.reported, settings)
