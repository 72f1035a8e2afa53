"""The ensemble works in the order of the ids, so the order of a file's rows changes nothing."""

from dataclasses import replace

import numpy as np

from epiweave.core.arrays import Ints
from epiweave.core.panel import Panel


def in_order_of_ids(panel: Panel) -> tuple[Panel, Ints]:
    """The panel so sorted, without its age groups; and where each of its localities now is."""
    rows, census = np.argsort(panel.ids.to_numpy(str)), panel.census
    if census is not None:
        keys = [key for key in ("date", "locality") if key in census]
        census = census.groupby(keys, sort=True, as_index=False)["population"].sum()
    ordered = replace(
        panel,
        counts=panel.counts.take(rows, axis=1),
        silences=None if panel.silences is None else panel.silences[:, rows],
        localities=panel.localities.iloc[rows].reset_index(drop=True),
        covariates={
            name: grid[:, rows] if grid.shape[1] > 1 else grid
            for name, grid in panel.covariates.items()
        },
        groups=None,
        census=census,
    )
    return ordered, np.argsort(rows)
