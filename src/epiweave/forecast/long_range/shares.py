"""Where the cases will be: each locality's usual share, corrected by a pooled Poisson regression.

Its terms are relative risks over several spans, there and nearby. Where epidemics use up their
susceptibles, as in measles, the study's past gives last year's risk a negative coefficient; where
they persist, a positive one. Without such evidence a year's forecast is the usual share.
"""

import numpy as np

from epiweave.core.arrays import Floats
from epiweave.forecast.long_range.usual import (
    BAND_EDGES,
    BAND_MIDDLES,
    MONTH,
    MOST_YEARS,
    QUARTER,
    SEASON_KEPT,
    Usual,
)

SPANS = np.array([(-MONTH, 0), (-QUARTER, 0), (-0.5, 0), (-1, 0), (-2, -1), (-3, -2), (-10, 0)])
# A risk is steadied by so many cases, and by this share of those expected.
PSEUDO_COUNT, PSEUDO_SHARE = 5, 0.1
FIRST_WORTH = 1.0  # years of evidence
FIRST_SEASON = 0.4
# Of the last month's risk and the last quarter's: how much lasts, and for how many years.
FIRST_KEPT, YEARS_KEPT = np.array([0.7, 0.3]), np.array([0.2, 0.3])
COVARIATE_SCALE = 0.2
NEWTON_STEPS, LONGEST_STEP = 4, 0.5


def terms_of(usual: Usual) -> Floats:
    """By band, locality and term. The first two are the season's, there and nearby."""
    region, shares = usual.history.region, usual.shares
    cases = usual.cases(*SPANS.T).T
    rate = np.log(shares / usual.people)
    nearby = np.log((region @ shares + shares) / (region @ usual.people + usual.people))
    steady = [
        _log_risk(cases, np.outer(shares, cases.sum(axis=0))),
        rate,
        nearby - rate,
        np.log(usual.people) / 3,
        COVARIATE_SCALE * usual.anomalies,
    ]
    seen, expected = _in_season(usual)
    seasons = _log_risk(seen, expected).T, _log_risk(region @ seen, region @ expected).T
    by_band = np.tile(np.column_stack(steady), (len(BAND_MIDDLES), 1, 1))
    return np.dstack([*seasons, by_band])


def _in_season(usual: Usual) -> tuple[Floats, Floats]:
    """By locality and band: its cases then in earlier years, and those at the nation's season."""
    ago = np.arange(min(int(usual.years), MOST_YEARS))
    starts = np.round(BAND_EDGES[:-1] % 1, 9)[:, None] - 1 - ago
    cases = usual.cases(starts, starts + np.diff(BAND_EDGES)[:, None])
    yearly = usual.by_year[ago]
    totals = yearly.sum(axis=1) + 1
    # Each year counts alike, whatever its size.
    weights = SEASON_KEPT**ago * np.sqrt(totals.sum() / max(len(ago), 1) / totals)
    expected = (weights * cases.sum(axis=2) / totals) @ yearly
    return np.einsum("y,byi->ib", weights, cases), expected.T


def _log_risk(cases: Floats, expected: Floats) -> Floats:
    steadying = PSEUDO_COUNT + PSEUDO_SHARE * expected
    return np.log((cases + steadying) / (expected + steadying))


def first_coefficients(terms: int) -> Floats:
    """By band and term, before any is learnt."""
    first = np.zeros((len(BAND_MIDDLES), terms))
    first[:, :2] = FIRST_SEASON
    first[:, 2:4] = FIRST_KEPT * np.exp(-BAND_MIDDLES[:, None] / YEARS_KEPT)
    return first


def fit_shares(usual: Floats, terms: Floats, cases: Floats, worth: Floats, first: Floats) -> Floats:
    """One band's coefficients, held near `first`: the multinomial's penalised maximum.

    Args:
        usual, cases: By origin and locality: the usual shares, and what followed.
        terms: By origin, locality and term.
        worth: How many years of evidence each origin is.
        first: The coefficients without evidence.
    """
    seen = cases / np.maximum(cases.sum(axis=1, keepdims=True), 1e-9)
    coefficients = first
    for _ in range(NEWTON_STEPS):
        shares = usual * np.exp(terms @ coefficients)
        shares /= shares.sum(axis=1, keepdims=True)
        centred = (terms - shares[:, None] @ terms).reshape(-1, len(first))
        slope = (worth[:, None] * (seen - shares)).ravel() @ centred
        curvature = centred.T * (worth[:, None] * shares).ravel() @ centred
        step = np.linalg.solve(
            curvature + FIRST_WORTH * np.eye(len(first)),
            slope - FIRST_WORTH * (coefficients - first),
        )
        coefficients = coefficients + step / max(np.abs(step).max() / LONGEST_STEP, 1)
    return coefficients
