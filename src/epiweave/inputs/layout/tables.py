"""Blocks of rows -> a table under its header, with the rows that the study selects."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

import numpy as np
import pandas as pd

from epiweave.core.errors import InputError
from epiweave.inputs import limits
from epiweave.inputs.decode.cells import stacked
from epiweave.inputs.decode.files import rows_of_file, rows_of_frame
from epiweave.inputs.layout.header import IsName, is_heading, under_header
from epiweave.inputs.text.periods import is_period
from epiweave.inputs.text.table import Origin, TextTable
from epiweave.inputs.text.words import (
    DISEASE,
    disease_in,
    fold,
    is_plain_total,
    is_unknown,
    names_people,
    shorten,
)
from epiweave.study.several import MOST_DISEASES

HEAD_CELLS = 4_000_000


@dataclass(frozen=True)
class Stream:
    """A table of which only the first rows have been read. They must show its layout."""

    head: TextTable
    rest: Iterator[TextTable]
    most_rows: int

    def __iter__(self) -> Iterator[TextTable]:
        return chain([self.head], self.rest)

    def map(self, change: Callable[[TextTable], TextTable]) -> "Stream":
        return Stream(change(self.head), map(change, self.rest), self.most_rows)

    def whole(self) -> TextTable:
        cells = self.most_rows * len(self.head.header)
        limits.check_size(cells, limits.MAX_CELLS, self.head.source, "cells")
        second = next(self.rest, None)
        return self.head if second is None else stacked(chain([self.head, second], self.rest))


def known_cells(origin: Origin, is_name: IsName) -> IsName:
    """What a file is expected to hold."""
    return lambda c: is_name(c) or is_heading(c, origin) or is_plain_total(c) or is_period(c)


def open_table(path: Path, origin: Origin, is_name: IsName = lambda _: False) -> Stream:
    """`is_name` tells the localities' names, which settle an encoding and are never footnotes."""
    [(_, _, rows)] = rows_of_file(path, origin, known_cells(origin, is_name))
    return stream_of(under_header(rows.blocks, origin, is_name), origin, rows.most)


def open_frame(frame: pd.DataFrame, origin: Origin, unit: str = "row") -> Stream:
    rows = rows_of_frame(frame, origin, unit)
    return stream_of((table for table, _ in rows.blocks), origin, rows.most)


def read_table(path: Path, origin: Origin, is_name: IsName = lambda _: False) -> TextTable:
    return open_table(path, origin, is_name).whole()


def table_of_frame(frame: pd.DataFrame, origin: Origin, unit: str = "row") -> TextTable:
    return open_frame(frame, origin, unit).whole()


def stream_of(blocks: Iterable[TextTable], origin: Origin, most_rows: int) -> Stream:
    tables = filter(len, _selected(blocks, origin))
    first, cells = [], 0
    for table in tables:
        first.append(table)
        if (cells := cells + table.codes.size) > HEAD_CELLS:
            break
    if not first:
        raise InputError(f"{origin.source} has no rows of data. Add them below the header.")
    return Stream(stacked(first) if first[1:] else first[0], tables, most_rows)


def _selected(tables: Iterable[TextTable], origin: Origin) -> Iterator[TextTable]:
    rules = [
        (key, name, [values] if isinstance(values, str) else list(values))
        for key in ("where", "where_not")
        for name, values in getattr(origin.options, key).items()
    ]
    kept, others, examples = Counter[int](), Counter[int](), dict[int, list[str]]()
    unread: dict[int, dict[str, None]] = {rule: {} for rule in range(len(rules))}
    for table in tables:
        for rule, (key, name, values) in enumerate(rules):
            texts, which = table.distinct(table.named(name, f"Correct {origin.key(key)}."))
            listed = set(map(fold, values))
            chosen = np.array([fold(text) in listed for text in texts], bool)[which]
            chosen ^= key == "where_not"
            examples[rule] = examples.get(rule) or (["…"] if names_people(name) else texts[:8])
            kept[rule] += int(chosen.sum())
            others[rule] += int((~chosen).sum())
            if len(unread[rule]) <= MOST_DISEASES:
                unread[rule] |= dict.fromkeys(texts[n] for n in pd.unique(which[~chosen]))
            table = table.take(chosen)
        yield table
    for rule, (key, name, values) in enumerate(rules):
        if others[rule] and not kept[rule]:
            held = ", ".join(f"'{shorten(text, 30)}'" for text in examples[rule])
            raise InputError(
                f"{origin.source}: {'no' if key == 'where' else 'every'} row has "
                f"{' or '.join(values)} under '{name}', which holds {held}. "
                f"Correct {origin.key(key)}."
            )
        if others[rule]:
            detail = f"{others[rule]} rows with another '{name}' are not read"
            origin.note("rows_not_selected", detail, cells=others[rule])
            if key == "where" and getattr(origin.options, "whole_period", False):
                _note_diseases(name, list(unread[rule]), origin)


def _note_diseases(heading: str, values: list[str], origin: Origin) -> None:
    """Each by its name alone, so that index.html can tell of those that no disease reads."""
    are_diseases = DISEASE.occur_in(heading) or any(map(disease_in, values))
    if are_diseases and len(values) <= MOST_DISEASES and not names_people(heading):
        for value in values:
            if not (is_unknown(value) or is_plain_total(value)):
                origin.ledger.note("other_disease", value)
