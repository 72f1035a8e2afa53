"""The files under `national/`: a table, a summary and a figure for each model."""

from dataclasses import replace
from pathlib import Path

import pandas as pd

from epiweave.core.notices import (
    Notice,
    as_stored,
    notices_in,
    reason_in,
    recorded,
    stated,
    statements_in,
)
from epiweave.national.result import HELD_OUT_COLUMNS, Result
from epiweave.national.series import Series
from epiweave.store.files import read_json, read_table, require, write_json, write_table
from epiweave.store.layout import Layout
from epiweave.store.national_series import read_series
from epiweave.study.schema import WindowsSettings


def read_study_series(layout: Layout, name: str) -> Series:
    population = float(read_table(layout.localities)["population"].sum())
    return replace(read_series(require(layout.national_series)), name=name, population=population)


def read_travel(layout: Layout, series: Series, windows: WindowsSettings) -> list[pd.DataFrame]:
    """The locality model's components, for each of the series' windows that has them."""
    # Counted, not listed: a longer run may have left further windows in the folder.
    count = len(windows.slices(len(series), series.step))
    paths = [layout.window(number).components for number in range(1, count + 1)]
    return [read_table(path) for path in paths if path.is_file()]


def missing_share(layout: Layout) -> float:
    """The share of the localities' counts that are unknown, and so not in the national sum."""
    cells = [line.split(",")[1:] for line in layout.counts.read_text("utf-8").splitlines()[1:]]
    return sum(row.count("") for row in cells) / sum(map(len, cells))


def write_result(result: Result, folder: Path, model: str, *, simulated: bool) -> None:
    record = {"model": model, "suited": True, "reason": None, "notes": result.notes}
    record |= {**result.summary, "held_out": result.held_out.to_dict("records")}
    record |= stated(result.cautions, "caveats")
    record |= recorded(remark for remark in result.remarks if isinstance(remark, Notice))
    write_table(result.table, folder / f"{model}.csv", simulated=simulated)
    write_json(record, folder / f"{model}.json", simulated=simulated)


def write_unsuited(reason: Notice, folder: Path, model: str, *, simulated: bool) -> None:
    record = {"model": model, "suited": False, "reason": str(reason), "why": as_stored(reason)}
    record |= {"notes": [], "held_out": [], **recorded([])}
    table = pd.DataFrame({"model": [model], "reason": [str(reason)]})
    write_table(table, folder / f"{model}.csv", simulated=simulated)
    write_json(record, folder / f"{model}.json", simulated=simulated)


def read_held_out(folder: Path, model: str) -> tuple[pd.DataFrame, list[Notice]]:
    """A model's forecast beside what happened, and what a reader of it must be told."""
    record = read_json(folder / f"{model}.json")
    table = pd.DataFrame(record["held_out"], columns=HELD_OUT_COLUMNS)
    warnings = statements_in(record, "caveats") if record["suited"] else [reason_in(record)]
    table = table.astype({"forecast": float, "observed": float})
    return table, [Notice("of_model", {"model": model, "notice": each}) for each in warnings]


def read_result(layout: Layout, model: str) -> Result:
    """Enough of a model's result to draw it again."""
    table, summary, _ = layout.national_files(model)
    record = read_json(summary)
    return Result(read_table(table), record, notices_in(record))
