from dataclasses import replace
from functools import cache
from pathlib import Path
from pkgutil import resolve_name

import click

from epiweave.cli import say
from epiweave.store.jobs import Job
from epiweave.store.layout import Layout
from epiweave.store.run import Run
from epiweave.study import Study


@click.command("job")
@click.argument("folder", metavar="OUTPUT", type=click.Path(path_type=Path))
@click.argument("name", metavar="JOB")
def command(folder: Path, name: str) -> None:
    """Do one job as Snakemake last called it in OUTPUT. Each log starts with such a call."""
    layout = Layout(folder)
    study = _study_in(folder, layout.study.is_file() and layout.study.read_bytes())
    job = Job.read(layout, name)
    say(resolve_name(job.step)(study, *job.layouts(folder), **job.arguments))
    replace(job, made=job.find_made(folder)).save(layout, name)


@cache
def _study_in(folder: Path, _content: object) -> Study:
    """Reading it takes longer than many a job."""
    return Run.open(folder).study
