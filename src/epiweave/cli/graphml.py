from pathlib import Path

import click

from epiweave.cli import study_argument, window_option
from epiweave.pipeline.stamps import distrust_results
from epiweave.store.run import Run
from epiweave.store.windows import write_graphml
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
    run = Run(study)
    graph = run.window(window).graph()
    if not output:
        distrust_results(run.layout)
    write_graphml(graph, output or run.layout.graphml, simulated=study.is_simulated)
