import click

from epiweave.cli import study_argument
from epiweave.report.priority import draw_priority_map
from epiweave.report.style import save_figure
from epiweave.store.results import Results
from epiweave.study import Study


@click.command("map")
@study_argument
def command(study: Study) -> None:
    """Draw priority.png from the priority list."""
    results = Results(study)
    figure = draw_priority_map(results)
    save_figure(figure, results.layout.priority_map, simulated=study.is_simulated)
