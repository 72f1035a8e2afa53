"""What a run says at its end."""

from collections.abc import Iterator

import pandas as pd

from epiweave.core.notices import Notice
from epiweave.core.terminal import wrapped
from epiweave.core.words import counted
from epiweave.report.for_readers import for_readers
from epiweave.report.story import answers, situation
from epiweave.report.story.changes import changes_in_advice
from epiweave.report.story.columns import COVERAGE, tabulate
from epiweave.report.story.record import track_record
from epiweave.report.story.signals import Unusual
from epiweave.store.files import labelled
from epiweave.store.run import Run

NAMED, MOST_WARNINGS = 5, 2


def summarise(run: Run) -> Iterator[str]:
    files, run = run.layout, for_readers(run)
    if run.study.countries:
        yield f"The table of countries is {files.national_files('seir_countries')[0]}"
        return
    listing, changes = run.listing, changes_in_advice(run)
    *advice, to_open = summarise_advice(run, run.table("track_record"), situation.happening(run))
    yield from advice
    yield from map(_told, situation.forecast_warnings(run))
    if changes.tally:
        causes = changes.sentences if changes.is_since_issued else []
        yield wrapped(" ".join([f"{changes.title}:", answers.tally(changes.tally), *causes]))
    first, both = "; ".join(listing.chosen["name"].head(2)), len(answers.on_both_lists(run))
    yield wrapped(
        f"The cascade's list has {len(listing.chosen):,}, with {both:,} on both lists. It starts "
        f"with {first}."
        if first
        else "The cascade has no list."
    )
    untold = [notice for notice in listing.notices if notice.code != "not_reported"]
    for notice in untold[:MOST_WARNINGS]:
        yield wrapped(f"Warning on the cascade: {notice}")
    if len(untold) > MOST_WARNINGS:
        yield f"The report has more warnings: {len(untold) - MOST_WARNINGS}."
    yield to_open
    yield f"The priority map is {files.priority_map}"
    yield f"The report is {files.report}"


def summarise_advice(run: Run, record: pd.DataFrame, happening: list[str]) -> Iterator[str]:
    study, chosen, told = run.study, run.recommendation.chosen, answers.advice_of(run)
    first, last = (run.panel.calendar.bounds(run.panel.dates[end])[end] for end in (0, -1))
    yield labelled(
        f"{study.name}, {first} to {last}: {counted(run.panel.national()['cases'].sum(), 'case')} "
        f"in {len(run.panel.ids):,} localities.",
        simulated=study.is_simulated,
    )
    yield from (_told(notice) for notice in told.warnings if notice.code == "not_reported")
    if run.layout.signals.is_file():
        unusual = Unusual(run)
        if first_signal := unusual.first(1):
            yield wrapped(" ".join([unusual.finding, *first_signal]))
        else:
            happening = [unusual.finding, *happening]
    yield wrapped(" ".join(happening))
    yield told.headline + (":" if len(chosen) else ".")
    table = tabulate(run, chosen, chosen["name"].head(NAMED).tolist(), COVERAGE)
    for rank, name, *cells in [*table.rows, *table.totals]:
        figures = zip(table.headings[2:], cells, strict=True)
        said = ", ".join(f"{cell} {heading.lower()}" for heading, cell in figures if cell)
        yield f"  {rank}. {name}: {said}" if rank else f"  {name}: {said}"
    yield wrapped(told.finding)
    yield wrapped(track_record(run, record))
    yield from (_told(notice) for notice in told.warnings if notice.code != "not_reported")
    yield f"The recommended map is {run.layout.recommended_map}"


def _told(notice: Notice) -> str:
    return wrapped(f"Warning: {notice}")
