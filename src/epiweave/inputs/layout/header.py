"""Where a table's header is, on one row or on several, and which rows are no data."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, chain, groupby

import numpy as np
import pandas as pd

from epiweave.core.arrays import Ints
from epiweave.core.errors import InputError
from epiweave.inputs.decode.delimited import Block
from epiweave.inputs.text import words
from epiweave.inputs.text.numbers import FIGURE
from epiweave.inputs.text.periods import is_period, lacks_year, year_in
from epiweave.inputs.text.table import TIERS, Mask, Origin, TextTable
from epiweave.inputs.text.words import fold

IsName = Callable[[str], bool]
_TITLE_ROWS, _MOST_TIERS, _END_ROWS = 50, 3, 1000
_LABELLED_REMARK = re.compile(rf"(?i)\W*{words.REMARK.pattern} ?:")
_MARKED_REMARK = re.compile(r"[#*†‡©]|```|(\S+ ){6}")


def under_header(blocks: Iterator[Block], origin: Origin, is_name: IsName) -> Iterator[TextTable]:
    first = next((block for block in blocks if block[0].header or block[0].codes.any()), None)
    if first is None:
        raise InputError(f"{origin.source} is empty. It needs a header and rows.")
    if first[0].header:
        yield from (table for table, _ in chain([first], blocks))
        return
    rows, lengths = first
    length_of = pd.Series(0 if lengths is None else lengths, rows.lines)
    filled = rows.take(np.asarray(rows.codes.any(axis=1)))
    rows = filled.skip(_remarks(filled, is_name), "a remark").keep(slice(None))
    top, bottom, header = _header_band(rows, is_name)
    above = filled.take(filled.lines < rows.lines[top])
    titles = tuple(" ".join(filter(None, above.row(row))) for row in range(len(above)))
    rows.skip(np.arange(len(rows)) < top, "above the header")
    headings = [rows.row(row) for row in range(top, bottom + 1)]
    width = length_of[rows.lines[top : bottom + 1]].max()
    rows = rows.take(slice(bottom + 1, None))
    used = [c for c, heading in enumerate(header) if heading or rows.codes[:, c].any()]

    def tidy(table: TextTable, length_of: pd.Series) -> TextTable:
        if (narrower := len(header) - table.codes.shape[1]) > 0:
            table = replace(table, codes=np.pad(table.codes, ((0, 0), (0, narrower))))
        for heading in headings:
            table = table.skip(_equal_to(table, heading), "the header again")
        if lengths is not None and len(table):
            _refuse_spilt_cells(table, header, width, length_of[table.lines].to_numpy())
        named = tuple(header[column] for column in used)
        return replace(table, codes=table.codes[:, used], header=named, titles=titles)

    yield tidy(rows, length_of)
    for rows, lengths in blocks:
        filled = rows.take(np.asarray(rows.codes.any(axis=1)))
        length_of = pd.Series(0 if lengths is None else lengths, rows.lines)
        yield tidy(filled.skip(_remarks(filled, is_name), "a remark"), length_of)


def is_heading(text: str, origin: Origin) -> bool:
    stated = (value for _, value in origin.options if isinstance(value, str))
    return bool(text) and (text in stated or any(text in known for known in words.HEADINGS))


def _equal_to(table: TextTable, cells: list[str]) -> Mask:
    equal, texts = np.ones(len(table), bool), np.array(table.texts, object)
    for column, cell in enumerate(cells):
        equal[equal] = texts[table.codes[equal, column]] == cell
    return equal


def _remarks(rows: TextTable, is_name: IsName) -> Mask:
    firsts = rows.codes[np.arange(len(rows)), (rows.codes > 0).argmax(axis=1)]
    remarks = np.zeros(len(rows), bool)
    # Far from both ends of a block, a full row is data.
    maybe = ~np.asarray(rows.codes.all(axis=1))
    maybe[:_END_ROWS] = maybe[-_END_ROWS:] = True
    texts = {code: rows.texts[code] for code in pd.unique(firsts[maybe])}
    marked = [
        code
        for code, text in texts.items()
        if _LABELLED_REMARK.match(text) or (_MARKED_REMARK.match(text) and not is_name(text))
    ]
    for row in np.flatnonzero(np.isin(firsts, marked)).tolist():
        first, *others = filter(None, rows.row(row))
        figures = any(FIGURE.fullmatch(cell) or is_period(cell) for cell in others)
        names = any(is_name(cell) or is_heading(cell, rows.origin) for cell in others)
        # Humanitarian files have a row of tags, such as #adm2+code, below their header.
        tags = row > 0 and all(cell.startswith("#") for cell in (first, *others))
        # "Source: Ministry, 2020" has a figure, and is still a remark.
        data = figures and names if _LABELLED_REMARK.match(first) else figures or names
        remarks[row] = tags or not data
    return remarks


def _header_row(rows: TextTable) -> int:
    """The first row about as full as those below, unless another has more of the usual names."""
    filled = (rows.codes[: 4 * _TITLE_ROWS] > 0).sum(axis=1)
    usual = np.sort(filled)[-2:][0]
    with_corner = filled + ((rows.codes[: len(filled), 0] == 0) & (filled > 1))
    first = int(np.argmax(with_corner > 0.7 * usual))
    cells = rows.codes[: len(filled), :40]

    def headings_in(row: int) -> int:
        # A word that fills its column, as "confirmed" may, is no heading.
        rare = cells[row][(cells == cells[row]).sum(axis=0) < 4]
        return len({fold(rows.texts[c]) for c in rare if is_heading(rows.texts[c], rows.origin)})

    names = [headings_in(row) for row in range(min(len(rows), max(_TITLE_ROWS, first + 2)))]
    best = int(np.argmax(names))
    beside = abs(best - first) == 1 and filled[best] > filled[first] / 2
    return best if names[best] > names[first] and (names[best] > 1 or beside) else first


def _header_band(rows: TextTable, is_name: IsName) -> tuple[int, int, list[str]]:
    """The first and the last row of the header, and each column's heading."""
    bottom = _header_row(rows)
    for _ in range(_MOST_TIERS - 1):
        if bottom + 2 < len(rows) and _subdivides(rows.row(bottom + 1), rows.row(bottom), is_name):
            bottom += 1
    top, header = bottom, rows.row(bottom)
    while top > max(0, bottom - _MOST_TIERS + 1) and _spans(upper := rows.row(top - 1), header):
        spread = _spread(upper)
        header = [
            TIERS.join(dict.fromkeys(filter(None, (over if own else cell, own))))
            for cell, over, own in zip(upper, spread, header, strict=True)
        ]
        top -= 1
    # The heading of the rows' labels may stand a row higher than the others.
    if top and len(list(filter(None, upper := rows.row(top - 1)))) > 1:
        corner = next(column for column, heading in enumerate(header) if heading)
        header[:corner] = upper[:corner]
    return top, bottom, header


