from dataclasses import replace
from pathlib import Path
from pkgutil import resolve_name

import click

from epiweave.cli import say
from epiweave.store.jobs import Job
from epiweave.store.run import Run


@click.command("job")
@click.argument("folder", metavar="OUTPUT", type=click.Path(path_type=Path))
@click.argument("name", metavar="JOB")
def command(folder: Path, name: str) -> None:
    """Do one job as Snakemake last called it in OUTPUT. Each log starts with such a call."""
    run = Run.open(folder)
    job = Job.read(run.layout, name)
    say(resolve_name(job.step)(run.study, *job.layouts(run.layout.root), **job.arguments))
    replace(job, made=job.find_made(run.layout.root)).save(run.layout, name)
