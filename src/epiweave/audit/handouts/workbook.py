"""priority.xlsx, sheet by sheet."""

import re
from pathlib import Path
from zipfile import BadZipFile, ZipFile

import numpy as np
import pandas as pd
from python_calamine import CalamineError, CalamineWorkbook

from epiweave.audit.findings import Check, Findings, Unusable
from epiweave.audit.handouts.layers import KEPT, cascade_rows, compare_rows, recommended_rows
from epiweave.audit.handouts.printed import changes_of, in_its_language, reasons_of, warnings_of
from epiweave.audit.output import Output, OutputWindow
from epiweave.audit.reading import read_json, read_table
from epiweave.store.layout import Layout

COPIED = {
    "Where next": Layout.arrivals,
    "Track record": Layout.track_record,
    "Budget": Layout.budget_table,
    "Cases averted": Layout.averted,
    "Forecast": Layout.national_forecast,
    "Network": Layout.topology,
    "Data quality": Layout.quality,
}
HEADING_ROW = 2
LONGEST_CELL = 32_767  # Excel holds no more letters.


@in_its_language
def check_workbook(output: Output, findings: Findings) -> None:
    files, path = output.files, output.files.workbook
    sheets: dict[str, pd.DataFrame] = {}
    with findings.about(path, files.fingerprint) as check:
        for name, rows in _read_sheets(check, path).items():
            sheets[name] = pd.DataFrame(rows[HEADING_ROW + 1 :], None, rows[HEADING_ROW], object)
            if output.has_advice:
                check.holds(output.fingerprint in str(rows[1][0]), f"{name} lacks the fingerprint")
    if not sheets:
        return

    lists, summaries = [files.priority_table], [files.priority_summary]
    if output.has_advice:
        lists, summaries = (
            [*lists, files.recommended_table],
            [files.recommended_summary, *summaries],
        )
    with findings.about(
        path, *lists, OutputWindow(output, output.window_count).files.communities
    ) as check:
        cascade = cascade_rows(output).drop(columns=["warnings", "data"], errors="ignore")
        _compare(check, "Priorities", sheets["Priorities"], cascade)
        moved = pd.concat([cascade[cascade["status"] == each] for each in ("entered", "left")])
        _compare(check, "Changes", sheets["Changes"], moved[sheets["Changes"].columns])
        if output.has_advice:
            advice = recommended_rows(output).drop(columns=["warnings", "data"], errors="ignore")
            if output.tells_doses:
                reasons = reasons_of(output)[advice["locality"]].tolist()
                advice = advice.assign(reason=reasons, change=changes_of(output))
                moved, sheet = (
                    advice.query("change in ('entered', 'left')"),
                    sheets["Recommended changes"],
                )
                _compare(
                    check,
                    "Recommended changes",
                    sheet,
                    moved.sort_values("change", kind="stable")[sheet.columns],
                )
            _compare(check, "Recommended", sheets["Recommended"], advice)
    with findings.about(path, *summaries) as check:
        stated = set(sheets["Summary"].iloc[:, 1])
        for notice in (each for summary in summaries for each in warnings_of(read_json(summary))):
            is_there = stated & {notice.sentence, notice.stored}
            check.holds(is_there, f"the Summary's warnings lack '{notice.sentence}'")
    if output.lists(files.recommended_groups):
        with findings.about(path, files.recommended_groups, files.recommended_table) as check:
            listed = recommended_rows(output)[["rank", "name", "locality", "chosen"]]
            groups = listed.merge(_as_shown(output, files.recommended_groups), on="locality")
            _compare(check, "Age groups", sheets["Age groups"], groups)
    for name, source in COPIED.items():
        if output.lists(table := files.locate(source)):
            with findings.about(path, table) as check:
                expected = _as_shown(output, table)
                if table == files.track_record:
                    expected = _reach_as_shown(output, expected, sheets[name])
                _compare(check, name, sheets[name], expected)


def _compare(check: Check, name: str, sheet: pd.DataFrame, expected: pd.DataFrame) -> None:
    compare_rows(check, name, sheet, expected.map(lambda text: text[:LONGEST_CELL]))


def _read_sheets(check: Check, path: Path) -> dict[str, list[list]]:
    try:
        with ZipFile(path) as archive:
            parts = (archive.read(name) for name in archive.namelist() if "worksheets/" in name)
            # Only a formula's last value is read, and a spreadsheet would work it out anew.
            check.holds(not any(re.search(rb"<f[ >]", part) for part in parts), "has a formula")
        with CalamineWorkbook.from_path(path) as book:
            return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}
    except FileNotFoundError:
        raise Unusable(path, "is missing") from None
    except (BadZipFile, CalamineError, OSError):
        raise Unusable(path, "is not a readable workbook") from None


def _reach_as_shown(output: Output, record: pd.DataFrame, sheet: pd.DataFrame) -> pd.DataFrame:
    """Where counts are hidden, each list holds a multiple of the least count that is shown."""
    least, reach = output.study.report.hide_counts_below, record["reach"].astype(float)
    # A release handed out the record as it is.
    is_unrounded = len(sheet) == len(record) and np.allclose(
        sheet["reach"].astype(float), reach, KEPT, 0
    )
    if least < 2 or is_unrounded:
        return record
    cases = pd.to_numeric(record["cases"])
    held = (reach * cases + least / 2 + least * 1e-6) // least * least
    return record.assign(reach=np.minimum(held / cases, 1).astype(str))[cases.notna()]


def _as_shown(output: Output, path: Path) -> pd.DataFrame:
    table = read_table(path, {}).drop(columns="data", errors="ignore")
    if path == output.files.quality and output.language.is_translated:
        table = table.drop(columns="detail")
    if not output.study.report.hide_counts_below:
        return table
    if path == output.files.quality:
        return table.drop(columns=["cases", "change", "detail"], errors="ignore")
    if "cases" in table:
        table["cases"] = table["cases"].mask(output.is_hidden(pd.to_numeric(table["cases"])), "")
    return table
