from pathlib import Path
from uuid import uuid4

import click

from epiweave.cli import any_study_argument
from epiweave.core.errors import InputError
from epiweave.pipeline import guards
from epiweave.pipeline.launch import run_workflow
from epiweave.store.files import write_bytes
from epiweave.store.jobs import DRAFTS
from epiweave.store.layout import Layout
from epiweave.store.open_files import refuse_open
from epiweave.store.sources import require_downloads
from epiweave.study import Study


@click.command("recommend")
@any_study_argument
def command(study: Study) -> None:
    """Make the recommended list and its map in seconds. No window is fitted."""
    require_downloads(study)
    if study.countries:
        raise InputError(f"The study '{study.name}' has no localities to recommend.")
    layouts = [Layout(each.folder) for each in study.each_disease.values()]
    refuse_open([each.track_record for each in layouts])  # The run looks after its own files.
    summaries = [layout.root / DRAFTS / "summary.txt" for layout in layouts]
    tables = [layout.recommended_table for layout in layouts]
    run_workflow(study, "all" if study.diseases else 1, *tables, *summaries, quiet=True)
    for layout in layouts:
        if not _holds(layout.track_record, draft := layout.root / DRAFTS / "record.csv"):
            with guards.claimed(layout):
                # An input of the rule `keep_track_record`, which then adds the other strategies.
                write_bytes(uuid4().hex.encode(), layout.bookkeeping / "record_without_fits")
                write_bytes(draft.read_bytes(), layout.track_record)
    click.echo("\n\n".join(summary.read_text("utf-8") for summary in summaries))


def _holds(stored: Path, draft: Path) -> bool:
    """Whether the stored track record has the draft's rows, and ends on the same date."""
    if not stored.is_file():
        return False
    rows, wanted = stored.read_text("utf-8").splitlines(), draft.read_text("utf-8").splitlines()
    return set(wanted) <= set(rows) and wanted[-1].split(",")[0] == rows[-1].split(",")[0]
