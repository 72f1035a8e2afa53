"""Where the counts end, and what the case file tells of those that are still arriving."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from epiweave.core.arrays import Floats
from epiweave.core.calendars import DAILY
from epiweave.core.errors import InputError
from epiweave.core.revisions import Revisions
from epiweave.inputs.check.outlying_dates import StudyPeriod, stray_steps
from epiweave.inputs.check.repairs import Cases, cut_to_period
from epiweave.inputs.check.silences import with_gaps_unknown, without_steps_to_come
from epiweave.inputs.text.table import Origin
from epiweave.study.inputs import CasesOptions


@dataclass(frozen=True)
class Reporting:
    counts: Floats
    """As the file has them, before any case is moved between days."""
    revisions: Revisions | None
    stray_steps: int
    """How many of the last steps only a mistyped date seems to have brought."""
    goes_on: bool
    """Whether the file has dates after the study's `end`."""


def cut_to_study(
    cases: Cases, period: StudyPeriod, options: CasesOptions, origin: Origin, *, is_frame: bool
) -> tuple[Cases, Reporting]:
    """The cases from `start` to `end`, less those that are set aside; and how they arrived."""
    goes_on = period[1] is not None and cases.counts.index[-1].date() > period[1]
    if period[1] is None:
        cases = without_steps_to_come(cases, origin.ledger, only_flag=is_frame)
    cases = _within(cases, period, math.nan if options.absent == "missing" else 0, origin)
    strays = stray_steps(cases, origin.ledger)
    cases = _set_aside(cases, options.set_aside, origin)
    if options.absent is None:
        cases = with_gaps_unknown(cases, origin.ledger)
    counts = cases.counts.to_numpy(float)
    return cases, Reporting(counts, _revisions_of(cases, origin), strays, goes_on)


def _within(cases: Cases, period: StudyPeriod, absent: float, origin: Origin) -> Cases:
    """A panel's dates tell its calendar, so one of weeks or months needs two of them."""
    (start, end), calendar = period, cases.calendar
    held = cases.counts[: pd.Timestamp(end or cases.counts.index[-1])]
    if calendar != DAILY and not start and len(held):
        first = held.index[np.argmax((held > 0).any(axis=1))].date()
        if calendar.shifted(first, 1) > (end or held.index[-1].date()):
            start = calendar.shifted(first, -1)
            absent = absent if len(held) > 1 else math.nan
    cases = cut_to_period(cases, start, end, absent, origin)
    if calendar != DAILY and len(cases.counts) == 1:
        raise InputError(
            f"{origin.source}: the study holds only one {calendar.unit}, that of "
            f"{cases.counts.index[0].date()}, and needs two. Set an earlier `start`, or none."
        )
    return cases


def _set_aside(cases: Cases, steps: int, origin: Origin) -> Cases:
    """Without the last steps, which the study says are incomplete."""
    if not steps:
        return cases
    counts, key = cases.counts, origin.key("set_aside")
    if steps > len(counts) - 2:
        raise InputError(
            f"{origin.source} has {len(counts)} dates, and {key} is {steps}. Lower it."
        )
    for day, total in counts[-steps:].sum(axis=1).items():
        detail = f"incomplete, as {key} says; left out"
        origin.ledger.note("set_aside", detail, date=f"{day:%Y-%m-%d}", cases=total, change=-total)
    return replace(cases, counts=counts[:-steps], listed=cases.listed[:-steps])


def _revisions_of(cases: Cases, origin: Origin) -> Revisions | None:
    dates, changes = cases.counts.index, cases.changes
    if changes is None:
        return None
    reported = pd.DatetimeIndex(pd.to_datetime(changes["report_day"], unit="D"))
    step = dates.get_indexer(pd.to_datetime(changes["day"], unit="D"))
    change = changes["cases"].to_numpy(float) * (step >= 0)
    revisions = Revisions.of_reports(dates, reported, step, changes["place"].to_numpy(), change)
    detail = f"the counts are as known on {reported.max():%Y-%m-%d}; "
    if revisions.show_a_delay:
        detail += f"their delay is learnt from {len(revisions.versions):,} versions"
    else:
        detail += "too few were ever revised to show a delay"
    origin.note("reporting_delay", detail)
    return revisions
