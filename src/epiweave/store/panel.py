"""The panel under `inputs/`."""

from pathlib import Path

import numpy as np
import pandas as pd

from epiweave.core.arrays import Floats
from epiweave.core.panel import Groups, Panel
from epiweave.store.files import read_table, write_table
from epiweave.store.grids import read_grid, write_grid
from epiweave.store.layout import Layout


def panel_paths(layout: Layout) -> list[Path]:
    """The files that hold a panel. Only the first two are in every study."""
    optional = [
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
    return Panel(
        dates,
        counts,
        read_table(layout.localities),
        _covariate_grids(read_table(layout.covariates)) if layout.covariates.exists() else {},
        read_dated(layout.links),
        groups,
        census,
    )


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
