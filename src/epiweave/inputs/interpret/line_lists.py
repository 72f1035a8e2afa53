"""A row a case -> a row a date and place, a block at a time, with each case counted once."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from epiweave.core.arrays import Ints
from epiweave.inputs import limits
from epiweave.inputs.decode.cells import Lexicon
from epiweave.inputs.interpret.report_dates import report_column
from epiweave.inputs.interpret.screening import Screen
from epiweave.inputs.layout.shape import Shape
from epiweave.inputs.layout.tables import Stream
from epiweave.inputs.questions import Question
from epiweave.inputs.text.table import Mask, TextTable
from epiweave.inputs.text.words import shorten
from epiweave.study.inputs import CasesOptions

# A row's key holds its place, its date, and whether it is ruled out.
_DATE_BIT, _RULED_OUT = 31, 1 << 62
_PLACE = (1 << _DATE_BIT) - 1
_TIME_OF_DAY = r"[T ]\d\d?:\d\d[\d:.,]*(?: ?[AaPp][Mm])?(?:Z| ?[+-][\d:]+)?$"
_THEN = "\N{INFORMATION SEPARATOR ONE}"
_BATCH_ROWS, _ID_BATCHES = 3_000_000, 16


class _Tally:
    """The number of rows of each key, and the line of the first."""

    def __init__(self, source: str) -> None:
        self.keys, self.lines, self.cases = (np.zeros(0, np.int64) for _ in range(3))
        self._source, self._waiting = source, list[tuple[Ints, Ints]]()

    def add(self, keys: Ints, lines: Ints) -> None:
        counted = keys < _RULED_OUT
        self._waiting.append((keys[counted], lines[counted]))
        if sum(len(keys) for keys, _ in self._waiting) > max(_BATCH_ROWS, len(self.keys)):
            self.settle()

    def settle(self) -> None:
        keys, lines = map(np.concatenate, zip((self.keys, self.lines), *self._waiting, strict=True))
        weights = np.pad(self.cases, (0, len(keys) - len(self.cases)), constant_values=1)
        self._waiting.clear()
        self.keys, first, which = np.unique(keys, return_index=True, return_inverse=True)
        self.lines, self.cases = lines[first], np.bincount(which, weights).astype(np.int64)
        limits.check_size(len(self.keys), limits.MAX_COUNTS, self._source, "dates times localities")


def tallied(stream: Stream, shape: Shape, options: CasesOptions) -> tuple[TextTable, Shape]:
    """A table of date, place and number of cases, and its shape."""
    head, origin = stream.head, stream.head.origin
    assert shape.date is not None and shape.locality is not None
    screen, lexicon, tally = (
        Screen(head, shape.others, options),
        Lexicon(head.source),
        _Tally(head.source),
    )
    by_id = shape.case_id is not None and options.repeated != "sum"
    held, rows = _Rows(stream.most_rows * by_id), 0
    reported = report_column(head, options)
    for table in stream:
        unkeyed = ~table.codes[:, [shape.date, shape.locality]].any(axis=1)
        table = table.skip(unkeyed & ((table.codes > 0).sum(axis=1) < 2), "not data")
        if not len(table):
            continue
        (written, when), (labels, where) = (
            table.distinct(shape.date),
            table.distinct(shape.locality),
        )
        dates = _without_times(written)
        if reported is not None:
            texts, which = table.distinct(reported)
            which_day, report_days = pd.factorize(_without_times(texts))
            when, pairs = pd.factorize(when * len(report_days) + which_day[which])
            dates = dates[pairs // len(report_days)] + _THEN + report_days[pairs % len(report_days)]
        # Until it is known which table revises which, each has its own tally and its own ids.
        piece = table.pieces * (options.overlap != "addition")
        if piece.any():
            where, pairs = pd.factorize(where * (size := piece.max() + 1) + piece)
            labels = [labels[n // size] + f"{_THEN}{n % size}" * bool(n % size) for n in pairs]
        days = pd.factorize(dates)
        keys = lexicon.encode(days[1].tolist()).astype(np.int64)[days[0]][when] << _DATE_BIT
        keys |= (
            lexicon.encode(labels)[where]
            | screen.ruled_out(table, np.ones(len(table))) * _RULED_OUT
        )
        if by_id and shape.case_id is not None:
            ids = _hashes(table, shape.case_id) * (2 * piece + 1).astype(np.uint64)
            held.add(keys, table.lines, ids)
        else:
            tally.add(keys, table.lines)
        rows += len(table)
    screen.conclude()
    if by_id and shape.case_id is not None:
        kept = held.once_each(head, shape.case_id, options)
        for start in range(0, len(kept), _BATCH_ROWS):
            batch = slice(start, min(start + _BATCH_ROWS, len(kept)))
            tally.add(
                held.keys[batch][kept[batch]], held.lines[batch][kept[batch]].astype(np.int64)
            )
    del held
    tally.settle()

    screen.note_ruled_out(in_total=True)
    if again := rows - screen.left_out.total() - tally.cases.sum():
        detail = "rows repeat the id of another; each id is one case, unless `cases.repeated: sum`"
        origin.ledger.note("repeated_case", detail, cases=again, change=-again, cells=again)
    origin.note("line_list", "; ".join(filter(None, ["each row is one case", screen.kinds()])))

    order = np.argsort(tally.lines)
    which, numbers = pd.factorize(tally.cases[order])
    counts, keys = lexicon.encode(list(map(str, numbers)))[which], tally.keys[order]
    table = replace(
        head,
        texts=lexicon.texts,
        codes=np.column_stack(
            [(keys >> _DATE_BIT).astype(np.int32), (keys & _PLACE).astype(np.int32), counts]
        ),
        lines=tally.lines[order],
        header=(head.header[shape.date], head.header[shape.locality], "cases"),
    )
    if origin.pieces:
        labels, where = table.distinct(1)
        table = table.with_column(1, [label.partition(_THEN)[0] for label in labels], where)
    if reported is not None:
        table = _with_report_dates(table, head.header[reported])
    return table.keep(slice(None)), Shape("line_list", 0, 1, [2], [""], shape.dates_heading)


def _without_times(dates: list[str]) -> pd.Index:
    return pd.Index(dates, dtype=str).str.replace(_TIME_OF_DAY, "", regex=True)


def _with_report_dates(table: TextTable, heading: str) -> TextTable:
    """The report dates were tallied as part of the dates. They now get a column."""
    pairs, which = table.distinct(0)
    table = replace(table, codes=table.codes[:, [0, 1, 2, 0]], header=(*table.header, heading))
    for column, side in (0, 0), (3, 2):
        table = table.with_column(column, [pair.partition(_THEN)[side] for pair in pairs], which)
    return table


def _hashes(table: TextTable, column: int) -> NDArray[np.uint64]:
    """A number for each row's id; 0 where it has none."""
    texts, which = table.distinct(column)
    ids = pc.ascii_lower(pa.array(texts, pa.string()))
    hashes = pd.util.hash_array(ids.to_numpy(zero_copy_only=False), categorize=False)
    return (hashes * np.asarray(pc.match_substring_regex(ids, "[1-9]|[^0-9]0")))[which]


