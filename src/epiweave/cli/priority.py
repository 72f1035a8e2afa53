"""`epiweave priority`: a window's ranking as a table and a map layer."""

import click

from epiweave.cli import study_argument, window_option
from epiweave.control.priority import Context, Priorities, prioritise
from epiweave.network.steady_state import steady_since
from epiweave.network.verdicts import steady_state_sentence
from epiweave.store.control import read_impact, read_ranked_window, read_rows_of
from epiweave.store.files import SIMULATED, read_table, write_table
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
    """A step that has not run for this window leaves its columns blank."""
    ranked = read_ranked_window(layout, study, read_panel(layout), window)
    before = layout.window(window - 1).ranking
    context = Context(
        previous=read_table(before) if before.is_file() else None,
        doubt=read_rows_of(layout.doubt, window),
        ranks=ranked.ranks(study.seed, read_impact(layout, ranked)),
        warnings=_warnings(study, layout, window),
    )
    edges = read_table(layout.window(window).edges)
    return prioritise(ranked.ranking, edges, ranked.fit, ranked.recent, context)


def _warnings(study: Study, layout: Layout, window: int) -> list[str]:
    warnings = []
    if read_rows_of(layout.topology, window) is None:
        warnings.append("The steady state was not tested: `epiweave topology` has not run.")
    else:
        topology = read_table(layout.topology)[:window]
        if not steady_since(topology, study.network):
            warnings.append(steady_state_sentence(topology, study.network))
    impact = read_rows_of(layout.impact, window)
    if impact is not None and not impact["converged"].all():
        warnings.append("The forecast model did not converge, so the impact ranks may be wrong.")
    return warnings
