"""Tell a person about a run, from Snakemake's log events. Snakemake's own text goes to a file."""

import shutil
import sys
from contextlib import suppress
from logging import ERROR
from pathlib import Path
from typing import Any

from rich.console import Console
from snakemake_interface_logger_plugins.common import LogEvent

from epiweave.core.terminal import plain_text
from epiweave.pipeline.kernels import COMPILE_SECONDS
from epiweave.pipeline.plan import Plan
from epiweave.pipeline.progress import Progress, Work
from epiweave.pipeline.summary import summarise
from epiweave.steps.step import Stage
from epiweave.store.run import Run

CAUSE_LINES = 8
FULL_DISK = 2**20


class Narrator:
    def __init__(self, plan: Plan, cores: int, *, quiet: bool, bars: bool) -> None:
        self.plan, self.cores, self.quiet, self.bars = plan, cores, quiet, bars
        self.console = Console(stderr=True, markup=False, highlight=False, soft_wrap=True)
        self.log = plan.layout.logs / "snakemake.log"
        self.text: list[str] = []
        self.progress: Progress | None = None
        self.names: dict[int, str] = {}
        self.finished: set[str] = set()
        self.faults: dict[str, str] = {}

    def hear(self, record: Any, text: str) -> None:
        event = getattr(record, "event", None)
        self.text.append(text)
        if event == LogEvent.RUN_INFO and not self.progress:
            self._begin(record.stats)
        elif event == LogEvent.JOB_INFO and record.log and self.progress:
            self.names[record.jobid] = name = Path(record.log[0]).stem
            if name in self.progress.jobs:
                self.progress.start(name)
        elif event == LogEvent.JOB_FINISHED and self.progress:
            self.finished.add(name := self.names.get(record.job_id, ""))
            self.faults.pop(name, None)  # It was tried again.
            if name in self.progress.jobs:
                self.progress.finish(name)
        elif event == LogEvent.JOB_ERROR and record.jobid in self.names:
            self.faults[self.names[record.jobid]] = self._failure(self.names[record.jobid])
        elif record.levelno >= ERROR:
            self.faults.setdefault("", text)
        if self.progress:
            with suppress(OSError), self.log.open("a", encoding="utf-8", errors="replace") as file:
                file.writelines(f"{line}\n" for line in self.text if line)
            self.text.clear()

    def _begin(self, counts: dict[str, int]) -> None:
        """`counts` has the jobs that each rule will run. They outnumber the due ones if forced."""
        jobs = {}
        for job in self.plan.jobs.values():
            rule = job.step.partition(":")[2]
            due = sum(other.is_due for other in self.plan.jobs.values() if other.step == job.step)
            if rule in counts and (job.is_due or counts[rule] > due):
                jobs[job.name] = Work(Stage[job.stage], job.seconds)
        for package in self.plan.kernels if "compile_kernels" in counts else ():
            jobs[f"compile_kernels_{package}"] = Work(Stage.KERNELS, COMPILE_SECONDS[package])
        with suppress(OSError):
            self.log.parent.mkdir(exist_ok=True)
            self.log.write_bytes(b"")
        self.console.quiet = self.quiet or not (jobs and self.bars)
        self.progress = Progress(jobs, self.cores, self.console)

    def _failure(self, name: str) -> str:
        log, lines = self.plan.layout.logs / f"{name}.log", []
        with suppress(OSError):
            lines = log.read_text("utf-8", "replace").splitlines()[1:]
        lines = [line for line in lines[-CAUSE_LINES:] if not line.endswith(":")]
        if shutil.disk_usage(self.plan.layout.root).free < FULL_DISK:
            lines.append("The disk is full. Make room, and run again.")
        cause = lines or ["It ended without a word: it may have run out of memory, or of time."]
        return "\n  ".join([f"The step {name} failed:", *cause, f"Its log is {log}"])

    def end(self) -> None:
        if self.progress:
            self.progress.live.stop()
        with plain_text():
            self._conclude()

    def _conclude(self) -> None:
        wanted = [job for job in self.plan.jobs.values() if job.is_wanted]
        is_whole = all(not job.is_due or job.name in self.finished for job in wanted)
        if self.faults:
            # After a job's own words, Snakemake's say only that a job has failed.
            faults = [text for name, text in self.faults.items() if name] or [self.faults[""]]
            where = [f"Earlier results are kept. Snakemake's own log is {self.log}"]
            print("\n".join(faults + where * bool(self.progress)), file=sys.stderr)
        elif self.names.keys() and not set(self.names.values()) <= self.finished:
            print("Stopped. Earlier results are kept; run again to go on.", file=sys.stderr)
        elif not self.quiet:
            if not self.progress:
                print("Nothing to be done: the results are up to date.", file=sys.stderr)
            if is_whole and "download" not in self.finished:
                print("\n".join(["", *summarise(Run(self.plan.study))]), flush=True)
