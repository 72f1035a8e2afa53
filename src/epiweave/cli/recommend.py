from uuid import uuid4

import click

from epiweave.cli import say, study_argument
from epiweave.core.errors import InputError
from epiweave.pipeline import guards
from epiweave.pipeline.launch import run_workflow
from epiweave.report.summary import summarise_advice
from epiweave.steps.advice import keep_track_record
from epiweave.store.files import write_bytes
from epiweave.store.layout import Layout
from epiweave.store.run import Run
from epiweave.store.sources import require_downloads
from epiweave.study import Study


@click.command("recommend")
@study_argument
def command(study: Study) -> None:
    """Make the recommended list and its map in seconds. No window is fitted."""
    require_downloads(study)
    if study.countries:
        raise InputError(f"The study '{study.name}' has no localities to recommend.")
    layout = Layout(study.folder)
    run_workflow(study, 1, layout.recommended_table, quiet=True)
    with guards.claimed(layout):
        _record_without_fits(study, layout)
    say(summarise_advice(Run(study)))


def _record_without_fits(study: Study, layout: Layout) -> None:
    """The track record of the strategies that need no fit, unless the stored one holds it."""
    draft = Layout(layout.bookkeeping / "drafts")
    keep_track_record(study, layout, draft, with_fits=False)
    record, path = draft.track_record.read_bytes(), layout.track_record
    if not (path.is_file() and set(record.splitlines()) <= set(path.read_bytes().splitlines())):
        write_bytes(record, path)
        # An input of the rule `keep_track_record`, which then adds the other strategies.
        write_bytes(uuid4().hex.encode(), layout.bookkeeping / "record_without_fits")
