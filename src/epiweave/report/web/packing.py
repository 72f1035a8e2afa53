"""Values as the compact text that the page carries."""

import base64
import gzip
import json
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from epiweave.store.small_counts import COUNT_COLUMNS, is_small

HIDDEN = -1


def pack(block: dict[str, Any]) -> str:
    """Gzipped JSON in base 64, in which no name can end a script element."""
    text = json.dumps(block, separators=(",", ":"), ensure_ascii=False, allow_nan=False)
    return encode(gzip.compress(text.encode(), compresslevel=5, mtime=0))


def screened(block: dict[str, Any], least: int) -> dict[str, Any]:
    """Without the small counts under any key that names counts, however deep it lies."""

    def screen(key: str, value: Any) -> Any:
        if isinstance(value, dict) and key not in ("colours", "columns", "wording"):
            return screened(value, least)
        if key in (*COUNT_COLUMNS, "recent") and isinstance(value, list):
            counts = np.array(value, dtype=float)
            # A list tells a hidden count from a missing one. A chart leaves out both.
            mark = HIDDEN if key == "recent" else np.nan
            return numbers(np.where(is_small(counts, least), mark, counts))
        return [screen("", each) for each in value] if isinstance(value, list) else value

    return {key: screen(key, value) for key, value in block.items()} if least else block


def encode(content: bytes) -> str:
    return base64.b64encode(content).decode()


def numbers(values: ArrayLike, digits: int | None = None) -> list[Any]:
    """Nested lists, with None where a number is not finite, rounded to significant digits."""
    array = np.asarray(values, dtype=float)
    known = np.isfinite(array)
    array = np.where(known, array, 0)
    if digits:
        size = np.abs(array)
        powers = digits - 1 - np.floor(np.log10(size, out=np.zeros_like(size), where=size > 0))
        scale = 10.0 ** np.clip(powers, 0, 300)
        array = np.rint(array * scale) / scale
    whole = (array == np.rint(array)) & (np.abs(array) < 2**53)
    cells = array.astype(object)
    cells[whole] = array[whole].astype(np.int64).astype(object)
    cells[~known] = None
    return cells.tolist()


def columns(table: pd.DataFrame, digits: int = 6) -> dict[str, list[Any]]:
    def plain(column: pd.Series) -> list[Any]:
        if column.dtype.kind in "iuf":
            return numbers(column.astype(float), digits)
        if column.dtype.kind == "M":
            return days(column)
        return column.astype(object).where(column.notna(), None).tolist()

    return {str(name): plain(column) for name, column in table.items()}


def days(dates: ArrayLike) -> list[str]:
    return pd.DatetimeIndex(dates).strftime("%Y-%m-%d").tolist()
