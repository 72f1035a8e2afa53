"""Travellers from abroad: as the study gives them, or from the locality model's travel term."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from epiweave.core.arrays import Floats
from epiweave.core.notices import Notice
from epiweave.national.series import Series
from epiweave.study.national import ArrivalsSettings


@dataclass(frozen=True, eq=False)
class Arrivals:
    """People who arrive on each day of a series, and where that knowledge comes from."""

    per_day: Floats
    infected_share: float
    source: str
    notes: list[Notice]


def find_arrivals(
    series: Series, given: ArrivalsSettings | None, travel: Sequence[pd.DataFrame]
) -> Arrivals:
    """Only a window that ends with the series, or before, is used: later days must stay unseen."""
    if given:
        start = given.start or series.start
        per_day = np.where(np.arange(len(series)) >= series.row_of(start), given.per_day, 0.0)
        values = {"per_day": given.per_day, "start": start, "infected": given.infected_share}
        note = Notice("arrivals_given", values)
        return Arrivals(per_day, given.infected_share, "given", [note])

    windows = [window for window in travel if len(window) and _last_day(window) <= series.end]
    if not windows:
        return Arrivals(np.zeros(len(series)), 0.0, "none", [Notice("no_arrivals")])

    # A sliding window covers only its own days, so each day takes the latest window that has it.
    windows.sort(key=_last_day)
    days = pd.concat(windows).drop_duplicates("date", keep="last")
    term = pd.Series(days["travel"].to_numpy(float), pd.to_datetime(days["date"]))
    per_day = term.reindex(series.dates).ffill().fillna(0).to_numpy(copy=True)
    share = per_day.sum() / series.cumulative.max()
    notes = [Notice("arrivals_estimated", {"day": _last_day(windows[-1]), "share": share})]
    if not days["converged"].all():
        notes.append(
            Notice("national_not_converged", {"subject": "the locality fit behind the travel term"})
        )
    return Arrivals(per_day, 1.0, "travel term", notes)


def _last_day(window: pd.DataFrame) -> date:
    return pd.Timestamp(window["date"].iloc[-1]).date()
