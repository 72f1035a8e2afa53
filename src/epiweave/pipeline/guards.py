"""What keeps an output folder sound through rival runs, kills and failed jobs."""

import fcntl
import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from epiweave.errors import InputError
from epiweave.store.layout import Layout


@contextmanager
def plain_errors() -> Iterator[None]:
    """End the run with the message alone. Snakemake wraps even SystemExit in a traceback."""
    try:
        yield
    except (InputError, OSError) as error:
        print(f"Error: {error}", file=sys.stderr, flush=True)
        os._exit(1)


def lock(layout: Layout) -> None:
    """Claim the output folder until this process ends, however it ends."""
    layout.bookkeeping.mkdir(parents=True, exist_ok=True)
    handle = os.open(layout.bookkeeping / "lock", os.O_CREAT | os.O_RDWR, 0o666)
    try:
        fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise InputError(
            f"Another run is writing to {layout.root}. "
            "Wait for it to end, or give this study another `output`."
        ) from None


def clear_leftovers(layout: Layout, windows: int) -> None:
    """Remove a killed run's partial files, and the windows of a period that was longer."""
    for partial in layout.root.rglob(".*.partial.*"):
        if partial.is_file():
            partial.unlink()
    for fit in layout.root.glob("windows/*/fit.json"):
        if fit.parent.name.isdigit() and int(fit.parent.name) > windows:
            shutil.rmtree(fit.parent)


def trust_atomic_writes() -> None:
    """Have Snakemake leave an `update` output alone when its job fails.

    It would copy the file away and back, on a full disk bring back half of it, and record it as
    up to date. epiweave replaces a file in one step, so what lies there is whole. The job stays
    marked as incomplete, as after a kill, and so runs again.
    """
    from snakemake.io import is_flagged
    from snakemake.jobs import Job
    from snakemake.persistence import FileBackupMixin

    postprocess = Job.postprocess

    async def unless_failed(job: Job, **options: Any) -> None:
        if not (options.get("error") and any(is_flagged(file, "update") for file in job.output)):
            await postprocess(job, **options)

    Job.postprocess = unless_failed
    FileBackupMixin.backup_output = lambda self, path: None
