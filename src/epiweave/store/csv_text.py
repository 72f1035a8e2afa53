"""A table as the text of a CSV. Arrow joins the cells, several times as fast as pandas."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import compute

ROWS_AT_ONCE = 50_000
# Between these sizes, Arrow and Python both print a number without an exponent.
LEAST_PLAIN, MOST_PLAIN = 1e-4, 1e9
_NEEDS_QUOTES = re.compile(r'[",\r\n]')


def csv_text(table: pd.DataFrame) -> Iterator[bytes]:
    """The header, and then blocks of rows. Unlike pandas, it quotes a lone carriage return."""
    yield (",".join(map(_quoted, table.columns)) + "\n").encode()
    for start in range(0, len(table) if len(table.columns) else 0, ROWS_AT_ONCE):
        columns = [_cells(column) for _, column in table.iloc[start : start + ROWS_AT_ONCE].items()]
        lines = compute.binary_join_element_wise(*columns, ",")
        if len(columns) == 1:  # An empty line would be no row at all.
            lines = compute.if_else(compute.equal(lines, ""), '""', lines)
        block = compute.binary_join(pa.ListArray.from_arrays([0, len(lines)], lines), "\n")
        yield block[0].as_buffer().to_pybytes()
        yield b"\n"


def _cells(column: pd.Series) -> pa.StringArray:
    if column.dtype == np.float64:
        return _numbers(column.to_numpy())
    if column.dtype == object:
        cells = zip(column.tolist(), column.notna().tolist(), strict=True)
        return pa.array([_quoted(cell) if is_known else "" for cell, is_known in cells])
    # The other kinds repeat few values.
    codes, values = pd.factorize(column)
    texts = values.astype(str).tolist()
    if _NEEDS_QUOTES.search("".join(texts)):
        texts = list(map(_quoted, texts))
    return pa.array(["", *texts]).take(codes + 1)


def _numbers(values: np.ndarray) -> pa.StringArray:
    """As Python prints them, so that a whole number is still read back as a float."""
    cells = pa.array(values, from_pandas=True).cast(pa.string()).fill_null("")
    if (is_whole := values == np.rint(values)).any():
        cells = compute.binary_join_element_wise(cells, compute.if_else(is_whole, ".0", ""), "")
    size = np.abs(values)
    if (has_exponent := ((size > 0) & (size < LEAST_PLAIN)) | (size >= MOST_PLAIN)).any():
        printed = pa.array(map(repr, values[has_exponent].tolist()), pa.string())
        cells = compute.replace_with_mask(cells, has_exponent, printed)
    return cells


def _quoted(cell: object) -> str:
    text = str(cell)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
