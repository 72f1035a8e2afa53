"""The rules that need no fit: EARS (Hutwagner et al., 2003), the endemic channel, fixed limits."""

import numpy as np
import pandas as pd
from scipy.special import ndtri

from epiweave.core.arrays import Floats
from epiweave.signals.series import Assessment, Periods, earlier
from epiweave.study.signals import FixedThreshold

EARS_PERIODS, EARS_LEAST, EARS_GUARD = 7, 4, 2
CHANNEL_YEARS, CHANNEL_LEAST = 5, 3
NO_SPREAD = 1e-9  # After equal counts, any rise is far out.


def ears(series: Periods, variant: int, c3: str = "surveillance") -> Assessment:
    """C1 goes by the last seven periods, and C2 by those before the last two.

    C3 adds up how far C2 has been above one standard deviation. As `published`, that is in this
    period and the two before. R's `surveillance` leaves this one out, so it signals a period late.
    """
    past = pd.DataFrame(earlier(series.baseline, 1 if variant == 1 else 1 + EARS_GUARD))
    window = past.rolling(EARS_PERIODS, EARS_LEAST)
    mean = window.mean().to_numpy().round(9)
    spread = np.maximum(window.std().to_numpy().round(6), NO_SPREAD)
    scores = (series.counts - mean) / spread
    if variant < 3:
        return _by_spread(mean, spread, scores, ndtri(0.999))
    above = np.maximum(scores - 1, 0)
    before = np.nan_to_num(earlier(above, 1)) + np.nan_to_num(earlier(above, 2))

    def threshold(critical: Floats, rows: slice) -> Floats:
        lacking = critical - before[rows]
        if c3 == "published":
            return np.where(lacking < 0, 0 * mean[rows], mean[rows] + (1 + lacking) * spread[rows])
        return np.maximum(series.counts[rows] + lacking * np.maximum(spread[rows], 1e-3), 0)

    scores = above + before if c3 == "published" else before * np.sign(series.counts) + 0 * mean
    return Assessment(mean, scores, threshold, ndtri(0.975))


def channel(series: Periods, rule: str) -> Assessment:
    """This period in the five years before: their mean and two SD, or their third quartile."""
    years = np.ma.masked_invalid(
        [earlier(series.baseline, series.year * (1 + ago)) for ago in range(CHANNEL_YEARS)]
    )
    is_known = years.count(axis=0) >= CHANNEL_LEAST
    centre, spread = np.full((2, *is_known.shape), np.nan)
    past = years.filled(np.nan)[:, is_known]
    if rule == "quartile":
        centre[is_known], upper = _quartiles(past)
        spread[is_known], usual = upper - centre[is_known], 1
    else:
        centre[is_known], spread[is_known], usual = (
            np.nanmean(past, 0),
            np.nanstd(past, 0, ddof=1),
            2,
        )
    spread = np.maximum(spread, NO_SPREAD)
    return _by_spread(centre, spread, (series.counts - centre) / spread, usual)


def _quartiles(past: Floats) -> Floats:
    """The second and third of each column's known values. numpy would loop over the columns."""
    ordered, known = np.sort(past, axis=0), np.sum(~np.isnan(past), axis=0)
    quartiles = np.empty((2, past.shape[1]))
    for size in np.unique(known):
        quartiles[:, known == size] = np.quantile(
            ordered[:size, known == size], [0.5, 0.75], axis=0
        )
    return quartiles


def _by_spread(centre: Floats, spread: Floats, scores: Floats, usual: float) -> Assessment:
    def threshold(critical: Floats, rows: slice) -> Floats:
        return centre[rows] + critical * spread[rows]

    return Assessment(centre, scores, threshold, usual)


def fixed(series: Periods, limit: FixedThreshold) -> Assessment:
    """A count that reaches every limit that is given is a signal. Nothing is expected."""
    needed = np.maximum(np.ceil((series.people * limit.per_100k / 1e5).round(9)), limit.cases)
    below = np.broadcast_to(needed - 1, series.counts.shape)
    return Assessment(
        np.full(below.shape, np.nan), series.counts - below, lambda _, rows: below[rows], 0
    )
