"""Any file of rows and columns -> blocks of rows, so that none need be held whole."""

import io
import re
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from epiweave.core.errors import InputError, did_you_mean
from epiweave.inputs import limits
from epiweave.inputs.decode.cells import split_frame, split_rows, text_of
from epiweave.inputs.decode.delimited import Block, split_text
from epiweave.inputs.decode.encoding import decoded, encoding_of
from epiweave.inputs.decode.unpacking import DAMAGE, ZIP, chunks_of, opening_of, unpack
from epiweave.inputs.questions import Question
from epiweave.inputs.text.numbers import FIGURE
from epiweave.inputs.text.table import Origin
from epiweave.inputs.text.words import shorten

BLOCK_CELLS = 2_000_000
_OLD_EXCEL, _PARQUET = b"\xd0\xcf\x11\xe0", b"PAR1"
_SHEET_SIZE = re.compile(rb'<(?:\w+:)?dimension ref="\w+:([A-Z]{1,3})(\d{1,7})"')


class Rows(NamedTuple):
    blocks: Iterator[Block]
    """They have a header only if the kind of file has one of its own."""
    most: int
    """There are no more rows than this."""


def rows_of_file(path: Path, origin: Origin, is_known: Callable[[str], bool]) -> Rows:
    """`is_known` tells the cells that the file is expected to hold, which settle an encoding."""
    opening = opening_of(path)
    if opening.startswith(_PARQUET):
        return _rows_of_parquet(path, origin)
    if opening.startswith((ZIP, _OLD_EXCEL)):
        return _rows_of_sheet(_read_sheet(unpack(path), origin), origin)
    lines = 1

    def counting() -> Iterator[bytes]:
        nonlocal lines
        for chunk in chunks_of(path):
            lines += chunk.count(b"\n") or chunk.count(b"\r")
            limits.check_size(lines, limits.MAX_ROWS, origin.source, "rows")
            yield chunk

    encoding = encoding_of(chunks := counting(), origin, is_known)
    for _ in chunks:
        pass
    return Rows(split_text(decoded(chunks_of(path), encoding, origin), origin), lines)


def rows_of_frame(frame: pd.DataFrame, origin: Origin, unit: str = "row") -> Rows:
    limits.check_size(len(frame), limits.MAX_ROWS, origin.source, "rows")
    size = _block_rows(frame.shape[1])
    starts = range(0, max(1, len(frame)), size)
    return Rows(
        ((split_frame(frame.iloc[n : n + size], origin, unit, n), None) for n in starts), len(frame)
    )


def choose_sheet(names: list[str], likely: Callable[[str], bool], origin: Origin) -> str:
    """The sheet or layer that the study names, or the only likely one."""
    listing = ", ".join(f"'{shorten(name)}'" for name in names[:12])
    if (wanted := origin.options.sheet) is not None:
        if wanted not in names:
            raise InputError(
                f"{origin.source} has no '{wanted}', but {listing}.{did_you_mean(wanted, names)} "
                f"Correct {origin.key('sheet')}."
            )
        return wanted
    if len(names) == 1:
        return names[0]
    chosen = list(filter(likely, names))
    if len(chosen) != 1:
        choices = [origin.choice(sheet=name) for name in (chosen or names)[:12]]
        raise Question(f"{origin.source} holds {listing}.", choices)
    origin.detect("sheet", chosen[0])
    origin.note("sheet", f"'{shorten(chosen[0])}' was read, of {listing}")
    return chosen[0]


def _block_rows(width: int) -> int:
    return max(1, BLOCK_CELLS // max(1, width))


def _rows_of_parquet(path: Path, origin: Origin) -> Rows:
    from pyarrow import ArrowException, BufferReader, Table, parquet

    faults = (ArrowException, LookupError, TypeError, OverflowError, *DAMAGE)
    damaged = InputError(f"{origin.source} is a damaged Parquet file. Get it again.")
    with path.open("rb") as plain:
        source = path if plain.read(4) == _PARQUET else BufferReader(unpack(path))
    try:
        file = parquet.ParquetFile(source, buffer_size=2**20, pre_buffer=False)
        shape = file.metadata
        size = sum(shape.row_group(n).total_byte_size for n in range(shape.num_row_groups))
    except faults:
        raise damaged from None
    limits.check_size(size, limits.MAX_UNPACKED_BYTES, origin.source, "bytes unpacked")
    limits.check_size(shape.num_rows, limits.MAX_ROWS, origin.source, "rows")

    def blocks() -> Iterator[Block]:
        above = 0
        try:
            for batch in file.iter_batches(_block_rows(shape.num_columns), use_threads=False):
                batch.validate(full=True)
                frame = Table.from_batches([batch], file.schema_arrow).to_pandas(use_threads=False)
                yield split_frame(frame, origin, above=above), None
                above += len(frame)
        except faults:
            raise damaged from None
        if above != shape.num_rows:
            raise damaged

    return Rows(blocks(), shape.num_rows)


def _rows_of_sheet(rows: list[list[Any]], origin: Origin) -> Rows:
    def blocks() -> Iterator[Block]:
        size = _block_rows(len(rows[0]) if rows else 1)
        for above in range(0, len(rows), size):
            texts = [tuple(map(text_of, row)) for row in rows[above : above + size]]
            yield split_rows(texts, above + 1 + np.arange(len(texts)), origin, unit="row"), None

    return Rows(blocks(), len(rows))


def _read_sheet(content: bytes, origin: Origin) -> list[list[Any]]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        _check_sheet_sizes(content, origin)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))

        def has_figures(name: str) -> bool:
            rows = book.get_sheet_by_name(name).to_python(nrows=200)
            full = [row for row in rows if sum(cell != "" for cell in row) > 1]
            return sum(any(FIGURE.fullmatch(str(cell)) for cell in row) for row in full) > 1

        sheet = book.get_sheet_by_name(choose_sheet(book.sheet_names, has_figures, origin))
        limits.check_size(
            sheet.height * sheet.width, limits.MAX_SHEET_CELLS, origin.source, "cells"
        )
        return sheet.to_python(skip_empty_area=False)
    except InputError:
        raise
    except (CalamineError, OverflowError, *DAMAGE):
        raise InputError(
            f"{origin.source} is neither a readable workbook nor a zip of one table. "
            "Unpack it, or save it again without a password."
        ) from None


def _check_sheet_sizes(content: bytes, origin: Origin) -> None:
    """One stray cell in a far corner would make the reader fill the whole rectangle."""
    if not content.startswith(ZIP):
        return
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        for name in archive.namelist():
            with archive.open(name) as member:
                corner = _SHEET_SIZE.search(member.read(4096))
            if corner:
                width = sum((letter - 64) * 26**n for n, letter in enumerate(corner[1][::-1]))
                cells = width * int(corner[2])
                limits.check_size(cells, limits.MAX_SHEET_CELLS, origin.source, "cells")
