"""The panel under `inputs/`."""

import numpy as np
import pandas as pd

from epiweave.inputs.panel import Panel
from epiweave.store.files import read_table, require, write_table
from epiweave.store.layout import Layout


def write_panel(panel: Panel, layout: Layout, *, simulated: bool) -> None:
    has_gaps = np.isnan(panel.counts).any()
    counts = pd.DataFrame(panel.counts, columns=panel.ids).astype("Int64" if has_gaps else int)
    counts = pd.concat([pd.DataFrame({"date": panel.dates}), counts], axis=1)
    # Every column after the date is a locality, so a simulation's label is in its ids.
    write_table(counts, layout.counts, simulated=False)
    write_table(panel.localities, layout.localities, simulated=simulated)
    write_table(panel.national(), layout.national_series, simulated=simulated)


def read_panel(layout: Layout) -> Panel:
    counts = pd.read_csv(require(layout.counts), index_col=0)
    localities = read_table(layout.localities)
    return Panel(pd.DatetimeIndex(counts.index), counts.to_numpy(dtype=float), localities)
