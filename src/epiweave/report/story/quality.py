"""What the chapter on the data says: the notes worth reading first, and the analyst's remedies."""

import pandas as pd

from epiweave.catalogue import current_language, label, tr
from epiweave.catalogue.labels import OTHER_QUALITY, QUALITY
from epiweave.core.notices import Notice, notices_in, reason_in, statements_in
from epiweave.report.story.columns import between
from epiweave.store.run import Run

MOST_NOTES = 30
# The study asks for these itself, so their sum says enough.
OUTSIDE = ("before_start", "after_end")


def quality_table(run: Run) -> pd.DataFrame:
    """inputs/quality.csv. Its `detail` is in English, so a translation gives the kind."""
    table = run.table("quality")
    return table.assign(detail=_meanings(table)) if current_language().is_translated else table


def _meanings(notes: pd.DataFrame) -> pd.Series:
    return notes["kind"].map(lambda kind: label(QUALITY.get(kind, OTHER_QUALITY)))


def _notes(run: Run) -> pd.DataFrame:
    table = quality_table(run).query("kind not in ('file_total', 'model_total')")
    texts = ["locality", "date", "detail"]
    table = table.astype(dict.fromkeys(texts, object)).fillna(dict.fromkeys(texts, ""))
    return table.sort_values("cases", ascending=False, kind="stable")


def kinds_of_note(run: Run) -> pd.DataFrame:
    """A sum is blank if a part of it is hidden."""
    notes = _notes(run)
    return notes.groupby(_meanings(notes), sort=False).agg(
        notes=("kind", "size"),
        cases=("cases", lambda cases: cases.sum(skipna=False)),
        change=("change", lambda change: change.sum(skipna=False)),
        example=("detail", "first"),
    )


def first_notes(run: Run) -> pd.DataFrame:
    """Those on the counts that the list rests on, and then the largest of each kind in turn.

    `share` is of the locality's recent cases.
    """
    notes, advice = _notes(run).query("kind not in @OUTSIDE"), run.recommendation
    is_recent = notes["date"].between(advice.summary["recent_since"], advice.summary["last_day"])
    recent = notes["locality"].map(advice.table.set_index("locality")["recent_cases"].astype(float))
    notes = notes.assign(
        share=(notes["cases"].astype(float) / recent.astype(float)).where(is_recent & (recent > 0)),
        meaning=_meanings(notes),
        is_old=~is_recent,
        turn=notes.groupby(["kind", is_recent]).cumcount(),
    )
    first = notes.sort_values(["is_old", "turn"], kind="stable").head(MOST_NOTES)
    steps = set(run.panel.dates.strftime("%Y-%m-%d"))
    return first.assign(
        when=[run.panel.calendar.step_at(d) if d in steps else d for d in first["date"]]
    )


def remedies(run: Run) -> list[str]:
    """Each notice that has one, with it."""
    notices = [
        *run.recommendation.notices,
        *run.listing.notices,
        *statements_in(run.latest.fit, "notes"),
    ]
    for name in "forecast", "budget_summary":
        notices += notices_in(run.record(name))
    for name in "network_summary", "doubt_summary":
        notices += statements_in(run.record(name))
    national = (run.national(name)[0] for name in run.study.national.models)
    notices += [reason_in(record) for record in national if not record["suited"]]
    if not run.study.rt.generation_time:
        notices.append(Notice("no_generation_time"))
    if run.study.has_groups and not run.study.budget.severity:
        notices.append(Notice("no_severity"))
    return list(dict.fromkeys(f"{each.sentence} {each.remedy}" for each in notices if each.remedy))


def fit_remarks(run: Run) -> list[tuple[str, list[str]]]:
    """Each distinct reason or warning, with the runs of windows that have it."""
    windows: dict[str, list[list[int]]] = {}
    for window in reversed(run.windows):
        remarks = [notice.sentence for notice in notices_in(window.fit)]
        if not window.fit["fitted"]:
            remarks = [tr("Not fitted. {reason}", reason=reason_in(window.fit))]
        for remark in [*remarks, str(window.switch)] if window.switch else remarks:
            runs = windows.setdefault(remark, [])
            if runs and runs[0][0] == window.number + 1:
                runs[0][0] = window.number
            else:
                runs.insert(0, [window.number] * 2)
    return [(remark, [between(*ends) for ends in runs]) for remark, runs in windows.items()]
