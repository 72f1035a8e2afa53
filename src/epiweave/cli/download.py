import click

from epiweave.cli import study_argument
from epiweave.store.downloads import fetch
from epiweave.study import Study


@click.command("download")
@study_argument
def command(study: Study) -> None:
    """Fetch the study's `downloads`, but for those that are already there."""
    if not study.pending_downloads:
        click.echo("There is nothing to fetch.")
    for path in fetch(study.pending_downloads):
        click.echo(f"Fetched {path}")
