"""Any file of rows and columns -> blocks of rows, so that none need be held whole."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from epiweave.core.errors import InputError
from epiweave.inputs import limits
from epiweave.inputs.decode.cells import split_frame, split_rows, text_of
from epiweave.inputs.decode.delimited import Block, split_text
from epiweave.inputs.decode.encoding import decoded, encoding_of
from epiweave.inputs.decode.unpacking import DAMAGE, ZIP, chunks_of, opening_of, unpack
from epiweave.inputs.decode.workbooks import read_sheets
from epiweave.inputs.text.table import Origin
from epiweave.inputs.text.words import shorten

BLOCK_CELLS = 2_000_000
_OLD_EXCEL, _PARQUET = b"\xd0\xcf\x11\xe0", b"PAR1"


class Rows(NamedTuple):
    blocks: Iterator[Block]
    """They have a header only if the kind of file has one of its own."""
    most: int
    """There are no more rows than this."""


def rows_of_file(
    path: Path, origin: Origin, is_known: Callable[[str], bool]
) -> list[tuple[str, Origin, Rows]]:
    """The tables to read, each with its sheet's name. Of several, each has its own origin.

    `is_known` tells the cells that the file is expected to hold, which settle an encoding.
    """
    opening = opening_of(path)
    if opening.startswith(_PARQUET):
        return [("", origin, _rows_of_parquet(path, origin))]
    if not opening.startswith((ZIP, _OLD_EXCEL)):
        return [("", origin, _rows_of_text(path, origin, is_known))]
    sheets = read_sheets(unpack(path), origin)
    if len(sheets) == 1:
        return [(name, origin, _rows_of_sheet(rows, origin)) for name, rows in sheets.items()]
    owns = {name: replace(origin, source=f"{path}, sheet '{shorten(name)}'") for name in sheets}
    return [(name, own, _rows_of_sheet(sheets[name], own)) for name, own in owns.items()]


def _rows_of_text(path: Path, origin: Origin, is_known: Callable[[str], bool]) -> Rows:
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