class _Rows:
    """What must be kept of each row until all ids have been seen: 20 bytes."""

    def __init__(self, most: int) -> None:
        self.keys, self.ids = np.empty(most, np.int64), np.empty(most, np.uint64)
        self.lines, self.size = np.empty(most, np.int32), 0

    def add(self, keys: Ints, lines: Ints, ids: NDArray[np.uint64]) -> None:
        span = slice(self.size, self.size + len(keys))
        self.keys[span], self.lines[span], self.ids[span], self.size = keys, lines, ids, span.stop

    def once_each(self, table: TextTable, column: int, options: CasesOptions) -> Mask:
        """Which rows to keep. The ids are given up."""
        kept, ids = np.ones(self.size, bool), self.ids[: self.size]
        batches = ids.view(np.uint8)[:: ids.itemsize] % _ID_BATCHES
        differing, in_one_place, example = 0, 0, list[int]()
        for batch in range(_ID_BATCHES):
            rows = np.flatnonzero(batches == batch)
            frame = pd.DataFrame({"id": ids[rows], "key": self.keys[rows]}, rows)
            frame = frame[frame["id"].duplicated(keep=False) & (frame["id"] != 0)]
            if options.repeated:
                kept[frame.index] = ~frame["id"].duplicated(keep=options.repeated)
                continue
            kept[frame.index] = ~frame.duplicated()
            frame = frame.drop_duplicates()
            again = frame["id"][frame["id"].duplicated()]
            differing += len(again)
            in_one_place += frame.assign(key=frame["key"] & _PLACE).duplicated().sum()
            if len(again) and not example:
                example = self.lines[frame.index[frame["id"] == again.iloc[0]][:2]].tolist()
        self.ids = np.empty(0, np.uint64)
        # Each locality may number its own cases.
        if differing and (in_one_place or differing < self.size / 4):
            raise Question(
                f"{table.source}, column '{shorten(table.header[column])}': {differing:,} rows "
                f"repeat the id of another with a different date, place or status, as "
                f"{' and '.join(map(table.line_beside, example))} do.",
                [
                    table.origin.choice(
                        "an id is one case, as its first row says", repeated="first"
                    ),
                    table.origin.choice("an id is one case, as its last row says", repeated="last"),
                    table.origin.choice("each row is a case", repeated="sum"),
                ],
            )
        return kept
