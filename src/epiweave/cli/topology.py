import click

from epiweave.cli import study_argument
from epiweave.network.verdicts import summarise
from epiweave.store.files import write_json, write_table
from epiweave.store.layout import Layout
from epiweave.store.topology import read_measures, tabulate_topology
from epiweave.study import Study


@click.command("topology")
@study_argument
@click.option(
    "--windows", type=click.IntRange(min=1), required=True, help="How many windows there are."
)
def command(study: Study, windows: int) -> None:
    """Gather the network measures of all windows in one table, and say what they support."""
    layout = Layout(study.folder)
    table = tabulate_topology(read_measures(layout, windows), study.network)
    summary = summarise(table, study.network)
    write_table(table, layout.topology, simulated=study.is_simulated)
    write_json(summary, layout.network_summary, simulated=study.is_simulated)
    click.echo("\n".join(summary["sentences"]))
