"""`cases.whole_period`: a rare disease's rows do not tell what its export covers. All rows do."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from epiweave.core.calendars import DAILY
from epiweave.core.errors import InputError
from epiweave.inputs.check.outlying_dates import StudyPeriod, stray_steps
from epiweave.inputs.check.repairs import STEADY_CASES, Cases
from epiweave.inputs.check.silences import BUSY, note_cells
from epiweave.inputs.quality import Ledger
from epiweave.inputs.questions import Question
from epiweave.study.inputs import CasesOptions

Reader = Callable[[CasesOptions, Ledger, StudyPeriod], Cases]
# What is usual goes by so many periods, and an unusual gap is believed after so many.
USUAL_PERIODS, DOUBTED_PERIODS = 4, 3


def over_whole_period(
    read: Reader, options: CasesOptions, ledger: Ledger, period: StudyPeriod
) -> tuple[Cases, StudyPeriod]:
    """The cases, and the period with the file's own dates where the study gives none."""
    notes, cases = len(ledger.notes), None
    try:
        cases = read(options, ledger, period)
    except InputError:  # A few rows may not even show their time step.
        if not (options.where and (everything := _of_all_rows(read, options, period))):
            raise
    else:
        is_whole = not options.where or _speak_for_themselves(cases, options, ledger)
        if is_whole or not (everything := _of_all_rows(read, options, period)):
            return cases, (period[0] or cases.counts.index[0].date(), period[1])
    first, last = everything.counts.index[[0, -1]].date
    if not cases or cases.calendar != everything.calendar:
        ledger.forget_from(notes)
        stepped = options.model_copy(update={"step": everything.calendar.unit})
        cases = read(stepped, ledger, (period[0] or first, period[1] or last))
    start, stop = everything.counts.index[[0, -1]]
    dates = cases.calendar.dates_between(start, stop, start)
    all_steps = _on(dates, everything, 0)
    if not period[1] and (strays := stray_steps(all_steps, ledger)):
        last = max(dates[-1 - strays].date(), cases.counts.index[-1].date())
    detail = f"the file's other rows run from {first} to {last}; a date with no row has no case"
    ledger.note("whole_period", detail)
    dates = everything.counts.index[everything.counts.index.date <= last].union(cases.counts.index)
    cases = _on(dates, cases, np.nan if options.absent == "missing" else 0)
    if options.absent is None:
        gaps = _left_out_at_the_end(cases) | _sent_nothing(everything).reindex(
            dates, fill_value=False
        )
        detail = "no row, where rows were usual; taken as unknown, unless `cases.absent: zero`"
        note_cells("not_reported", detail, gaps.to_numpy(), cases, ledger)
        cases = replace(cases, counts=cases.counts.mask(gaps))
    return cases, (period[0] or first, period[1] or last)


def _speak_for_themselves(cases: Cases, options: CasesOptions, ledger: Ledger) -> bool:
    """Rows that write their zeros, or are running totals, tell where they end."""
    is_cumulative = ledger.detected["cases"].get("cumulative", options.cumulative)
    writes_zeros = (cases.listed & (cases.counts == 0)).any(axis=None)
    return bool(is_cumulative or (writes_zeros and len(cases.counts) >= USUAL_PERIODS))


def _on(dates: pd.DatetimeIndex, cases: Cases, absent: float) -> Cases:
    counts = cases.counts.reindex(dates, fill_value=absent)
    return replace(cases, counts=counts, listed=cases.listed.reindex(dates, fill_value=False))


def _left_out_at_the_end(cases: Cases) -> pd.DataFrame:
    """A common disease that is not in the last weeks' rows is missing from them, and not over."""
    dates, week = cases.counts.index, cases.calendar.steps_in_week
    last = dates[cases.listed.any(axis=1)][-1]
    since = cases.calendar.shifted(last.date(), -USUAL_PERIODS * week)
    usual = cases.counts[(dates.date > since) & (dates <= last)].sum().sum() / USUAL_PERIODS
    gap = cases.calendar.steps_between(last.date(), dates[-1].date())
    is_odd = usual >= STEADY_CASES and week <= gap <= DOUBTED_PERIODS * week
    return cases.listed.apply(lambda _: (dates > last) & is_odd)


def _sent_nothing(everything: Cases) -> pd.DataFrame:
    """Where a locality has no row for any disease, though it usually has many cases of them."""
    usual = everything.counts.shift().rolling(USUAL_PERIODS).mean()
    return ~everything.listed & (usual >= BUSY) & (everything.calendar != DAILY)


def _of_all_rows(read: Reader, options: CasesOptions, period: StudyPeriod) -> Cases | None:
    """None if another disease's rows are faulty, which must not stop this one."""
    every_value = dict.fromkeys(options.where, ())
    keys = {"where": {}, "where_not": options.where_not | every_value, "cumulative": False}
    keys |= {"repeated": "sum", "unmatched": "drop", "rolling": 1, "overlap": "addition"}
    try:
        return read(options.model_copy(update=keys), Ledger(), period)
    except Question as question:  # Its first answer leaves out a date that seems mistyped.
        answer = question.choices[0].settings if question.choices else {}
        within = period[0] or answer.get("start"), period[1] or answer.get("end")
        cases = _of_all_rows(read, options, within) if within != period else None
        kept = cases and cases.counts.loc[slice(*(day and str(day) for day in within))].index
        return cases and _on(kept, cases, 0)
    except InputError:
        return None
