import shutil
from pathlib import Path

import click

from epiweave.core.errors import InputError
from epiweave.pipeline.launch import workflow_folder


@click.command("example")
@click.argument("folder", type=click.Path(file_okay=False, path_type=Path))
def command(folder: Path) -> None:
    """Copy the tutorial's simulated files to FOLDER."""
    sources = sorted((workflow_folder() / "data" / "tutorial").iterdir())
    for source in sources:
        if (folder / source.name).exists():
            raise InputError(f"{folder / source.name} exists. Remove it, or name another folder.")
    folder.mkdir(parents=True, exist_ok=True)
    for source in sources:
        shutil.copyfile(source, folder / source.name)
    click.echo(f"Wrote {' and '.join(source.name for source in sources)} to {folder}.")
