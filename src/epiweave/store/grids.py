"""Counts with a column for each locality, which pandas is slow to read and write."""

import csv
from pathlib import Path

import numpy as np
import pandas as pd

from epiweave.core.arrays import Floats
from epiweave.store.files import as_text, replacing, require


def write_grid(keys: pd.DataFrame, ids: pd.Index, counts: Floats, path: Path) -> None:
    """Each row's keys, and then its counts; nothing for one that is missing.

    Every further column is a locality, so a simulation's label is in its ids.
    """
    with replacing(path) as partial, partial.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerow(map(as_text, [*keys, *ids]))
        start = csv.writer(file, lineterminator="")
        for key, row in zip(keys.astype(str).to_numpy(), counts, strict=True):
            start.writerow(map(as_text, key))
            cells = ",".join(map(str, np.nan_to_num(row, nan=-1).astype(np.int64).tolist()))
            file.write("," + cells.replace("-1", "") + "\n")


def read_grid(path: Path, keys: int) -> tuple[pd.DatetimeIndex, Floats]:
    """The dates in the first column, and the counts after so many columns of keys."""
    with require(path).open(encoding="utf-8", newline="") as file:
        columns = range(keys, len(next(csv.reader(file))))
        lines = file.read().splitlines()
    dates = pd.DatetimeIndex([line.partition(",")[0] for line in lines], name="date")
    if has_gaps := any(",," in line or line.endswith(",") for line in lines):
        lines = [f"{line},".replace(",,", ",nan,").replace(",,", ",nan,") for line in lines]
    kind = float if has_gaps else int
    counts = np.loadtxt(lines, kind, None, ",", quotechar='"', usecols=columns, ndmin=2)
    return dates, counts.astype(float, copy=False)
