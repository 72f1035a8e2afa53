"""Processes that do one job after another, so that each imports the libraries only once.

Snakemake still decides what runs when. A job takes an idle worker, or starts one. A worker ends
with a job that fails, and with the run.
"""

import atexit
import json
import os
import shlex
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from datetime import timedelta
from pathlib import Path
from queue import Empty, LifoQueue

import psutil

from epiweave.pipeline.overhead import MEGABYTE, job_environment

# -P, or a script in the user's folder could stand in for a library.
EPIWEAVE = (sys.executable, "-P", "-m", "epiweave")
# A worker that holds too much after a job makes way for a fresh one. The more there are, the less
# each may keep, down to what its libraries take.
MOST_IDLE_BYTES, LEAST_IDLE_BYTES, SHARED_IDLE_BYTES = (n * MEGABYTE for n in (1300, 650, 5000))
SAMPLE_SECONDS = 0.1
KILLED = 9  # The signal that the system sends when memory runs out.


class Worker:
    """This side of `epiweave worker`."""

    def __init__(self, log: Path) -> None:
        with log.open("ab") as start_up_faults:
            self.process = psutil.Popen(
                [*EPIWEAVE, "worker"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=start_up_faults,
                env=job_environment(),
            )
        _alive.add(self)
        # In a virtual environment on Windows, the process that was started only launches Python.
        self.python = self.process
        with suppress(ValueError, psutil.Error):  # It did not start, which its first job tells.
            self.python = psutil.Process(int(self.process.stdout.readline()))

    def do(self, words: list[str], log: Path) -> tuple[float, int]:
        """The command's CPU seconds, and the most memory that the process held meanwhile."""
        with suppress(OSError):  # It has ended, and so gives no answer.
            os.write(self.process.stdin.fileno(), f"{json.dumps([str(log), *words])}\n".encode())
        with ThreadPoolExecutor(1) as listener:
            answer, peak = listener.submit(self.process.stdout.readline), 0
            while wait([answer], SAMPLE_SECONDS).not_done:
                peak = max(peak, self.memory())
        if not answer.result():
            if (status := self.stop()) < 0:
                with suppress(OSError), log.open("ab") as file:
                    hint = b": it may have run out of memory" if -status == KILLED else b""
                    file.write(b"Signal %d ended it%b.\n" % (-status, hint))
            raise subprocess.CalledProcessError(status, _as_typed(words))
        return float(answer.result()), max(peak, self.memory())

    def memory(self) -> int:
        """In bytes; none once it has ended."""
        try:
            return self.python.memory_info().rss
        except psutil.Error:
            return 0

    def stop(self) -> int:
        _alive.discard(self)
        with self.process:  # Closes its input, which ends it, and waits.
            pass
        return self.process.returncode


_idle: LifoQueue[Worker] = LifoQueue()
_alive: set[Worker] = set()


def run_command(*words: str | os.PathLike[str], log: Path, benchmark: Path) -> None:
    """Run `epiweave WORDS`. Its log starts with the command, to repeat it by hand."""
    command, start = [os.fspath(word) for word in words], time.perf_counter()
    log.write_bytes(os.fsencode(f"+ {_as_typed(command)}\n"))
    worker = _take_worker(log)
    cpu_seconds, peak = worker.do(command, log)
    share = max(SHARED_IDLE_BYTES // len(_alive), LEAST_IDLE_BYTES)
    if worker.memory() > min(share, MOST_IDLE_BYTES):
        worker.stop()
    else:
        _idle.put(worker)
    _write_benchmark(benchmark, time.perf_counter() - start, cpu_seconds, peak)


def _as_typed(words: list[str]) -> str:
    return (subprocess.list2cmdline if os.name == "nt" else shlex.join)([*EPIWEAVE, *words])


def _take_worker(log: Path) -> Worker:
    with suppress(Empty):
        # One may have been ended while it was idle, as for want of memory.
        while not (worker := _idle.get_nowait()).memory():
            worker.stop()
        return worker
    return Worker(log)


@atexit.register
def stop_workers() -> None:
    while not _idle.empty():
        _idle.get().stop()


def _write_benchmark(path: Path, seconds: float, cpu_seconds: float, peak: int) -> None:
    """With Snakemake's names and units. Its own `benchmark:` would measure all jobs at once."""
    row = {
        "s": f"{seconds:.2f}",
        "h:m:s": str(timedelta(seconds=int(seconds))),
        "max_rss": f"{peak / MEGABYTE:.2f}",
        "mean_load": f"{100 * cpu_seconds / seconds:.2f}",
        "cpu_time": f"{cpu_seconds:.2f}",
    }
    path.parent.mkdir(exist_ok=True)
    path.write_bytes("".join("\t".join(line) + "\n" for line in (row, row.values())).encode())
