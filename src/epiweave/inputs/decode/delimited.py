"""Delimited text -> blocks of rows, before any header is known."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain, islice

import numpy as np
import pyarrow as pa
from pyarrow import csv as arrow_csv

from epiweave.core.arrays import Ints
from epiweave.core.errors import InputError
from epiweave.inputs import limits
from epiweave.inputs.decode.cells import encode, split_rows
from epiweave.inputs.text.table import Origin, TextTable

Block = tuple[TextTable, Ints | None]
"""Rows, and the number of cells that the text gives each."""

_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[,;\t ]*(?=[\r\n])', re.IGNORECASE)
_SPACES_AFTER_QUOTE = re.compile(r'(?<=") +(?=[,;\t|\r\n]|$)')
_LARGE_TEXT = 100_000
_LONGEST_ROW = 2**24


def split_text(texts: Iterable[str], origin: Origin) -> Iterator[Block]:
    pieces = _whole_rows(texts, origin)
    first, line = next(pieces, ""), 1
    if re.match(r'\s*(<[!?a-z]|[{\[]\s*["{\[])', first[:200]):
        raise InputError(
            f"{origin.source} is a web page, XML or JSON, not a table. Save it as CSV or Excel."
        )
    if stated := _SEPARATOR_LINE.match(first):
        first = first[stated.end() :]
    separator = stated[1] if stated and stated[1] != '"' else _separator(first[:200_000])
    for text in chain([first], pieces):
        if '" ' in text:
            text = _SPACES_AFTER_QUOTE.sub("", text)
        yield _split_regular(text, separator, line, origin) or _split(text, separator, line, origin)
        line += text.count("\n")


def _whole_rows(texts: Iterable[str], origin: Origin) -> Iterator[str]:
    """The same text with plain line ends, cut only between rows."""
    newlines, waiting = io.IncrementalNewlineDecoder(None, translate=True), ""
    for text in filter(None, texts):
        end = waiting.rfind("\n") + 1
        limits.check_size(len(waiting) - end, _LONGEST_ROW, origin.source, "letters in a line")
        cut, quotes = end, waiting.count('"', 0, end)
        # Step back out of a quoted cell. If none ends nearby, the quote is a stray one.
        while quotes % 2 and end - cut < csv.field_size_limit():
            earlier = waiting.rfind("\n", 0, waiting.rfind('"', 0, cut)) + 1
            cut, quotes = earlier, quotes - waiting.count('"', earlier, cut)
        cut = cut if end - cut < csv.field_size_limit() else end
        if cut:
            yield waiting[:cut]
        waiting = waiting[cut:] + newlines.decode(text)
    yield waiting + newlines.decode("", final=True)


def _separator(sample: str) -> str:
    """The separator that cuts the most lines into one number of cells."""

    def regularity(separator: str) -> int:
        lines = io.StringIO(sample[: csv.field_size_limit()], newline="")
        rows = islice(csv.reader(lines, delimiter=separator, skipinitialspace=True), 200)
        return max(Counter(len(row) for row in rows if len(row) > 1).values(), default=0)

    best = max("\t;|,\N{ARABIC SEMICOLON}\N{ARABIC COMMA}", key=regularity)
    return best if regularity(best) else " "


def _split_regular(text: str, separator: str, line: int, origin: Origin) -> Block | None:
    """Where each line is a row of one length, Arrow cuts them several times faster than `csv`."""
    if len(text) < _LARGE_TEXT or separator not in ",;|\t" or ' "' in text or text.count('"') % 2:
        return None
    width = text.count(separator, 0, text.find("\n")) + 1
    try:
        columns = arrow_csv.read_csv(
            pa.BufferReader(content := text.encode(errors="replace")),
            arrow_csv.ReadOptions(
                use_threads=False, block_size=len(content) + 1, autogenerate_column_names=True
            ),
            arrow_csv.ParseOptions(delimiter=separator),
            arrow_csv.ConvertOptions(column_types={f"f{n}": pa.string() for n in range(width)}),
        )
    except pa.ArrowInvalid:
        return None
    rows, width = columns.shape
    if rows != text.count("\n") + (text[-1] != "\n") or {*columns.schema.types} != {pa.string()}:
        return None
    texts, codes = encode(pa.concat_arrays([c.combine_chunks() for c in columns.columns]))
    codes, lines = codes.reshape(width, rows).T, line + np.arange(rows)
    return TextTable(origin, texts, codes, lines, separator=separator), np.full(rows, width)


def _split(text: str, separator: str, line: int, origin: Origin) -> Block:
    lines = io.StringIO(text, newline="")
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    rows, starts = [], [line]
    try:
        for row in reader:
            # Tuples of text are no work for the garbage collector.
            rows.append(tuple(row))
            starts.append(line + reader.line_num)
    except csv.Error:
        raise InputError(
            f"{origin.source}, line {starts[-1]}: a quote is not closed where its cell ends, or "
            "a cell is endless. Close or remove the quote."
        ) from None
    table = split_rows(rows, np.array(starts[:-1], np.int64), origin, separator=separator)
    return table, np.fromiter(map(len, rows), np.int64)
