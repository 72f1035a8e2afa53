"""The panel under `inputs/`."""

import csv
import shutil
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from epiweave.core.arrays import Bools, Floats
from epiweave.core.digests import panel_digest
from epiweave.core.panel import Groups, Panel
from epiweave.store.files import (
    as_text,
    read_json,
    read_table,
    replacing,
    require,
    write_json,
    write_table,
)
from epiweave.store.layout import Layout
from epiweave.study import Study


def panel_paths(layout: Layout) -> list[Path]:
    """The files that hold a panel. Only the first two are in every folder."""
    optional = [
        layout.silences,
        layout.links,
        layout.covariates,
        layout.contacts,
        layout.census,
        layout.group_counts,
    ]
    return [layout.counts, layout.localities, *optional]


def write_panel(panel: Panel, layout: Layout, *, simulated: bool) -> None:
    write_grid(pd.DataFrame({"date": panel.dates}), panel.ids, panel.counts, layout.counts)
    write_table(panel.localities, layout.localities, simulated=simulated)
    write_table(panel.national(), layout.national_series, simulated=simulated)
    write_table(_silences_table(panel), layout.silences, simulated=simulated)
    optional = {
        layout.links: panel.links,
        layout.covariates: _covariate_table(panel),
        layout.census: panel.census,
        layout.contacts: None,
    }
    if not (groups := panel.groups):
        optional[layout.group_counts] = None
    else:
        labels, counts = list(groups.labels), groups.counts.swapaxes(1, 2)
        keys = {"date": panel.dates.repeat(len(labels)), "group": labels * len(panel.dates)}
        write_grid(
            pd.DataFrame(keys), panel.ids, counts.reshape(-1, len(panel.ids)), layout.group_counts
        )
        if groups.contacts is not None:
            pairs = pd.MultiIndex.from_product([labels, labels], names=["source", "target"])
            optional[layout.contacts] = pairs.to_frame().assign(contacts=groups.contacts.ravel())
    for path, table in optional.items():
        if table is None:
            path.unlink(missing_ok=True)
        else:
            write_table(table, path, simulated=simulated)


def read_panel(layout: Layout) -> Panel:
    (dates, counts), census = read_grid(layout.counts, 1), read_dated(layout.census)
    groups = None
    if census is not None and "group" in census:
        labels = tuple(census["group"].unique())
        grid = read_grid(layout.group_counts, 2)[1]
        grid = grid.reshape(len(counts), len(labels), -1).swapaxes(1, 2).copy()
        pairs = read_dated(layout.contacts)
        contacts = (
            None if pairs is None else pairs["contacts"].to_numpy(float).reshape(len(labels), -1)
        )
        groups = Groups(labels, grid, contacts)
    localities = read_table(layout.localities)
    return Panel(
        dates,
        counts,
        localities,
        _covariate_grids(read_table(layout.covariates)) if layout.covariates.exists() else {},
        read_dated(layout.links),
        groups,
        census,
        _silences_grid(read_dated(layout.silences), dates, pd.Index(localities["locality"])),
    )


def _silences_table(panel: Panel) -> pd.DataFrame:
    step, place = np.nonzero(np.zeros((0, 0)) if panel.silences is None else panel.silences)
    return pd.DataFrame({"date": panel.dates[step], "locality": panel.ids[place]})


def _silences_grid(
    table: pd.DataFrame | None, dates: pd.DatetimeIndex, ids: pd.Index
) -> Bools | None:
    if table is None or table.empty:
        return None
    grid = np.zeros((len(dates), len(ids)), bool)
    grid[dates.get_indexer(table["date"]), ids.get_indexer(table["locality"])] = True
    return grid


def read_dated(path: Path) -> pd.DataFrame | None:
    """A table that only some studies have, and that may have dates."""
    if not path.exists():
        return None
    table = read_table(path)
    return table.assign(date=pd.to_datetime(table["date"])) if "date" in table else table


def _covariate_table(panel: Panel) -> pd.DataFrame | None:
    if not panel.covariates:
        return None
    steps, places = next(iter(panel.covariates.values())).shape
    keys = {"date": panel.dates.repeat(places)} if steps > 1 else {}
    keys |= {"locality": np.tile(panel.ids, steps)} if places > 1 else {}
    return pd.DataFrame(keys | {name: grid.ravel() for name, grid in panel.covariates.items()})


def _covariate_grids(table: pd.DataFrame) -> dict[str, Floats]:
    steps = table["date"].nunique() if "date" in table else 1
    values = table.drop(columns=["date", "locality", "data"], errors="ignore")
    return {name: column.to_numpy(float).reshape(steps, -1) for name, column in values.items()}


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


def write_spans(panel: Panel, study: Study, folder: Path) -> None:
    """Write NN.json for what a window holds, and NN_history.json for all counts up to its end.

    Each has a span and a hash. Unlike the table of counts, it changes only with its own window.
    """
    hash_of = cache(lambda start, stop: panel_digest(panel.during(slice(start, stop))))
    shutil.rmtree(folder, ignore_errors=True)
    for number, steps in enumerate(panel.windows(study.windows), start=1):
        for name, start in (f"{number:02d}", steps.start), (f"{number:02d}_history", 0):
            span = {
                "first_day": f"{panel.dates[start]:%Y-%m-%d}",
                "last_day": f"{panel.dates[steps.stop - 1]:%Y-%m-%d}",
                "steps": steps.stop - start,
                "localities": len(panel.ids),
                "hash": hash_of(start, steps.stop),
            }
            write_json(span, folder / f"{name}.json", simulated=study.is_simulated)
    write_json({"windows": number}, folder / "count.json", simulated=study.is_simulated)


def count_windows(folder: Path) -> int:
    return read_json(path)["windows"] if (path := folder / "count.json").is_file() else 0


def lacks_spans(folder: Path) -> bool:
    """Snakemake looks at the folder alone, and would leave a window without its span as it is."""
    return folder.is_dir() and len(list(folder.glob("*.json"))) != 2 * count_windows(folder) + 1
