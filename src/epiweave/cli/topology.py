import click
import pandas as pd

from epiweave.cli import study_argument
from epiweave.store.files import read_json, write_table
from epiweave.store.layout import Layout
from epiweave.study import Study

COUNTS = ("edges", "communities", "tail_size")


@click.command("topology")
@study_argument
@click.option(
    "--windows", type=click.IntRange(min=1), required=True, help="How many windows there are."
)
def command(study: Study, windows: int) -> None:
    """Gather the network measures of all windows in one table."""
    layout = Layout(study.folder)
    rows = [read_json(layout.window(number).topology) for number in range(1, windows + 1)]
    table = pd.DataFrame(rows).drop(columns="data", errors="ignore")
    table = table.astype(dict.fromkeys(COUNTS, "Int64"))
    write_table(table, layout.topology, simulated=study.is_simulated)
