import click

from epiweave.cli import study_argument
from epiweave.report.figures import DRAWINGS
from epiweave.report.figures.animation import animate_cascade
from epiweave.report.style import save_figure
from epiweave.store.files import write_table
from epiweave.store.handouts import write_animation
from epiweave.store.results import Results
from epiweave.study import Study


@click.command("figures")
@study_argument
def command(study: Study) -> None:
    """Draw the figures of Najem et al. (2022) for a study, and the animated cascade."""
    results, simulated = Results(study), study.is_simulated
    layout = results.layout
    for number, (name, draw) in enumerate(DRAWINGS.items(), start=1):
        click.echo(f"Figure {number} of {len(DRAWINGS)}: {name}")
        figure, table = draw(results)
        data, *images = layout.figure(name)
        write_table(table, data, simulated=simulated)
        save_figure(figure, *images, simulated=simulated)
    frames, table = animate_cascade(results)
    write_table(table, layout.animation_table, simulated=simulated)
    write_animation(frames, layout.animation, simulated=simulated)
    click.echo(f"The figures are in {layout.figures}")
