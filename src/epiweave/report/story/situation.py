"""What is happening: the last period's count, the growth, the forecast, and who is silent."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from epiweave.catalogue import tr
from epiweave.catalogue.labels import TRENDS
from epiweave.core.notices import Notice, count_of, notices_in, tell
from epiweave.store.run import Run
from epiweave.store.small_counts import is_small

LISTED = 10
SLOWEST_DOUBLING_DAYS = 365


def counts_to(run: Run) -> str:
    return tell("counts_to", end=run.panel.calendar.bounds(run.panel.dates[-1])[1])


def invented(run: Run) -> str:
    if run.study.simulation:
        return tell("all_invented")
    return tell("cases_invented") if run.study.is_simulated else ""


def last_count(run: Run) -> str:
    """A week of days, or else one time step, beside the one before."""
    calendar, cases = run.panel.calendar, np.nansum(run.panel.counts, axis=1)
    steps, least = min(calendar.steps_in_week, len(cases)), run.study.report.hide_counts_below

    def told(count: float) -> Notice:
        if is_small(count, least):
            return Notice("under_least_cases", {"least": least})
        return count_of(count, "cases")

    now = {
        "period": calendar.steps_to(run.panel.dates[-1], steps),
        "cases": told(cases[-steps:].sum()),
    }
    if len(cases) < 2 * steps:
        return tr("Reported in {period}: {cases}.", **now)
    before = {"before": told(cases[-2 * steps : -steps].sum()), "unit": calendar.period}
    return tell("count_against_last", **now, **before)


def forecast(run: Run) -> str:
    """Of the last period ahead. A single day would be a Monday's low, or a Friday's high."""
    if not (last := run.record("forecast").get("last_period")):
        return ""
    return tell("forecast", period=run.panel.calendar.steps_to(last["date"], last["steps"]), **last)


def forecast_warnings(run: Run) -> list[Notice]:
    """Those that the recommendation does not give already."""
    told = {notice.code for notice in run.recommendation.notices}
    notices = warnings_among(notices_in(run.record("forecast")))
    return [notice for notice in notices if notice.code not in told]


def warnings_among(notices: Sequence[Notice]) -> list[Notice]:
    return [notice for notice in notices if notice.severity == "warning"]


def counted(run: Run) -> list[str]:
    """The last count, and what it should come to if reports are still arriving."""
    nowcast = [each.sentence for each in run.recommendation.notices if each.code == "completed"]
    return [last_count(run), *nowcast]


def happening(run: Run) -> list[str]:
    return list(filter(None, [*counted(run), CurrentGrowth(run).finding, forecast(run)]))


def silent(run: Run) -> str:
    for notice in run.recommendation.notices:
        if notice.code == "not_reported":
            return notice.sentence
    step = run.panel.calendar.step_at(run.panel.dates[-1])
    return tell("none_silent", step=step)


@dataclass(frozen=True)
class CurrentGrowth:
    run: Run

    @cached_property
    def localities(self) -> pd.DataFrame:
        """Each one's last estimate. Those that are growing come first, the surest ahead."""
        rt, panel = self.run.table("rt"), self.run.panel
        last = rt[rt["date"] == f"{panel.dates[-1]:%Y-%m-%d}"]
        table = panel.localities[["locality", "name"]].merge(self.by_step(last), how="left")
        table["trend"] = table["trend"].astype(object).fillna("no estimate")
        table["order"] = table["trend"].map(TRENDS.index)
        return table.sort_values(["order", "growth_lower"], ascending=[True, False], kind="stable")

    def by_step(self, table: pd.DataFrame) -> pd.DataFrame:
        """With the growth as a share from one time step to the next. The files' is a daily rate."""
        rates = table[["growth_rate", "growth_lower", "growth_upper"]].astype(float)
        return table.assign(**np.expm1(rates * self.run.panel.calendar.mean_days))

    @property
    def growing(self) -> pd.DataFrame:
        return self.localities.query("trend == 'growing'").head(LISTED)

    @property
    def period(self) -> Notice:
        panel = self.run.panel
        steps = panel.calendar.steps_covering(self.run.study.rt.window_days)
        return panel.calendar.steps_to(panel.dates[-1], steps)

    @property
    def finding(self) -> str:
        national, panel = self.run.table("national_rt"), self.run.panel
        last = national[national["date"] == f"{panel.dates[-1]:%Y-%m-%d}"].dropna(subset="trend")
        if last.empty:
            return tell("no_growth")
        row, trends = last.iloc[0], self.localities["trend"]
        sentences = _nation(row["trend"], row["doubling_days"], self.period)
        if pd.notna(row.get("rt")):
            sentences.append(tell("rt", **row))
        sizes = {trend: (trends == trend).sum() for trend in ("growing", "declining", "unsure")}
        sentences.append(tell("trends_of_localities", total=len(trends), **sizes))
        if sizes["unsure"]:
            sentences.append(tr("In {unsure:whole} the counts do not tell.", **sizes))
        if sum(sizes.values()) < len(trends):
            sentences.append(tr("Elsewhere no trend is certain."))
        return " ".join(sentences)

    @property
    def method(self) -> str:
        if not (generation := self.run.study.rt.generation_time):
            return tell("no_generation_time")
        return tell("rt_method", **dict(generation))


def _nation(trend: str, doubling_days: float, period: Notice) -> list[str]:
    if trend == "no clear change":
        return [tell("no_clear_change", period=period)]
    if trend == "unsure":
        return [tell("falls_but_incomplete", period=period)]
    found = tell("trend_of_nation", period=period, trend=trend)
    if not abs(doubling_days) <= SLOWEST_DOUBLING_DAYS:
        return [found]
    if doubling_days > 0:
        return [found, tr("At this pace they double in {days:days}.", days=max(doubling_days, 1))]
    return [found, tr("At this pace they halve in {days:days}.", days=max(-doubling_days, 1))]
