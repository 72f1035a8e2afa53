from pathlib import Path

import click

from epiweave.cli import run
from epiweave.core.errors import InputError
from epiweave.study.loading import read_settings


@click.command("signals")
@click.argument("study", type=click.Path(path_type=Path))
@click.option("--cores", "-c", default="all", show_default=True, help="How many jobs run at once.")
@click.pass_context
def command(context: click.Context, study: Path, cores: str) -> None:
    """Say what is unusual, on index.html. No window is fitted."""
    if read_settings(study).get("countries"):
        raise InputError(f"{study} is a study of countries, and has no localities to watch.")
    words = (str(study.absolute()), "--", "list_signals")
    context.invoke(run.command, words=words, cores=cores, profile=None)
