import click

from epiweave.cli import study_argument
from epiweave.store.files import SIMULATED, replacing, write_table
from epiweave.store.layout import Layout
from epiweave.store.panel import write_panel
from epiweave.store.sources import inputs_of
from epiweave.study import Study


@click.command("read")
@study_argument
def command(study: Study) -> None:
    """Read and check the cases and localities, and write inputs/."""
    layout, inputs = Layout(study.folder), inputs_of(study)
    write_panel(inputs.panel, layout, simulated=study.is_simulated)
    write_table(inputs.quality, layout.quality, simulated=study.is_simulated)
    shapes = inputs.shapes.assign(data=SIMULATED) if study.is_simulated else inputs.shapes
    with replacing(layout.shapes) as partial:
        partial.write_text(shapes.to_json(drop_id=True), encoding="utf-8")
    steps, localities = inputs.panel.counts.shape
    click.echo(f"{localities} localities, {steps} dates, {len(inputs.quality)} quality notes")
