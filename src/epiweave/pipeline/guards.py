"""What keeps an output folder sound through second runs, kills and open files."""

import atexit
import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from io import TextIOWrapper
from logging import FileHandler, Logger
from pathlib import Path
from typing import Any

from filelock import BaseFileLock, FileLock, SoftFileLock, Timeout

from epiweave.core.errors import InputError
from epiweave.core.terminal import plain_text
from epiweave.store.layout import Layout, WindowLayout, files_of
from epiweave.store.open_files import refuse_open
from epiweave.store.panel import panel_paths
from epiweave.study import Study

# filelock clears a dead holder's file at one try, and takes it at the next.
STALE_LOCK_SECONDS = 0.5
_held: dict[Path, ExitStack] = {}


@contextmanager
def plain_errors() -> Iterator[None]:
    """End the run with the message alone. Snakemake wraps even SystemExit in a traceback."""
    try:
        yield
    except (InputError, OSError) as error:
        with plain_text():
            print(f"Error: {error}", file=sys.stderr, flush=True)
        release()
        os._exit(1)


def log_any_letter(logger: Logger) -> None:
    """Snakemake prints a traceback for a letter that Windows' code page lacks, in a log or a pipe.

    Args:
        logger: Snakemake's.
    """
    if isinstance(sys.stdout, TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    for handler in logger.handlers:
        if isinstance(handler, FileHandler) and handler.stream:
            handler.stream.reconfigure(encoding="utf-8", errors="replace", newline="\n")


def files_due(workflow: Any, layout: Layout) -> Iterator[Path]:
    """All that the rest of a run may replace or remove.

    Args:
        workflow: Snakemake's, once it has judged the jobs.
        layout: The output folder.
    """
    yield from (layout.study, layout.history_index, layout.root / "benchmarks")
    for job in list(workflow.dag.needrun_jobs()):
        yield from map(Path, (*job.output, *job.log))
        if job.is_checkpoint:  # Until the counts are read, any window may be due.
            own = Layout(Path(job.log[0]).parents[1])
            yield from panel_paths(own)
            yield from own.replays.glob("[0-9]*.csv")
            for file in files_of(WindowLayout).values():
                yield from own.root.glob(f"windows/*/{file.path}")


def stop_at_open_files(workflow: Any, layout: Layout, logger: Logger) -> None:
    """Before the first job: end the run if it could replace only some of its results.

    Args:
        workflow: Snakemake's.
        layout: The output folder.
        logger: Snakemake's. An exception would be shown with a traceback.
    """
    try:
        refuse_open(files_due(workflow, layout))
    except InputError as error:
        logger.error(f"Error: {error} No result was changed.")
        sys.exit(1)


@contextmanager
def claimed(layout: Layout) -> Iterator[None]:
    """Hold the output folder, and clear what a killed run left. The lock ends with the process."""
    layout.bookkeeping.mkdir(parents=True, exist_ok=True)
    lock = _take_lock(layout)
    try:
        shutil.rmtree(layout.bookkeeping / "staged", ignore_errors=True)
        for partial in layout.root.rglob(".*.partial.*"):
            if partial.is_file():
                partial.unlink()
        yield
    finally:
        lock.release()


def _take_lock(layout: Layout) -> BaseFileLock:
    lock: BaseFileLock = FileLock(
        layout.bookkeeping / "lock", thread_local=False, fallback_to_soft=False
    )
    advice = ""
    try:
        try:
            lock.acquire(blocking=False)
        except Timeout:
            raise
        except OSError:
            # Many clusters' file systems have no locks. A file then names its holder, and counts
            # for nothing once that process is known to be gone.
            lock = SoftFileLock(layout.bookkeeping / "holder", thread_local=False)
            advice = f" If it was killed on another machine, delete {lock.lock_file}."
            lock.acquire(timeout=STALE_LOCK_SECONDS)
    except Timeout:
        raise InputError(
            f"Another run is writing to {layout.root}. "
            f"Wait for it to end, or give this study another `output`.{advice}"
        ) from None
    return lock


def claim(layout: Layout) -> None:
    """Until this process ends. A user's workflow may read the Snakefile more than once."""
    if (root := layout.root.resolve()) not in _held:
        _held[root] = ExitStack()
        _held[root].enter_context(claimed(layout))


def claim_folders(study: Study) -> None:
    """The study's own, and that of each of its diseases."""
    claim(Layout(study.folder))
    for each in study.each_disease.values():
        claim(layout := Layout(each.folder))
        layout.history.mkdir(exist_ok=True)


@atexit.register
def release() -> None:
    while _held:
        _held.popitem()[1].close()
