"""From a panel to its signals. Daily counts are judged by the week that ends on each date."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from epiweave.core.arrays import Floats
from epiweave.core.panel import Panel
from epiweave.signals import classic, dial, pooled
from epiweave.signals.baseline import SPANS, Baseline, fit_baseline
from epiweave.signals.farrington import farrington
from epiweave.signals.reasons import with_reasons
from epiweave.signals.series import Assessment, Periods, nearest_of
from epiweave.study.signals import DEFAULT_SHARE, METHODS, SignalsSettings

DIGITS = 4
MOST_SHARE = 0.5


@dataclass(frozen=True)
class Detector:
    """The periods that end on a panel's last date, and on those a whole period apart from it."""

    panel: Panel
    settings: SignalsSettings
    complete: Floats | None = None
    """By time step, the share of its cases that a nowcast takes to have been reported."""

    @cached_property
    def dates(self) -> pd.DatetimeIndex:
        period = self.panel.calendar.steps_in_week
        return self.panel.dates[len(self.panel.dates) % period + period - 1 :: period]

    @cached_property
    def series(self) -> Periods:
        """A week with no report on most of its days has none."""
        panel, calendar = self.panel, self.panel.calendar
        period = calendar.steps_in_week

        def by_period(values: np.ndarray) -> np.ndarray:
            return values[len(values) % period :].reshape(-1, period, *values.shape[1:])

        is_unknown = np.isnan(panel.counts) | (False if panel.silences is None else panel.silences)
        counts = np.nansum(by_period(panel.counts), axis=1)
        counts[by_period(is_unknown).mean(axis=1) > 0.5] = np.nan
        starts, ends = calendar.starts(panel.dates).date, calendar.ends(panel.dates).date
        is_left_out = np.zeros(len(starts), bool)
        for days in self.settings.leave_out:
            is_left_out |= (ends >= days.start) & (starts <= days.end)
        baseline = np.where(by_period(is_left_out).any(axis=1, keepdims=True), np.nan, counts)
        complete = np.ones(len(starts)) if self.complete is None else self.complete
        year = round(calendar.steps_in_year / period)
        return Periods(
            counts,
            baseline,
            year,
            nearest_of(panel),
            panel.population,
            by_period(complete).mean(axis=1),
        )

    @cached_property
    def baseline(self) -> Baseline:
        return fit_baseline(self.series)

    def share_for(self, method: str) -> float | None:
        """Of the quiet periods that may raise a signal; None if the method keeps its own limit.

        The dial is for the study's own method. The others are compared as they usually stand.
        """
        if method == "threshold":
            return None
        if method != self.settings.method:
            return DEFAULT_SHARE if method == "pooled" else None
        if capacity := self.settings.capacity:
            return min(capacity / len(self.panel.ids), MOST_SHARE)
        return self.settings.share or (DEFAULT_SHARE if method == "pooled" else None)

    def judge(self, method: str, first: int) -> tuple[Floats, Floats]:
        """The counts expected, and those to exceed, by locality and period from `first` on."""
        series, share, rows = self.series, self.share_for(method), slice(first, None)
        learnt_from = max(first - dial.YEARS * series.year - dial.SET_EVERY, 0)
        found = self.assess(method, learnt_from if share else first)
        critical = np.full(len(series.counts) - first, found.usual)
        if share:
            scores = np.where(np.isnan(series.baseline), np.nan, found.scores)
            critical = dial.critical_scores(
                replace(found, scores=scores), series.year, share, first
            )
        threshold = np.maximum(
            found.threshold(critical[:, None], rows), (self.settings.least_cases or 1) - 1
        )
        return found.expected[rows].round(DIGITS), threshold.round(DIGITS)

    def assess(self, method: str, first: int) -> Assessment:
        """A method's scores, at least from the period `first` on."""
        series, settings = self.series, self.settings
        if method == "pooled":
            return pooled.pooled(self.baseline, settings.least_cases or pooled.LEAST_CASES)
        if method == "farrington":
            return farrington(series, first)
        if method == "channel":
            return classic.channel(series, settings.channel)
        if method == "threshold":
            return classic.fixed(series, settings.threshold)
        return classic.ears(series, int(method[-1]), settings.c3)

    def table(self, since: pd.Timestamp) -> pd.DataFrame:
        """A row for each of its dates from `since` on, and each locality, without the reasons."""
        first, method = int(self.dates.searchsorted(since)), self.settings.method
        before = max(first - 1, 0)  # That period tells what is new.
        expected, threshold = self.judge(method, before)
        cases = self.series.counts[before:]
        signal = cases > threshold
        was = np.vstack([np.zeros_like(signal[:1]), signal[:-1]])
        status = np.select(
            [np.isnan(cases), np.isnan(threshold), signal & was, signal],
            ["silent", "unassessed", "continuing", "new"],
            "quiet",
        )
        grids = {"cases": cases, "expected": expected, "threshold": threshold, "signal": signal}
        grids |= {
            "excess": (cases - expected).round(DIGITS),
            "status": status,
            **self._rise(before, expected),
        }
        keys = pd.MultiIndex.from_product(
            [self.dates[first:], self.panel.ids], names=["date", "locality"]
        )
        columns = {name: grid[first - before :].ravel() for name, grid in grids.items()}
        return keys.to_frame(index=False).assign(**columns)

    def _rise(self, first: int, expected: Floats) -> dict[str, Floats]:
        """The periods that are most unusual together, with their cases and those expected."""
        rise = np.ones(expected.shape, int), self.series.counts[first:], expected
        if self.settings.method == "pooled":
            best = pooled.scores_by_span(self.baseline)[:, first:].argmax(axis=0)[None]
            sums = self.baseline.cases[:, first:], self.baseline.means[:, first:].round(DIGITS)
            unknown = 0 * (rise[1] + expected)
            cases, means = (np.take_along_axis(each, best, axis=0)[0] + unknown for each in sums)
            rise = SPANS[best[0]], cases, means
        return dict(zip(("rise_periods", "rise_cases", "rise_expected"), rise, strict=True))

    def by_method(self) -> pd.DataFrame:
        """What each method would have raised in the last year, and in the last period."""
        first, rows = max(len(self.dates) - self.series.year, 0), []
        counts = self.series.counts[first:]
        for method in METHODS:
            threshold = self.judge(method, first)[1]
            signals, judged = counts > threshold, np.count_nonzero(~np.isnan(counts + threshold))
            rows.append(
                [
                    method,
                    judged,
                    signals.sum(),
                    signals.sum() / (judged or np.nan),
                    signals[-1:].sum(),
                ]
            )
        return pd.DataFrame(rows, columns=["method", "judged", "signals", "share", "now"])


def signals_since(detector: Detector, since: pd.Timestamp) -> pd.DataFrame:
    """A row for every date from `since` on, and each locality. The first six days have no week."""
    panel, tables = detector.panel, [detector.table(since)]
    for stop in range(len(panel.dates) - 1, 0, -1)[: panel.calendar.steps_in_week - 1]:
        if panel.dates[stop - 1] >= since and stop >= panel.calendar.steps_in_week:
            complete = None if detector.complete is None else detector.complete[:stop]
            tables.append(
                replace(detector, panel=panel.during(slice(stop)), complete=complete).table(since)
            )
    table = pd.concat(tables).sort_values("date", kind="stable", ignore_index=True)
    return with_reasons(table.astype({"cases": "Int64", "rise_cases": "Int64"}), panel.calendar)


def last_year_of(panel: Panel) -> pd.Timestamp:
    """Its first date."""
    return panel.dates[-round(panel.calendar.steps_in_year) :][0]
