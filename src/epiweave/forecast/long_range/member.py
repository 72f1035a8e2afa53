"""The long-range member: trained on the study's past, with the errors that it made there."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from epiweave.core.arrays import Floats, Ints
from epiweave.forecast.history import History, sample_of
from epiweave.forecast.long_range.errors import (
    FIRST_FAR_DISPERSION,
    FarDispersion,
    fit_far_dispersion,
)
from epiweave.forecast.long_range.nation import NationalPast, fit_nation
from epiweave.forecast.long_range.shares import first_coefficients, fit_shares, terms_of
from epiweave.forecast.long_range.usual import BAND_EDGES, BAND_MIDDLES, TELLING_CASES, Usual

# In years: between training origins, between trainings, and the past that each looks back on.
STRIDE, RETRAINED, TRAINED_ON, JUDGED_ON = 1 / 6, 1 / 2, 20, 10


@dataclass(frozen=True)
class _Origin:
    """A sample of the localities at a past origin."""

    nation: NationalPast
    rows: Ints
    stands_for: Floats
    usual: Floats
    terms: Floats


class LongRange:
    """Nothing that is asked of an origin depends on the counts after it."""

    def __init__(self, history: History) -> None:
        self._history = history
        self._periods = history.year / history.period  # in a year
        self._edges = history.period * np.rint(BAND_EDGES * self._periods).astype(int)
        self._stride = history.period * max(round(STRIDE * self._periods), 1)
        self._at, self._trained = cache(self._make_origin), cache(self._train)
        self._hindcast, self.spread = cache(self._make_hindcast), cache(self._make_spread)

    def totals(self, origin: int, periods: int) -> Floats:
        """Cases by period ahead and locality."""
        usual, (national, local) = Usual(self._history, origin), self._coefficients(origin)
        past, times = NationalPast(usual), (np.arange(periods) + 0.5) / self._periods
        between = np.transpose(
            [np.interp(times, BAND_MIDDLES, each) for each in np.eye(len(local))]
        )
        nation = past.level * np.exp(between @ national @ past.terms) * usual.season(times)
        shares = usual.shares * np.exp(between @ np.einsum("bit,bt->bi", terms_of(usual), local))
        return shares * (nation / shares.sum(axis=1))[:, None]

    def _make_spread(self, origin: int) -> FarDispersion:
        """From the forecasts that it would have made in the last years."""
        origins, edges = self._origins(origin, JUDGED_ON), self._edges // self._history.period
        if not origins:
            return FIRST_FAR_DISPERSION
        followed = [
            self._history.outcomes(each, self._at(each).rows, edges[-1], origin) for each in origins
        ]
        return fit_far_dispersion(
            np.array([self._hindcast(each).T for each in origins]),
            np.array(followed),
            np.array([self._at(each).stands_for for each in origins]),
            edges,
            self._stride / self._history.year,
        )

    def _make_hindcast(self, origin: int) -> Floats:
        return self.totals(origin, self._edges[-1] // self._history.period)[
            :, self._at(origin).rows
        ]

    def _coefficients(self, origin: int) -> tuple[Floats, Floats]:
        gap = self._stride * round(RETRAINED / STRIDE)
        return self._trained(origin // gap * gap)

    def _origins(self, origin: int, years: int) -> range:
        """Those before this one that had a year behind them."""
        first = max(origin - years * self._history.year, self._history.year)
        return range(int(np.ceil(first / self._stride)) * self._stride, origin, self._stride)

    def _make_origin(self, origin: int) -> _Origin:
        usual = Usual(self._history, origin)
        rows, stands_for = sample_of(np.sqrt(usual.shares), origin)
        terms = terms_of(usual)[:, rows]
        return _Origin(NationalPast(usual), rows, stands_for, usual.shares[rows], terms)

    def _train(self, checkpoint: int) -> tuple[Floats, Floats]:
        origins, now = np.array(self._origins(checkpoint, TRAINED_ON), int), self._at(checkpoint)
        pasts, history = [self._at(each) for each in origins], self._history
        bounds = origins[:, None] + self._edges
        is_known, bounds = bounds[:, 1:] <= checkpoint, np.minimum(bounds, checkpoint)
        cases = history.national(bounds[:, 1:], np.diff(bounds))
        rates = np.where(is_known, cases * history.period / np.diff(self._edges).clip(1), np.nan)
        worth = np.full(len(origins), self._stride / history.year)
        nations = [past.nation for past in pasts]
        national = fit_nation(nations, rates, worth, len(now.nation.terms))

        local = first_coefficients(now.terms.shape[-1])
        if not pasts:
            return national, local
        usual = np.array([past.usual * past.stands_for for past in pasts])
        followed = np.array(
            [
                history.between(each[:-1], each[1:])[:, past.rows] * past.stands_for
                for past, each in zip(pasts, bounds, strict=True)
            ]
        )
        telling = worth[:, None] * is_known * cases / (cases + TELLING_CASES)
        for band, first in enumerate(local):
            terms = np.array([past.terms[band] for past in pasts])
            local[band] = fit_shares(usual, terms, followed[:, band], telling[:, band], first)
        return national, local
