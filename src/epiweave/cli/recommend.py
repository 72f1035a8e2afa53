from pathlib import Path
from uuid import uuid4

import click

from epiweave.cli import study_argument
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
@study_argument
def command(study: Study) -> None:
    """Make the recommended list and its map in seconds. No window is fitted."""
    require_downloads(study)
    if study.countries:
        raise InputError(f"The study '{study.name}' has no localities to recommend.")
    layout = Layout(study.folder)
    draft, summary = (layout.root / DRAFTS / name for name in ("record.csv", "summary.txt"))
    refuse_open([layout.track_record])  # The run looks after its own files.
    run_workflow(study, 1, layout.recommended_table, summary, quiet=True)
    if not _holds(layout.track_record, draft):
        with guards.claimed(layout):
            # An input of the rule `keep_track_record`, which then adds the other strategies.
            write_bytes(uuid4().hex.encode(), layout.bookkeeping / "record_without_fits")
            write_bytes(draft.read_bytes(), layout.track_record)
    click.echo(summary.read_text("utf-8"))


def _holds(stored: Path, draft: Path) -> bool:
    """Whether the stored track record has the draft's rows, and ends on the same date."""
    if not stored.is_file():
        return False
    rows, wanted = stored.read_text("utf-8").splitlines(), draft.read_text("utf-8").splitlines()
    return set(wanted) <= set(rows) and wanted[-1].split(",")[0] == rows[-1].split(",")[0]
