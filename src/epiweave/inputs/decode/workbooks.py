"""The sheets of a workbook, as rows of typed cells."""

import io
import re
import zipfile
from collections.abc import Callable
from typing import Any

from epiweave.core.errors import InputError, did_you_mean
from epiweave.inputs import limits
from epiweave.inputs.decode.cells import text_of
from epiweave.inputs.decode.unpacking import DAMAGE, ZIP
from epiweave.inputs.questions import Question
from epiweave.inputs.text.numbers import FIGURE
from epiweave.inputs.text.periods import is_period
from epiweave.inputs.text.table import Origin
from epiweave.inputs.text.table_names import period_in_name
from epiweave.inputs.text.words import shorten

Cells = list[list[Any]]
_SHEET_SIZE = re.compile(rb'<(?:\w+:)?dimension ref="\w+:([A-Z]{1,3})(\d{1,7})"')
_ERROR_CELL = re.compile(rb'(<(?:\w+:)?c [^<>]{0,200}?\bt=)"e"')


def read_sheets(content: bytes, origin: Origin) -> dict[str, Cells]:
    """The sheet to read. Of cases there may be several: all that have figures."""
    from python_calamine import CalamineError, CalamineWorkbook

    def has_figures(name: str) -> bool:
        rows = book.get_sheet_by_name(name).to_python(nrows=200)
        full = [row for row in rows if sum(cell != "" for cell in row) > 1]
        least = 1 if period_in_name(name) else 2
        figures = [row for row in full if any(map(_is_figure, map(text_of, row)))]
        return len(figures) >= least

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(_with_errors_as_text(content, origin)))
        names = choose_sheets(book.sheet_names, has_figures, origin)
        sheets = {name: book.get_sheet_by_name(name) for name in names}
        cells = sum(sheet.height * sheet.width for sheet in sheets.values())
        limits.check_size(cells, limits.MAX_SHEET_CELLS, origin.source, "cells")
        found = {name: sheet.to_python(skip_empty_area=False) for name, sheet in sheets.items()}
        return found if content.startswith(ZIP) else _with_old_errors(found, content)
    except InputError:
        raise
    except (CalamineError, OverflowError, *DAMAGE):
        raise InputError(
            f"{origin.source} is neither a readable workbook nor a zip of one table. "
            "Unpack it, or save it again without a password."
        ) from None


def _is_figure(text: str) -> bool:
    return bool(FIGURE.fullmatch(text)) or is_period(text)


def choose_sheets(names: list[str], likely: Callable[[str], bool], origin: Origin) -> list[str]:
    """The sheets or the layer that the study names, or the likely ones. Only cases have several."""
    listing = _listing(names)
    stated = origin.options.sheet or ()
    wanted = [stated] if isinstance(stated, str) else list(stated)
    if absent := [name for name in wanted if name not in names]:
        raise InputError(
            f"{origin.source} has no '{absent[0]}', but {listing}."
            f"{did_you_mean(absent[0], names)} Correct {origin.key('sheet')}."
        )
    if wanted[1:] and origin.section != "cases":
        raise InputError(f"{origin.source}: name only one sheet under {origin.key('sheet')}.")
    if wanted or len(names) == 1:
        return wanted or names
    chosen = list(filter(likely, names))
    if not chosen or (chosen[1:] and origin.section != "cases"):
        choices = [origin.choice(sheet=name) for name in (chosen or names)[:12]]
        raise Question(f"{origin.source} holds {listing}.", choices)
    # Cases may gain a sheet, which a name in the study would hide.
    if not chosen[1:] and not period_in_name(chosen[0]):
        origin.detect("sheet", chosen[0])
    if chosen != names:
        read = f"{_listing(chosen)} {'were' if chosen[1:] else 'was'} read"
        origin.note("sheet", f"{read}, and not {_listing([n for n in names if n not in chosen])}")
    return chosen


def _listing(names: list[str]) -> str:
    shown = ", ".join(f"'{shorten(name)}'" for name in names[:12])
    return f"{shown} and {len(names) - 12} more" if names[12:] else shown


def _with_old_errors(sheets: dict[str, Cells], content: bytes) -> dict[str, Cells]:
    """In `.xls`, only another reader tells `#N/A` from an empty cell."""
    import xlrd

    try:
        book = xlrd.open_workbook(file_contents=content, logfile=io.StringIO(), on_demand=True)
        for name, rows in sheets.items():
            for row, cells in zip(rows, book.sheet_by_name(name).get_rows(), strict=False):
                for column, cell in enumerate(cells):
                    if cell.ctype == xlrd.XL_CELL_ERROR:
                        row[column] = xlrd.error_text_from_code[cell.value]
    except Exception as error:  # It has no class for all that a damaged file brings.
        raise ValueError(error) from None
    return sheets


def _with_errors_as_text(content: bytes, origin: Origin) -> bytes:
    """The reader would give `#N/A` as an empty cell, and fill the rectangle up to a stray one."""
    if not content.startswith(ZIP):
        return content
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        mended = {}
        for name in archive.namelist():
            part = archive.read(name)
            if corner := _SHEET_SIZE.search(part, 0, 4096):
                width = sum((letter - 64) * 26**n for n, letter in enumerate(corner[1][::-1]))
                cells = width * int(corner[2])
                limits.check_size(cells, limits.MAX_SHEET_CELLS, origin.source, "cells")
            if b' t="e"' in part:
                mended[name] = _ERROR_CELL.sub(rb'\1"str"', part)
        if not mended:
            return content
        with zipfile.ZipFile(copy := io.BytesIO(), "w") as again:
            for name in dict.fromkeys(archive.namelist()):
                again.writestr(name, mended.get(name) or archive.read(name))
    return copy.getvalue()
