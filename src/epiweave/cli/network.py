import sys
from dataclasses import asdict
from importlib import import_module

import click
import pandas as pd

from epiweave.cli import study_argument, window_option
from epiweave.control import cascade
from epiweave.network import (
    backbone,
    fit_power_law,
    measure_topology,
    strengths,
)
from epiweave.store.files import read_json, write_json, write_table
from epiweave.store.layout import Layout
from epiweave.store.windows import read_transmission
from epiweave.study import Study


@click.command("network")
@study_argument
@window_option
def command(study: Study, window: int) -> None:
    """Build a window's backbone, measure it, and rank the localities by the cascade."""
    layout = Layout(study.folder)
    files = layout.window(window)
    fit = read_json(files.fit)
    transmission = read_transmission(layout, window)
    if transmission is None:
        transmission = pd.DataFrame()
    edges, strength = backbone(transmission, study.network.min_weight), strengths(transmission)
    del transmission  # The cascade needs the room.

    if len(edges):
        _import_igraph_without_plots()
    measures = {
        "window": window,
        **{key: fit[key] for key in ("last_day", "fitted", "converged")},
        "edges": len(edges) if fit["fitted"] else None,
        **asdict(measure_topology(edges, len(strength))),
        **asdict(fit_power_law(strength, study.seed)),
    }
    for table, path in ((edges, files.edges), (cascade(edges, strength), files.ranking)):
        write_table(table.assign(converged=fit["converged"]), path, simulated=study.is_simulated)
    write_json(measures, files.topology, simulated=study.is_simulated)


def _import_igraph_without_plots() -> None:
    """igraph imports pyplot if it can, which would cost every window half a second."""
    if "matplotlib" not in sys.modules:
        sys.modules["matplotlib"] = None  # type: ignore[assignment]
        try:
            import_module("igraph")
        finally:
            del sys.modules["matplotlib"]
