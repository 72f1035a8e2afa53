"""Cells -> a TextTable, in which each distinct cell is cleaned and stored once."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date
from itertools import chain, count
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from epiweave.core.arrays import Ints
from epiweave.inputs import limits
from epiweave.inputs.text.table import Origin, TextTable
from epiweave.inputs.text.words import clean

_LIKE_THOUSANDS = re.compile(r"-?\d{1,3}\.\d{3}")
_MAYBE_UNCLEAN = r"[^ -~]|^[ =]| $|  "


class Lexicon:
    """Numbers the distinct cells of several tables as one."""

    def __init__(self, source: str) -> None:
        self._codes: dict[str, int] = defaultdict(count(1).__next__, {"": 0})
        self._source, self._letters = source, 0

    @property
    def texts(self) -> list[str]:
        return list(self._codes)

    def encode(self, texts: Sequence[str]) -> np.ndarray:
        before = len(self._codes)
        codes = np.fromiter(map(self._codes.__getitem__, texts), np.int32, len(texts))
        self._letters += sum(len(texts[n]) for n in np.flatnonzero(codes >= before).tolist())
        limits.check_size(
            len(self._codes), limits.MAX_DISTINCT_CELLS, self._source, "distinct cells"
        )
        limits.check_size(self._letters, limits.MAX_HELD_BYTES, self._source, "distinct letters")
        return codes


def stacked(tables: Iterable[TextTable]) -> TextTable:
    """Tables with the same columns, as one."""
    first = next(tables := iter(tables))
    lexicon, codes, lines = Lexicon(first.source), [], []
    for table in chain([first], tables):
        used = np.zeros(len(table.texts), bool)
        used[table.codes] = True
        recoded = np.zeros(len(used), np.int32)
        recoded[used] = lexicon.encode([table.texts[n] for n in np.flatnonzero(used).tolist()])
        codes.append(recoded[table.codes])
        lines.append(table.lines)
    return replace(first, texts=lexicon.texts, codes=np.vstack(codes), lines=np.hstack(lines))


def encode(cells: pa.Array) -> tuple[list[str], np.ndarray]:
    """The distinct cells, cleaned and with the empty one first; and which each cell is."""
    raw = cells.dictionary_encode()
    unclean = pc.match_substring_regex(raw.dictionary, _MAYBE_UNCLEAN)
    cleaned = _array([clean(text) for text in raw.dictionary.filter(unclean).to_pylist()])
    texts = pc.replace_with_mask(raw.dictionary, unclean, cleaned)
    tidy = pa.concat_arrays([_array([""]), texts]).dictionary_encode()
    codes = tidy.indices.to_numpy()[1:][raw.indices.to_numpy()]
    return tidy.dictionary.to_numpy(zero_copy_only=False).tolist(), codes


def split_rows(
    rows: Sequence[Sequence[str]], lines: Ints, origin: Origin, **more: Any
) -> TextTable:
    """Rows of unequal length are filled up with empty cells."""
    lengths = np.fromiter(map(len, rows), np.int64)
    width = int(lengths.max(initial=1))
    limits.check_size(len(rows) * width, limits.MAX_CELLS, origin.source, "cells")
    texts, cells = encode(_array(list(chain.from_iterable(rows))))
    codes = np.zeros((len(rows), width), np.int32)
    codes[np.arange(width) < lengths[:, None]] = cells
    return TextTable(origin, texts, codes, lines, **more)


def split_frame(
    frame: pd.DataFrame, origin: Origin, unit: str = "row", above: int = 0
) -> TextTable:
    """A frame's cells under its header. An index is a column unless it only numbers the rows."""
    if any(frame.index.names) or frame.index.dtype.kind not in "iu":
        names = [name or "" for name in frame.index.names]
        frame = frame.reset_index(names=names, allow_duplicates=True)
    cells, codes = [""], np.zeros(frame.shape, np.int32)
    for position, (_, column) in enumerate(frame.items()):
        typed = column.map(text_of, na_action="ignore") if column.dtype == object else column
        which, values = pd.factorize(typed)
        codes[:, position] = np.where(which < 0, 0, which + len(cells))
        cells += values.tolist() if values.dtype == "str" else map(text_of, values.tolist())
    texts, recoded = encode(_array(cells))
    header = tuple(clean(text_of(name)) for name in frame.columns)
    lines = above + 1 + np.arange(len(frame))
    return TextTable(origin, texts, recoded[codes], lines, unit, header=header)


def text_of(value: Any) -> str:
    """A typed cell as text that can be read in one way only."""
    if isinstance(value, float):
        text = str(int(value)) if value.is_integer() else str(value)
        return f"{text}0" if _LIKE_THOUSANDS.fullmatch(text) else text
    if isinstance(value, date):
        return value.isoformat().removesuffix("T00:00:00")
    return str(value)


def _array(texts: list[str]) -> pa.Array:
    try:
        return pa.array(texts, pa.string())
    except UnicodeError:
        return pa.array([text.encode(errors="replace") for text in texts], pa.string())
