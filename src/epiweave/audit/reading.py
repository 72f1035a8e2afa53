"""Strict readers of result files: every digit is kept, and anything malformed is refused."""

import csv
import json
import re
from collections.abc import Callable, Generator, Iterable, Mapping, Sequence
from contextlib import closing, suppress
from itertools import count, islice
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd
import yaml
from pydantic import BaseModel, ValidationError

from epiweave.audit.findings import Unusable
from epiweave.store.layout import ResultFile

Record = TypeVar("Record", bound=BaseModel)

LONGEST_CELL = 2**31 - 1  # The most that `csv` takes on every platform.
ROWS_AT_ONCE = 20_000  # As Python's strings, a large country's signals would fill the memory.
# The apostrophe that keeps a spreadsheet from running a cell as a formula.
_GUARD = re.compile(r"^'(?='*[=+\-@\t\r])")
_FLAGS = {"True": True, "False": False}
_PARSERS: dict[type, tuple[Callable[[str], Any], str]] = {
    str: (lambda cell: _GUARD.sub("", cell) if cell[:1] == "'" else cell, "text"),
    float: (lambda cell: float(cell or "nan"), "a number"),
    int: (int, "a whole number"),
    bool: (_FLAGS.__getitem__, "True or False"),
}


def read_rows(path: Path) -> tuple[list[str], list[list[str]]]:
    """The header and the rows of a CSV."""
    blocks = list(_read_blocks(path))
    return blocks[0][0], [row for _, rows in blocks for row in rows]


def _read_blocks(path: Path) -> Generator[tuple[list[str], list[list[str]]], None, None]:
    """The header with one block of rows after another. A table without rows has one block."""
    usual_limit = csv.field_size_limit(LONGEST_CELL)
    try:
        with path.open(encoding="utf-8", newline="") as file:
            reader = csv.reader(file, strict=True)
            header = next(reader, [])
            if not header or len(set(header)) < len(header):
                raise Unusable(path, "has no header, or one that repeats a column")
            for before in count(0, ROWS_AT_ONCE):
                rows = list(islice(reader, ROWS_AT_ONCE))
                for number, row in enumerate(rows, start=before + 1):
                    if len(row) != len(header):
                        fault = f"row {number} has {len(row)} cells, and the header {len(header)}"
                        raise Unusable(path, fault)
                if rows or not before:
                    yield [_GUARD.sub("", name) for name in header], rows
                if len(rows) < ROWS_AT_ONCE:
                    return
    except OSError as error:
        raise unreadable(path, error) from None
    except (csv.Error, UnicodeError) as error:
        raise Unusable(path, f"is not a CSV in UTF-8 ({error})") from None
    finally:
        csv.field_size_limit(usual_limit)  # The reader of the sources goes by it.


def read_result(path: Path, file: ResultFile) -> pd.DataFrame:
    """A CSV with the columns and types that the table of results gives it."""
    return read_table(path, file.columns, file.required)


def read_table(
    path: Path, kinds: Mapping[str, type], required: Iterable[str] | None = None
) -> pd.DataFrame:
    """A CSV with the `required` columns, by default all of `kinds`. Any others are left as text."""
    tables = []
    with closing(_read_blocks(path)) as blocks:
        for number, (header, rows) in enumerate(blocks):
            if missing := [name for name in required or kinds if name not in header]:
                raise Unusable(path, f"has no column '{missing[0]}'")
            cells = zip(*rows, strict=True) if rows else [()] * len(header)
            columns = {
                name: parse_column(own, kinds.get(name, str), name, path, number * ROWS_AT_ONCE)
                for name, own in zip(header, cells, strict=True)
            }
            tables.append(pd.DataFrame(columns))
    return pd.concat(tables, ignore_index=True)


def parse_column(
    cells: Sequence[str], kind: type, name: str, path: Path, rows_before: int = 0
) -> np.ndarray:
    """Each distinct cell is parsed once."""
    if kind is float:
        with suppress(ValueError):  # Few numbers repeat, and most columns have no blank or fault.
            return np.fromiter(map(float, cells), float, len(cells))
    distinct = dict(zip(dict.fromkeys(cells), count()))
    parse, wanted = _PARSERS[kind]
    values: np.ndarray = np.empty(len(distinct), dtype=object if kind is str else kind)
    for cell, place in distinct.items():
        try:
            values[place] = parse(cell)
        except (KeyError, OverflowError, ValueError):
            row = rows_before + cells.index(cell) + 1
            raise Unusable(path, f"'{name}' in row {row} is '{cell}', not {wanted}") from None
    return values[np.fromiter(map(distinct.__getitem__, cells), np.int64, len(cells))]


def read_json(path: Path) -> dict[str, Any]:
    """Or YAML, if the name says so."""
    parse: Callable[[str], Any] = _load_yaml if path.suffix == ".yaml" else json.loads
    try:
        content = parse(path.read_text(encoding="utf-8"))
    except OSError as error:
        raise unreadable(path, error) from None
    except (ValueError, yaml.YAMLError) as error:
        raise Unusable(path, f"is malformed ({error})") from None
    if not isinstance(content, dict):
        raise Unusable(path, "holds no keys")
    return content


def _load_yaml(text: str) -> Any:
    return yaml.load(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))


def read_record(path: Path, form: type[Record]) -> Record:
    try:
        return form.model_validate(read_json(path))
    except ValidationError as error:
        fault = error.errors()[0]
        key = ".".join(map(str, fault["loc"]))
        raise Unusable(path, f"'{key}' is not as it should be ({fault['msg']})") from None


def unreadable(path: Path, error: OSError) -> Unusable:
    missing = isinstance(error, FileNotFoundError)
    return Unusable(path, "is missing" if missing else f"cannot be read ({error.strerror})")
