"""A run as its hand-outs may show it: without the counts that `report.hide_counts_below` hides."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from epiweave.catalogue import tr
from epiweave.core.arrays import Bools
from epiweave.core.notices import tell
from epiweave.store.run import Run
from epiweave.store.small_counts import hide_in_table, is_small, round_reach
from epiweave.store.window import Window
from epiweave.study.model import COMPONENTS


def for_readers(run: Run) -> Run:
    """Its tables are screened. Its `panel` is not, as ranks and shares are worked out from it."""
    return _Screened(run.study, run.layout) if run.study.report.hide_counts_below else run


def about_hiding(run: Run) -> str:
    least = run.study.report.hide_counts_below
    if least < 2:
        return ""
    return tell(
        "counts_hidden",
        least=least,
    )


def tells_of_small(counts: Any, run: Run) -> Bools:
    """Where a fit would give a small count away, as it is a multiple of the counts just before.

    Time runs along the last axis.
    """
    small = is_small(counts, run.study.report.hide_counts_below)
    telling = small.copy()
    for lag in range(1, run.study.model.memory + 1):
        telling[..., lag:] |= small[..., :-lag]
    return telling


class _Screened(Run):
    def table(self, name: str) -> pd.DataFrame:
        table, least = super().table(name), self.study.report.hide_counts_below
        if name == "quality":
            return _screened_notes(table, least)
        if name == "track_record":
            return round_reach(table, least)
        if name == "national_rt":
            return _screened_growth(table, self)
        if "reported" in table:  # A nowcast's estimates repeat a count that is complete.
            table = table[~is_small(table["reported"], least)]
        return hide_in_table(table, least)

    def window(self, number: int | None = None) -> Window:
        return _ScreenedWindow(self, super().window(number).number)


class _ScreenedWindow(Window):
    @cached_property
    def components(self) -> pd.DataFrame:
        table, national = super().components.copy(), self.run.panel.national()
        days = national["date"][tells_of_small(national["cases"], self.run)]
        table.loc[pd.to_datetime(table["date"]).isin(days), list(COMPONENTS)] = np.nan
        return hide_in_table(table, self.run.study.report.hide_counts_below)


def _screened_growth(growth: pd.DataFrame, run: Run) -> pd.DataFrame:
    """Growth is a window's cases over an earlier window's, so either count gives the other away."""
    least, calendar = run.study.report.hide_counts_below, run.panel.calendar
    window, week = calendar.steps_covering(run.study.rt.window_days), calendar.steps_in_week
    sums = run.panel.national().set_index("date")["cases"].rolling(window, min_periods=1).sum()
    earlier = sums.shift(-(-window // week) * week)
    telling = pd.to_datetime(growth["date"]).isin(
        sums.index[is_small(sums, least) | is_small(earlier, least)]
    )
    estimates = growth.select_dtypes("number").drop(columns="cases", errors="ignore")
    return hide_in_table(growth, least).assign(**estimates.mask(telling, axis="index"))


def _screened_notes(notes: pd.DataFrame, least: int) -> pd.DataFrame:
    """The words of a note on one locality may quote any of its counts."""
    small = pd.DataFrame(is_small(notes[["cases", "change"]], least), notes.index).any(axis=1)
    small &= ~notes["kind"].isin(["file_total", "model_total"])
    hidden = tr("Not shown, as it may tell of a small count.")
    return notes.assign(
        cases=notes["cases"].mask(small),
        change=notes["change"].mask(small),
        detail=notes["detail"].mask(small | notes["locality"].notna(), hidden),
    )