def _subdivides(lower: list[str], upper: list[str], is_name: IsName) -> bool:
    """Whether a row names the columns that the one above leaves unnamed or alike."""
    start = next(column for column, cell in enumerate(upper) if cell)
    unnamed = [
        column
        for column in range(start + 1, len(upper))
        if lower[column] and upper[column] in ("", upper[column - 1])
    ]
    if len(unnamed) < 2:
        return False
    corner = unnamed[0] - 1 if lower[start] else 0
    labels, cells = lower[:corner], list(filter(None, lower[corner:]))
    if any(is_name(label) or is_period(label) or FIGURE.fullmatch(label) for label in labels):
        return False
    cells = [cell for cell in cells if not words.is_total(cell)]
    worded = not any(cell.isdecimal() for cell in cells) and _repeats(cells) > 0
    return worded or _need_more(cells) or all(is_period(c) or is_name(c) for c in cells)


def _spread(cells: list[str]) -> list[str]:
    """A merged cell holds for the empty ones to its right."""
    filled = accumulate((n if cell else 0 for n, cell in enumerate(cells)), max)
    return [cells[n] for n in filled]


def _spans(upper: list[str], header: list[str]) -> bool:
    """Whether a row gives the header what it lacks: a year, or what tells its columns apart."""
    spread = _spread(upper)
    pairs = [(over, own) for over, own in zip(spread, header, strict=True) if own]
    repeats = _repeats([own for _, own in pairs])
    if _repeats(pairs) < repeats / 2 or repeats - _repeats(pairs) > 3:
        return True
    beneath = [own.split(TIERS)[0] for over, own in pairs if year_in(over)]
    if _need_more([own for own in beneath if not words.is_total(own)]):
        return True
    unit = words.WEEK | words.MONTH
    numbered = [own for over, own in pairs if own.isdecimal() and unit.occur_in(over)]
    return any(upper[1:]) and _need_more(numbered)


def _need_more(cells: Sequence[str]) -> bool:
    """Whether these are weeks or months without their year."""
    cells = [cell for cell, _ in groupby(cells)]
    if len(cells) > 2 and all(cell.isdecimal() and len(cell) < 3 for cell in cells):
        numbers = np.array(list(map(int, cells)))
        return bool(((np.diff(numbers) == 1) | (numbers[1:] == 1)).mean() > 0.7 < numbers.std())
    return len(cells) > 1 and all(map(lacks_year, cells))


def _repeats(cells: Sequence[object]) -> int:
    return len(cells) - len(set(cells))


def _refuse_spilt_cells(table: TextTable, header: list[str], width: int, lengths: Ints) -> None:
    """An unquoted `1,234` is two cells, and would be read as 1."""
    named = max(column for column, heading in enumerate(header) if heading) + 1
    usual = max(width, int(np.bincount(lengths).argmax()))
    spilt = table.codes[:, named:].any(axis=1) | (lengths > usual)
    # Separators at the end of a line only matter where they may have pushed a cell along.
    spilt &= table.codes[:, named - 1 :].any(axis=1)
    if spilt.any():
        raise table.fault(
            spilt.argmax(),
            f"there are more cells than the header's {named}. Put quotes round a cell that holds "
            f"'{table.separator}', or give the last column a name.",
        )
