"""`history/`: every priority list that was ever made, with its map and the counts behind it."""

import gzip
from itertools import count
from pathlib import Path

import pandas as pd

from epiweave.store.files import read_json, read_table, replacing, require, write_json
from epiweave.store.layout import Layout


def keep_list(layout: Layout, day: str, *, simulated: bool) -> Path | None:
    """Add the present list, unless it is the last one kept. Gives the folder of the one before."""
    index = layout.history / "index.json"
    kept = read_json(index)["lists"] if index.exists() else []
    if not (kept and _is_present(layout, layout.history / kept[-1])):
        names = (day if number == 1 else f"{day}_{number}" for number in count(1))
        name = next(name for name in names if _is_free(layout, name, kept))
        counts = gzip.compress(layout.counts.read_bytes(), 6, mtime=0)
        for file, content in (
            (layout.priority_map.name, require(layout.priority_map).read_bytes()),
            ("counts.csv.gz", counts),
            (layout.priority_table.name, layout.priority_table.read_bytes()),
        ):
            with replacing(layout.history / name / file) as partial:
                partial.write_bytes(content)
        kept.append(name)
        write_json({"lists": kept}, index, simulated=simulated)
    return layout.history / kept[-2] if len(kept) > 1 else None


def read_kept(folder: Path) -> tuple[pd.DataFrame, pd.DataFrame] | None:
    """A kept list and its counts; None if they have been moved away."""
    table, counts = folder / "priority.csv", folder / "counts.csv.gz"
    if not (table.is_file() and counts.is_file()):
        return None
    by_date = read_table(counts)
    return read_table(table), by_date.iloc[:, 1:].set_index(pd.DatetimeIndex(by_date.iloc[:, 0]))


def _is_present(layout: Layout, folder: Path) -> bool:
    table, counts = folder / layout.priority_table.name, folder / "counts.csv.gz"
    return (
        table.is_file()
        and counts.is_file()
        and table.read_bytes() == require(layout.priority_table).read_bytes()
        and gzip.decompress(counts.read_bytes()) == require(layout.counts).read_bytes()
    )


def _is_free(layout: Layout, name: str, kept: list[str]) -> bool:
    """A list that the index has lost is still never overwritten by another."""
    folder = layout.history / name
    holds_list = (folder / layout.priority_table.name).exists()
    return name not in kept and (not holds_list or _is_present(layout, folder))
