"""`cases.whole_period`: a rare disease's rows do not tell which dates its export covers."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from epiweave.core.errors import InputError
from epiweave.inputs.check.outlying_dates import StudyPeriod
from epiweave.inputs.check.repairs import Cases
from epiweave.inputs.quality import Ledger
from epiweave.study.inputs import CasesOptions

Reader = Callable[[CasesOptions, Ledger, StudyPeriod], Cases]


def over_whole_period(
    read: Reader, options: CasesOptions, ledger: Ledger, period: StudyPeriod
) -> tuple[Cases, StudyPeriod]:
    """The cases, and the period with the file's own dates where the study gives none.

    Rows that write their zeros, or are running totals, say for themselves where they end.
    """
    notes, cases = len(ledger.notes), None
    try:
        cases = read(options, ledger, period)
    except InputError:  # A few rows may not even show their time step.
        if not (options.where and (everything := _of_all_rows(read, options, period))):
            raise
    else:
        is_sparse = options.where and not (cases.listed & (cases.counts == 0)).any(axis=None)
        is_sparse = is_sparse and not ledger.detected["cases"].get("cumulative", options.cumulative)
        everything = _of_all_rows(read, options, period) if is_sparse else None
        if not everything:
            return cases, (period[0] or cases.counts.index[0].date(), period[1])
    first, last = everything.counts.index[[0, -1]].date
    period = period[0] or first, period[1] or last
    if not cases or cases.calendar != everything.calendar:
        ledger.forget_from(notes)
        cases = read(options.model_copy(update={"step": everything.calendar.unit}), ledger, period)
    detail = f"the file's other rows run from {first} to {last}; a date with no row has no case"
    ledger.note("whole_period", detail)
    # Weeks that the file numbers and passes over are still unknown.
    dates = everything.counts.index.union(cases.counts.index)
    absent = float("nan") if options.absent == "missing" else 0
    counts, listed = cases.counts.reindex(dates, fill_value=absent), cases.listed
    return replace(cases, counts=counts, listed=listed.reindex(dates, fill_value=False)), period


def _of_all_rows(read: Reader, options: CasesOptions, period: StudyPeriod) -> Cases | None:
    """None if another disease's rows are faulty, which must not stop this one."""
    every_value = dict.fromkeys(options.where, ())
    keys = {"where": {}, "where_not": options.where_not | every_value, "cumulative": False}
    keys |= {"repeated": "sum", "unmatched": "drop", "rolling": 1, "overlap": "addition"}
    with suppress(InputError):
        return read(options.model_copy(update=keys), Ledger(), period)
    return None
