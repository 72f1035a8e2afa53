"""The simple rules by which a ministry would plan a campaign: past cases for each unit spent."""

from collections.abc import Callable

import numpy as np

from epiweave.core.arrays import Floats
from epiweave.core.panel import Panel
from epiweave.strategies.strategy import Evidence, Keys, Strategy

YEAR_KEPT = 0.7


def mean_cases(counts: Floats) -> Floats:
    """Each locality's, in a step whose count is known."""
    return np.nansum(counts, axis=0) / np.maximum(np.sum(~np.isnan(counts), axis=0), 1)


def last_years(past: Panel, years: int) -> Floats:
    return past.counts[-years * round(past.calendar.steps_in_year) :]


def _fading_shares(past: Panel) -> Floats:
    """The shares of each year's cases. A first year that is not whole counts if it is the only."""
    year, known = round(past.calendar.steps_in_year), len(past.dates)
    stops = range(known, year - 1, -year) or [known]
    cases = np.array([mean_cases(past.counts[:stop][-year:]) for stop in stops])
    totals = cases.sum(axis=1, keepdims=True)
    weights = YEAR_KEPT ** np.arange(len(cases))[:, None]
    return np.sum(weights * cases / np.where(totals > 0, totals, 1), axis=0)


def _rule(name: str, label: str, cases: Callable[[Panel], Floats]) -> Strategy:
    def keys(evidence: Evidence) -> Keys:
        assert evidence.past and evidence.costs is not None
        return [-cases(evidence.past) / evidence.costs]

    return Strategy(name, label, keys, needs=("past", "costs"))


RULES = (
    _rule("last_year", "Last year's cases", lambda past: mean_cases(last_years(past, 1))),
    _rule("five_years", "Five years' cases", lambda past: mean_cases(last_years(past, 5))),
    _rule("all_years", "All years' cases", lambda past: mean_cases(past.counts)),
    _rule("fading_shares", "Fading yearly shares", _fading_shares),
)
