"""What a hand-out's rows should hold, and their comparison with those that it does."""

from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from epiweave.audit.findings import Check
from epiweave.audit.output import Output, OutputWindow
from epiweave.audit.reading import read_table

# Spreadsheets keep 15 digits.
KEPT = 1e-13


def compare_rows(check: Check, what: str, found: pd.DataFrame, expected: pd.DataFrame) -> None:
    """`expected` is a table as its CSV has it, in text. `found` may have further columns."""
    if not check.equal(f"the number of rows of {what}", len(found), len(expected)) or found.empty:
        return
    at = expected.get("locality")
    for name, texts in expected.items():
        cells = [_plain(cell) for cell in found[name].tolist()]
        if any(isinstance(cell, int | float) for cell in cells):
            numbers = [[None if c == "" else c for c in each] for each in (cells, texts)]
            check.close(f"{name} in {what}", numbers[0], numbers[1], at, relative=KEPT)
        else:
            check.same(f"{name} in {what}", cells, texts, at)


def _plain(cell: Any) -> Any:
    if pd.isna(cell):
        return ""
    return str(cell) if isinstance(cell, bool | date) else cell


def cascade_rows(output: Output) -> pd.DataFrame:
    """priority.csv, with what the workbook and the GeoPackage add."""
    table, lists = read_table(output.files.priority_table, {}), output.priority
    communities = OutputWindow(output, output.window_count).communities
    groups = dict(zip(communities["locality"], communities["community"], strict=True))
    table["community"] = [str(groups.get(locality, "")) for locality in table["locality"]]
    share = lists[["draws_share", "backbones_share"]].min(axis=1).where(lists["priority"])
    levels = [share >= 0.8, share >= 0.5, share >= 0]
    table["certainty"] = np.select(levels, ["firm", "likely", "unsure"], "")
    return _with_overlap(table, output) if output.has_advice else table


def recommended_rows(output: Output) -> pd.DataFrame:
    table = read_table(output.files.recommended_table, {})
    cascade = read_table(output.files.priority_table, {}).set_index("locality")["rank"]
    return _with_overlap(table.assign(rank_cascade=table["locality"].map(cascade)), output)


def _with_overlap(table: pd.DataFrame, output: Output) -> pd.DataFrame:
    return table.assign(on_both_lists=table["locality"].isin(on_both_lists(output)).astype(str))


def on_both_lists(output: Output) -> set[str]:
    advice, cascade = output.recommended, output.priority
    return set(advice["locality"][advice["chosen"]]) & set(cascade["locality"][cascade["priority"]])
