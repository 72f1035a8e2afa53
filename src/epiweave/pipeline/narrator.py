"""Tell a person about a run, from Snakemake's log events. Snakemake's own text goes to a file."""

import shutil
import sys
import time
from contextlib import suppress
from functools import cache
from logging import ERROR
from pathlib import Path
from typing import Any

from rich.console import Console
from snakemake_interface_logger_plugins.common import LogEvent

from epiweave.core.errors import InputError
from epiweave.core.terminal import plain_text
from epiweave.pipeline.costs import EFFORTS, Effort, Stage, size_of
from epiweave.pipeline.guards import files_due
from epiweave.pipeline.progress import Progress, Work
from epiweave.store.jobs import rule_of
from epiweave.store.layout import Layout
from epiweave.store.open_files import refuse_open
from epiweave.study import Study

CAUSE_LINES = 8
FULL_DISK = 2**20


class Narrator:
    """It only listens and prints.

    Args:
        study: The run's.
        workflow: Snakemake's, which is asked for the jobs that it still has to run.
        quiet: Whether to tell of failures alone.
        bars: Whether to show progress.
    """

    def __init__(self, study: Study, workflow: Any, *, quiet: bool, bars: bool) -> None:
        self.study, self.workflow, self.quiet, self.bars = study, workflow, quiet, bars
        self.layout = Layout(study.folder)
        self.log = self.layout.logs / "snakemake.log"
        self.text: list[str] = []
        self.progress: Progress | None = None
        self.began = time.time()
        self.names: dict[int, str] = {}
        self.faults: dict[str, str] = {}
        self.is_up_to_date = self.was_denied = False
        # Only once for each reading of the counts. On Windows, Snakemake could not replace the
        # spans while this thread had one open.
        self.size_of = cache(self._size_of)

    def hear(self, record: Any, text: str) -> None:
        event = getattr(record, "event", None)
        self.text.append(text)
        if event == LogEvent.RUN_INFO and not self.progress:
            self._begin()
        elif event == LogEvent.JOB_INFO and self.progress and (record.output or record.log):
            self.names[record.jobid] = name = self._name_of(record.log, record.rule_name)
            self._count_jobs(self.progress)
            self.progress.start(name, self._work(name))
        elif event == LogEvent.JOB_FINISHED and self.progress and record.job_id in self.names:
            if self.faults.pop(name := self.names[record.job_id], None):  # It was tried again.
                self.faults.pop("", None)
            if name.endswith("read_inputs"):
                self.size_of.cache_clear()
            self.progress.finish(name)
        elif event == LogEvent.JOB_ERROR and record.jobid in self.names:
            self.faults[self.names[record.jobid]] = self._failure(record)
        elif record.levelno >= ERROR:
            self.faults.setdefault("", text)
            self.was_denied |= getattr(record, "exception", None) == "PermissionError"
        elif text.startswith("Nothing to be done"):
            self.is_up_to_date = True
        if self.progress:
            with suppress(OSError), self.log.open("ab") as file:
                file.writelines(f"{line}\n".encode(errors="replace") for line in self.text if line)
            self.text.clear()

    def _begin(self) -> None:
        with suppress(OSError):
            self.log.parent.mkdir(exist_ok=True)
            self.log.write_bytes(b"")
        silent = self.quiet or not self.bars or self.workflow.touch
        console = Console(stderr=True, markup=False, highlight=False, soft_wrap=True, quiet=silent)
        limits = self.workflow.resource_settings
        self.progress = Progress({}, limits.nodes or limits.cores or 1, console)
        self._count_jobs(self.progress)

    def _count_jobs(self, progress: Progress) -> None:
        """Once the counts are read Snakemake judges all jobs again, and no event tells of that."""
        try:
            due = [job for job in list(self.workflow.dag.needrun_jobs()) if job.output or job.log]
        except RuntimeError:  # It is judging them now.
            return
        started = {name: work for name, work in progress.jobs.items() if work.started}
        names = [self._name_of(job.log, job.rule.name) for job in due]
        if set(names) | set(started) != set(progress.jobs):
            progress.jobs = {name: self._work(name) for name in names} | started

    def _name_of(self, logs: Any, rule: str) -> str:
        """By its log, which stays the same if a user's workflow renames the rule."""
        if not logs:
            return rule
        log = Path(logs[0])
        is_of_disease = self.study.diseases and log.parent.parent.parent == self.layout.root
        return f"{log.parents[1].name}/{log.stem}" if is_of_disease else log.stem

    def _size_of(self, disease: str, window: str) -> tuple[int, int]:
        return size_of(self.study.each_disease.get(disease, self.study), window)

    def _work(self, job: str) -> Work:
        disease, _, name = job.rpartition("/")
        rule = "compile_kernels" if name.startswith("compile_kernels") else rule_of(name)
        effort = EFFORTS.get(rule, Effort(Stage.OWN))
        try:
            size = self.size_of(disease, name.removeprefix(rule).lstrip("_"))
        except (OSError, ValueError):  # The counts are being replaced.
            size = 0, 0
        return Work(effort.stage, effort.seconds.of(*size))

    def _failure(self, record: Any) -> str:
        """In the job's own words; or in Snakemake's, if it left none, as when Slurm refuses it."""
        log, lines = Path(record.log[0]) if record.log else None, []
        if log and log.is_file():
            lines = log.read_text("utf-8", "replace").splitlines()
        errors = [number for number, line in enumerate(lines) if line.startswith("Error: ")]
        cause = lines[errors[0] :] if errors else lines[-CAUSE_LINES:]
        cause = [line for line in cause if not line.startswith("+ ")]
        if shutil.disk_usage(self.layout.root).free < FULL_DISK:
            cause.append("The disk is full. Make room, and run again.")
        if not cause:
            cause = (record.rule_msg or self.faults.get("", "")).strip().splitlines()
        if lines:
            cause.append(f"Its log is {log}")
        return "\n  ".join([f"The step {self.names[record.jobid]} failed:", *cause])

    def end(self) -> None:
        if self.progress:
            self._count_jobs(self.progress)
            self.progress.live.stop()
        with plain_text():
            self._conclude()

    def _files_to_close(self) -> str:
        """Of a file that was opened in mid-run, Snakemake gives only a traceback."""
        try:
            refuse_open(files_due(self.workflow, self.layout) if self.progress else ())
        except InputError as error:
            return str(error)
        return ""

    def _conclude(self) -> None:
        jobs = self.progress.jobs.values() if self.progress else []
        if self.was_denied and (advice := self._files_to_close()):
            print(f"Stopped: {advice}", file=sys.stderr)
        elif self.faults:
            # After a job's own words, Snakemake's say only that a job has failed.
            faults = [text for name, text in self.faults.items() if name] or [self.faults[""]]
            if self.progress:
                faults.append(f"The last hand-outs are kept. Snakemake's own log is {self.log}")
            print("\n".join(faults), file=sys.stderr)
            if self.study.diseases and self._has_written(self.layout.overview):
                self._show_signals()
        elif not (self.is_up_to_date or (self.progress and all(job.ended for job in jobs))):
            print("Stopped. The last hand-outs are kept; run again to go on.", file=sys.stderr)
        elif self.quiet:
            return
        elif self.workflow.touch and self.progress:
            print("No result was made: --touch has changed only the files' times.", file=sys.stderr)
        else:
            if self.is_up_to_date:
                print("Nothing to be done: the results are up to date.", file=sys.stderr)
            wanted = {self._name_of(job.log, job.rule.name) for job in self.workflow.dag.jobs}
            if "write_manifest" in wanted:
                self._show(self.layout.summary)
            elif "write_index" in wanted:
                self._show_signals()
            if any(name.endswith("/write_manifest") for name in wanted):
                print(
                    f"Each disease's lists, maps and report are in its folder in {self.layout.root}"
                )

    def _has_written(self, path: Path) -> bool:
        return path.is_file() and path.stat().st_mtime >= self.began

    def _show(self, summary: Path) -> None:
        if summary.is_file():
            print(f"\n{summary.read_text('utf-8')}", flush=True)

    def _show_signals(self) -> None:
        self._show(self.layout.overview)
        print(f"The page of signals is {self.layout.index}", flush=True)
