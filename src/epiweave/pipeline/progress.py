"""How far a run has come: on a terminal a bar for each stage, in a pipe a line for each."""

import time
from dataclasses import dataclass, field

from rich.console import Console, Group
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table

from epiweave.pipeline.costs import Stage

# A job that overruns its estimate stays this far from its end.
NEARLY = 0.95


@dataclass
class Work:
    stage: Stage
    seconds: float
    """As `costs.py` reckons it."""
    started: float | None = None
    ended: float | None = None


@dataclass
class Progress:
    jobs: dict[str, Work]
    cores: int
    console: Console
    live: Live = field(init=False)

    def __post_init__(self) -> None:
        self.live = Live(get_renderable=self._bars, console=self.console, refresh_per_second=2)
        if self.console.is_interactive:
            self.live.start()

    def start(self, name: str, work: Work) -> None:
        work.started = time.monotonic()
        self.jobs = self.jobs | {name: work}  # A new one, as another thread draws from the old.

    def finish(self, name: str) -> None:
        (job := self.jobs[name]).ended = time.monotonic()
        if not self.live.is_started and all(each.ended for each in self._of(job.stage)):
            self.console.print(f"{job.stage.value}: {self._state(job.stage)[1]}")

    def _of(self, stage: Stage) -> list[Work]:
        return [job for job in self.jobs.values() if job.stage == stage]

    def _left(self, jobs: list[Work]) -> tuple[float, float]:
        """The share of these jobs that is done, and their seconds left at the pace so far."""
        timed = [job for job in self.jobs.values() if job.ended and job.stage != Stage.KERNELS]
        taken = sum((job.ended or 0) - (job.started or 0) for job in timed)
        pace, now = (taken + 5) / (sum(job.seconds for job in timed) + 5), time.monotonic()
        left = [
            max(pace * job.seconds - (now - (job.started or now)), (1 - NEARLY) * job.seconds)
            for job in jobs
            if not job.ended
        ]
        share = 1 - sum(left) / sum(pace * job.seconds for job in jobs) if left else 1
        return share, max([sum(left) / self.cores, *left])

    def _state(self, stage: Stage) -> tuple[float, str]:
        jobs = self._of(stage)
        if all(job.ended for job in jobs):
            first = min(job.started or job.ended or 0 for job in jobs)
            return 1, f"done in {_spoken(max(job.ended or 0 for job in jobs) - first)}"
        share, left = self._left(jobs)
        return share, f"{_spoken(left)} left" if any(job.started for job in jobs) else "waiting"

    def _bars(self) -> Group:
        table = Table.grid(padding=(0, 2))
        for stage in filter(self._of, Stage):
            share, state = self._state(stage)
            table.add_row(stage.value, ProgressBar(1, share, width=24), state)
        left = self._left(list(self.jobs.values()))[1]
        return Group(table, f"About {_spoken(left)} left in all") if left else Group(table)


def _spoken(seconds: float) -> str:
    minutes, rest = divmod(max(round(seconds), 1), 60)
    return f"{minutes} min {rest} s" if minutes else f"{rest} s"
