"""What keeps an output folder sound through rival runs and kills."""

import atexit
import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from filelock import BaseFileLock, FileLock, SoftFileLock, Timeout

from epiweave.core.errors import InputError
from epiweave.core.terminal import plain_text
from epiweave.store.layout import Layout

# filelock clears a dead holder's file at one try, and takes it at the next.
STALE_LOCK_SECONDS = 0.5
_held = ExitStack()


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


@contextmanager
def claimed(layout: Layout) -> Iterator[None]:
    """Hold the output folder. The lock ends with the process, and no flag outlives a run."""
    layout.bookkeeping.mkdir(parents=True, exist_ok=True)
    lock = _take_lock(layout)
    try:
        shutil.rmtree(layout.flags, ignore_errors=True)
        layout.flags.mkdir()
        yield
    finally:
        shutil.rmtree(layout.flags, ignore_errors=True)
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
    """Until this process ends, or calls `release`."""
    atexit.register(release)
    _held.enter_context(claimed(layout))


def release() -> None:
    _held.close()


def clear_leftovers(layout: Layout, windows: int) -> None:
    """Remove a killed run's partial files, and the windows of a period that was longer."""
    for partial in layout.root.rglob(".*.partial.*"):
        if partial.is_file():
            partial.unlink()
    for fit in layout.root.glob("windows/*/fit.json"):
        if fit.parent.name.isdigit() and int(fit.parent.name) > windows:
            shutil.rmtree(fit.parent)
    for replay in layout.replays.glob("[0-9]*_*.csv"):
        if int(replay.name.partition("_")[0]) > windows:
            replay.unlink()
