from pathlib import Path

import click

from epiweave.audit.explaining import explain
from epiweave.audit.recommended_only import open_output


@click.command("explain")
@click.argument("folder", metavar="OUTPUT", type=click.Path(path_type=Path))
@click.argument("locality")
def command(folder: Path, locality: str) -> None:
    """Trace a locality's rank back to the counts. LOCALITY is an id or a name."""
    click.echo(explain(open_output(folder), locality))
