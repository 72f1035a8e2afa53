from pathlib import Path

import click

from epiweave.cli import study_argument, window_option
from epiweave.store.graph import read_graph, write_graphml
from epiweave.store.layout import Layout
from epiweave.study import Study


@click.command("graphml")
@study_argument
@window_option
@click.option(
    "--output",
    type=click.Path(dir_okay=False, path_type=Path),
    help="The file to write; network/backbone.graphml among the results if not given.",
)
def command(study: Study, window: int, output: Path | None) -> None:
    """Write a window's backbone as GraphML, for Gephi, Cytoscape, igraph or networkx."""
    layout = Layout(study.folder)
    graph = read_graph(layout, window)
    write_graphml(graph, output or layout.graphml, simulated=study.is_simulated)
