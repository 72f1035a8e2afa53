"""What a run says at its end."""

from collections.abc import Iterator
from textwrap import fill

import pandas as pd

from epiweave.core.notices import Notice
from epiweave.core.words import counted
from epiweave.report import advice_text
from epiweave.report.answers import on_both_lists
from epiweave.store.files import labelled
from epiweave.store.run import Run

NAMED, MOST_WARNINGS, WIDTH = 5, 3, 100


def summarise(run: Run) -> Iterator[str]:
    files = run.layout
    if run.study.countries:
        yield f"The table of countries is {files.national_files('seir_countries')[0]}"
        return
    listing = run.listing
    *advice, to_open = summarise_advice(run, run.table("track_record"))
    yield from advice
    first = ", ".join(listing.chosen["name"].head(3))
    yield _wrapped(
        f"The cascade's list has {len(listing.chosen):,}, with {len(on_both_lists(run)):,} on both "
        f"lists. It starts with {first}."
        if first
        else "The cascade has no list."
    )
    untold = [notice for notice in listing.notices if notice.code != "not_reported"]
    for notice in untold[:MOST_WARNINGS]:
        yield _wrapped(f"Warning on the cascade: {notice}")
    if len(untold) > MOST_WARNINGS:
        yield f"The report has more warnings: {len(untold) - MOST_WARNINGS}."
    yield to_open
    yield f"The priority map is {files.priority_map}"
    yield f"The report is {files.report}"


def summarise_advice(run: Run, record: pd.DataFrame) -> Iterator[str]:
    study, advice, dates = run.study, run.recommendation, run.panel.dates
    yield labelled(
        f"{study.name}, {dates[0]:%Y-%m-%d} to "
        f"{dates[-1]:%Y-%m-%d}: {counted(run.panel.national()['cases'].sum(), 'case')} in "
        f"{len(advice.table):,} localities.",
        simulated=study.is_simulated,
    )
    yield from (_told(notice) for notice in advice.notices if notice.code == "not_reported")
    yield advice_text.headline(advice) + (":" if len(advice.chosen) else ".")
    yield from (f"  {row.rank}. {row.name}" for row in advice.chosen.head(NAMED).itertuples())
    yield _wrapped(advice_text.track_record(record, advice))
    yield from (_told(notice) for notice in advice.notices if notice.code != "not_reported")
    yield f"The recommended map is {run.layout.recommended_map}"


def _told(notice: Notice) -> str:
    return _wrapped(f"{notice.severity.capitalize()}: {notice}")


def _wrapped(sentence: str) -> str:
    return fill(sentence, WIDTH, subsequent_indent="  ")
