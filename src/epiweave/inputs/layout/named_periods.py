"""A period that stands only in the name of a file or a sheet -> columns of its table."""

from collections import Counter
from dataclasses import replace
from itertools import pairwise

import numpy as np

from epiweave.core.errors import InputError
from epiweave.inputs.layout.across import periods_in_header
from epiweave.inputs.layout.date_columns import find_dates, find_year, lacks_years
from epiweave.inputs.layout.tables import Stream
from epiweave.inputs.text import words
from epiweave.inputs.text.periods import Period, period_of, split_heading
from epiweave.inputs.text.table import TextTable
from epiweave.study.inputs import CasesOptions


def with_named_periods(stream: Stream, options: CasesOptions) -> Stream:
    """With what the tables' names say of time, and their cells and headings do not."""
    table, pieces = stream.head, stream.head.origin.pieces
    if not any(piece.period for piece in pieces):
        return stream
    plain, across = periods_in_header(table, list(table.columns), options)
    if plain or (len(across) > 1 and all(p.year or p.day for p, _ in across.values())):
        return stream
    rest = [column for column in table.columns if column not in across]
    parts = find_dates(table, rest, options)
    if parts[1:] or (parts and not lacks_years(table, parts[0])):
        return stream
    named = [_columns_of(piece.period) for piece in pieces]
    headings = list(Counter(map(tuple, filter(None, named))).most_common(1)[0][0])
    if across or (parts and table.header[parts[0]] not in words.DAY):
        if "year" not in headings or (across and find_year(table, rest, options) is not None):
            return stream
        headings = ["year"]
        _refuse_new_year(table, parts, list(across))
    skipped = np.array([piece.sums_up and headings != ["year"] for piece in pieces])
    for piece, own, is_skipped in zip(pieces, named, skipped, strict=True):
        if is_skipped:
            table.origin.note("file_skipped", f"{piece.source} sums up the others, and is not read")
        elif (options.year or "").isdecimal() and own.get("year", options.year) != options.year:
            raise InputError(f"{piece.source} is not of {options.year}. Remove `cases.year`.")
        elif not set(headings) <= set(own):
            raise InputError(
                f"{piece.source} does not give its {' and '.join(headings)} in its name, as the "
                "others do. Rename it, as in 2020-W08; or as Summary, if it is not to be read."
            )
    table.origin.note("calendar", f"each table's name gives its {' and '.join(headings)}")

    def dated(block: TextTable) -> TextTable:
        block = block.take(~skipped[block.pieces])
        codes = np.pad(block.codes, ((0, 0), (0, len(headings))))
        block = replace(block, codes=codes, header=(*block.header, *headings))
        for column, heading in enumerate(headings, len(table.header)):
            block = block.with_column(column, [own.get(heading, "") for own in named], block.pieces)
        return block

    return stream.map(dated)


def _columns_of(period: Period | None) -> dict[str, str]:
    if period is None:
        return {}
    if period.day:
        start = f"{'/'.join(map(str, period.start))} to " if period.start else ""
        return {"date": start + period.day}
    unit = "number in the name" if period.kind == "numbered" else period.kind
    parts = {"year": period.year, unit: str(period.number or "")}
    return {heading: text for heading, text in parts.items() if text}


def _refuse_new_year(table: TextTable, parts: list[int], across: list[int]) -> None:
    """One year in a name cannot stand for a season."""
    for n, piece in enumerate(table.origin.pieces):
        texts = [table.header[column] for column in piece.columns if column in across]
        texts = table.take(table.pieces == n).distinct(parts[0])[0] if parts else texts
        periods = (period_of(text) or (split_heading(text) or [None])[0] for text in texts)
        numbers = [period.number for period in periods if period]
        if any(a in (12, 52, 53) and b == 1 for a, b in pairwise(numbers)):
            raise InputError(
                f"{piece.source} runs over New Year, so its name cannot give the year. Write the "
                "year beside each week or month."
            )
