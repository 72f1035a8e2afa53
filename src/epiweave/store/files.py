"""Write and read result files: atomically, at full precision, with text kept as text."""

import errno
import gzip
import hashlib
import json
import math
import os
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from epiweave.core.errors import InputError
from epiweave.store.csv_text import csv_text
from epiweave.store.open_files import refuse_open

SIMULATED = "SIMULATED"
TEXT_COLUMNS = (
    "locality",
    "location",
    "name",
    "source",
    "target",
    "likely_source",
    "group",
    "region",
)

# A spreadsheet runs a cell that starts like a formula; an apostrophe stops it. Text that already
# has apostrophes there gets one more, so that reading restores it exactly.
_FORMULA = re.compile(r"^(?='*[=+\-@\t\r])(?!-[0-9.]+$)")
_ESCAPE = re.compile(r"^'(?='*[=+\-@\t\r])")

_CONTROL = re.compile("[\x7f-\x9f]")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A temporary path, with the same ending, that becomes `path` once it is written whole."""
    partial = path.with_name(f".{os.getpid()}.partial.{path.name}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        partial.unlink(missing_ok=True)  # A killed process may have had the same number.
        yield partial
        try:
            partial.replace(path)
        except PermissionError:
            refuse_open([path])
            partial.replace(path)
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise
        raise InputError(
            f"{path} could not be written: {error.strerror}. Make room, and run again."
        ) from None
    finally:
        partial.unlink(missing_ok=True)


def write_bytes(content: bytes, path: Path) -> None:
    with replacing(path) as partial:
        partial.write_bytes(content)


def write_text(text: str, path: Path) -> None:
    """As UTF-8 with LF on every system, so that a hash does not depend on where a file is made."""
    write_bytes(text.encode(), path)


def write_if_changed(text: str, path: Path) -> None:
    """A file that has this text is left alone, with its time."""
    if not path.is_file() or path.read_bytes() != text.encode():
        write_text(text, path)


def labelled(text: str, *, simulated: bool) -> str:
    """A title or a sentence, which starts with SIMULATED if the data are."""
    return f"{SIMULATED}: {text}" if simulated else text


def as_text(cell: str) -> str:
    """A cell that no spreadsheet takes for a formula."""
    return _FORMULA.sub("'", cell)


def write_table(table: pd.DataFrame, path: Path, *, simulated: bool) -> None:
    """Write a CSV, gzipped if its name says so. Simulated data gains a column that says so."""
    table = _substitute(table, _FORMULA, "'")
    if simulated:
        table = table.assign(data=SIMULATED)
    with (
        replacing(path) as partial,
        partial.open("wb") as file,
        # gzip would store the time and the temporary name, and equal tables would differ.
        gzip.GzipFile("", "wb", 1, file, 0) if path.suffix == ".gz" else file as sink,
    ):
        sink.writelines(csv_text(table))


def read_table(path: Path) -> pd.DataFrame:
    """Read what `write_table` wrote. Only an empty cell is missing: `NA` may be a place."""
    table = pd.read_csv(
        require(path),
        dtype=dict.fromkeys(TEXT_COLUMNS, str),
        keep_default_na=False,
        na_values=[""],
    )
    return _substitute(table, _ESCAPE, "")


def write_json(record: Mapping[str, Any], path: Path, *, simulated: bool) -> None:
    """Write strict JSON, in which a number that is not finite is null."""
    label = {"data": SIMULATED} if simulated else {}
    write_text(to_json(_plain({**label, **record}), indent=2) + "\n", path)


def to_json(value: Any, indent: int | None = None) -> str:
    """Letters stay readable, but nothing that a terminal would obey is left unescaped."""
    text = json.dumps(value, indent=indent, ensure_ascii=False, allow_nan=False)
    return _CONTROL.sub(lambda found: f"\\u{ord(found[0]):04x}", text)


def read_json(path: Path) -> dict[str, Any]:
    return json.loads(require(path).read_text(encoding="utf-8"))


def require(path: Path) -> Path:
    """The path of a result that an earlier step should have made."""
    if not path.is_file():
        raise InputError(f"{path} is missing. Run the study first, with `epiweave run STUDY`.")
    return path


def file_hash(path: Path) -> str:
    with require(path).open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def stamp_of(path: Path) -> tuple[str, int, int]:
    """What changes when a result is written anew: a key under which to keep what was read."""
    status = require(path).stat()
    return str(path), status.st_ino, status.st_mtime_ns


def _substitute(table: pd.DataFrame, pattern: re.Pattern[str], replacement: str) -> pd.DataFrame:
    def on_text(cell: Any) -> Any:
        return pattern.sub(replacement, cell) if isinstance(cell, str) else cell

    table = table.rename(columns=on_text)
    for column, dtype in table.dtypes.items():
        # Long tables repeat few texts, and hardly ever one that needs changing.
        texts = table[column].unique().tolist() if dtype.kind == "O" else []
        if any(isinstance(text, str) and pattern.match(text) for text in texts):
            table[column] = table[column].map(on_text)
    return table


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, np.ndarray) and value.dtype.kind == "f" and np.isfinite(value).all():
        return value.tolist()
    if isinstance(value, list | tuple | np.ndarray):
        return [_plain(item) for item in value]
    if isinstance(value, np.generic):
        value = value.item()
    return None if isinstance(value, float) and not math.isfinite(value) else value
