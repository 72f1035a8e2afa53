"""A user's CSV as cells of text that remember their line, so that errors can point at it."""

import codecs
import csv
import gzip
import io
import re
import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from epiweave.errors import InputError, did_you_mean


@dataclass(frozen=True)
class TextTable:
    source: str
    cells: pd.DataFrame
    """Text, indexed by the number that `unit` gives to each row."""
    unit: str = "line"

    def fault(self, row: int, message: str) -> InputError:
        return InputError(f"{self.source}, {self.unit} {self.cells.index[row]}: {message}")

    def find(self, names: Sequence[str]) -> str | None:
        """The column that has the first of these names, in any letter case."""
        for name in names:
            found = [column for column in self.cells if column.casefold() == name.casefold()]
            if len(found) > 1:
                raise InputError(f"{self.source} has two columns '{name}'. Rename one.")
            if found:
                return found[0]
        return None

    def require(self, names: Sequence[str], mend: str = "Add or rename it.") -> str:
        column = self.find(names)
        if column is None:
            present = [str(name)[:40] for name in self.cells.columns[:12]]
            raise InputError(
                f"{self.source} has no column '{names[0]}'; its header has {present}."
                f"{did_you_mean(names[0], present)} {mend}"
            )
        return column

    def parse(self, column: str, parser: Callable[[str], Any]) -> np.ndarray:
        """Parse a column. `parser` sees each distinct cell once, and refuses by ValueError."""
        codes, distinct = pd.factorize(self.cells[column])
        values = []
        for code, text in enumerate(distinct):
            try:
                values.append(parser(text.strip()))
            except ValueError as error:
                raise self.fault(int(np.argmax(codes == code)), str(error)) from None
        return np.array(values)[codes]


def read_text_table(path: Path) -> TextTable:
    """Read a CSV, plain or gzipped, with commas, semicolons, tabs or bars."""
    text = _decode(_unpack(path), path)
    body = text.lstrip("\r\n")
    first_line = 1 + len(text[: len(text) - len(body)].splitlines())
    header = re.split(r"[\r\n]", body[:1_000_000], maxsplit=1)[0]
    try:
        cells = pd.read_csv(
            io.BytesIO(body.encode()),
            sep=max(",;\t|", key=header.count),
            header=None,
            dtype="category",
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
        )
    except pd.errors.EmptyDataError:
        raise InputError(f"{path} is empty. It needs a header and rows.") from None
    except (pd.errors.ParserError, csv.Error) as error:
        reason = str(error).split("error: ")[-1].strip()
        raise InputError(
            f"{path} is not a regular table ({reason}). Put the header first, give each line as "
            "many cells as the header, and close every quote."
        ) from None
    cells.columns = [name.strip() for name in cells.iloc[0]]
    cells.index += first_line
    cells = cells.iloc[1:]
    cells = cells[(cells != "").any(axis=1)]
    if cells.empty:
        raise InputError(f"{path} has a header but no rows. Add the data.")
    return TextTable(str(path), cells)


def _unpack(path: Path) -> bytes:
    content = path.read_bytes()
    if not content.startswith(b"\x1f\x8b"):
        return content
    try:
        return gzip.decompress(content)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{path} is a damaged gzip file ({error}). Get it again.") from None


def _decode(content: bytes, path: Path) -> str:
    is_utf16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = content.decode("utf-16" if is_utf16 else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}, line {line}: not UTF-8 text. Save it as CSV UTF-8.") from None
    if "\0" in text:
        raise InputError(f"{path} is not plain text. Save it as CSV UTF-8.")
    return text
