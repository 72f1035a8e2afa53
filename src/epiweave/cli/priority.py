"""`epiweave priority`: a window's ranking as a table and a map layer."""

import click

from epiweave.cli import study_argument, window_option
from epiweave.control.priority import Priorities, prioritise
from epiweave.errors import InputError
from epiweave.store.files import SIMULATED, read_json, read_table, write_table
from epiweave.store.layout import Layout
from epiweave.store.panel import read_panel
from epiweave.store.priority import read_geometries, write_layer, write_summary
from epiweave.study import Study


@click.command("priority")
@study_argument
@window_option
def command(study: Study, window: int) -> None:
    """Write a window's priorities as priority.csv, priority.geojson and priority.json."""
    layout, simulated = Layout(study.folder), study.is_simulated
    priorities = _read_priorities(study, layout, window)
    geometries = read_geometries(layout)

    write_table(priorities.table, layout.priority_table, simulated=simulated)
    write_layer(priorities.table, geometries, layout.priority_layer, simulated=simulated)
    write_summary(priorities, window, layout, simulated=simulated)

    label = f"{SIMULATED}: " if simulated else ""
    click.echo(
        f"{label}{len(priorities.chosen):,} of {len(geometries):,} localities have priority."
    )
    for warning in priorities.warnings:
        click.echo(f"Warning: {warning}")


def _read_priorities(study: Study, layout: Layout, window: int) -> Priorities:
    panel = read_panel(layout)
    windows = panel.windows(study.windows)
    if window > len(windows):
        raise InputError(f"There is no window {window}. The latest is {len(windows)}.")
    stop = windows[window - 1].stop
    recent = panel.during(slice(max(0, stop - study.windows.interval(panel.step_days)), stop))

    files = layout.window(window)
    fit, ranking = read_json(files.fit), read_table(files.ranking)
    if fit["fitted"] and set(ranking["locality"]) != set(panel.ids):
        raise InputError(
            f"{files.ranking} does not rank the localities of {layout.localities}. "
            "Run `snakemake`, which brings it up to date."
        )
    return prioritise(ranking, read_table(files.edges), fit, recent)
