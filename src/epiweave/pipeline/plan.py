"""Turn each step into jobs, and find which of those are due.

Snakemake deletes a job's outputs before it starts and when it fails, and judges them by their
times. So its outputs are only flags, which are raised here for the jobs whose receipts hold. The
results themselves stay until a step replaces them whole.
"""

import os
from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from functools import cache
from itertools import groupby
from math import ceil
from pathlib import Path

import numpy as np

from epiweave.core.digests import digest
from epiweave.pipeline.jobs import Job, read_jobs
from epiweave.pipeline.receipts import Task, code_digest, settings_digest
from epiweave.pipeline.survey import Survey
from epiweave.steps.step import Scope, Stage, Step
from epiweave.store.files import replacing, write_json
from epiweave.store.layout import Layout
from epiweave.store.manifest import file_hash
from epiweave.study import Study
from epiweave.study.loading import dump_study

START_UP_SECONDS = 1.0
# Windows share a process until it has about this much work.
JOB_SECONDS = 8.0
# On a cluster, half of this goes to the two Snakemake processes around each job.
START_UP_MEGABYTES = 800


@dataclass(frozen=True)
class _Draft:
    task: Task
    after: set[str]
    waits_for: set[str]
    is_due: bool
    steps: int


class Plan:
    def __init__(self, study: Study, survey: Survey | None) -> None:
        """Without a survey this is a cluster job's copy, which follows the plan that was saved."""
        self.study, self.layout, self._survey = study, Layout(study.folder), survey
        self.jobs: dict[str, Job] = {} if survey else read_jobs(self.layout)
        self.makers: dict[Path, str] = {}
        """The job behind each result."""
        self.kernels: set[str] = set()
        """The packages that are still to be compiled."""
        self._origins: dict[str, object] = {}
        self._hash = cache(file_hash)

    def add(self, step: Step) -> None:
        """After those that make what it needs."""
        if not (survey := self._survey):
            return
        has_counts = survey.localities or not step.needs_counts
        is_wanted, latest = bool(has_counts and step.wanted(self.study)), len(survey.windows)
        numbers = range(1, latest + 1) if step.each_window else [latest]
        drafts = [self._draft(step, survey, number, is_wanted) for number in numbers]
        for batch in _batches(drafts, step, survey.localities):
            ends = dict.fromkeys(f"{draft.task.window:02d}" for draft in (batch[0], batch[-1]))
            work = sum(step.seconds.of(survey.localities, draft.steps) for draft in batch)
            job = Job(
                name=f"{step.name}_{'-'.join(ends)}" if step.each_window else step.name,
                step=f"{step.work.__module__}:{step.name}",
                stage=step.stage.name,
                tasks=[draft.task for draft in batch],
                after=sorted(set().union(*(draft.after for draft in batch))),
                waits_for=sorted(set().union(*(draft.waits_for for draft in batch))),
                is_due=batch[0].is_due,
                is_wanted=is_wanted,
                seconds=START_UP_SECONDS + work,
                megabytes=START_UP_MEGABYTES
                + int(step.memory.of(survey.localities, batch[-1].steps)) // 2**20,
                completes=step.completes,
            )
            self.jobs[job.name] = job
            if first := self.jobs.get(step.completes):
                megabytes = max(first.megabytes, job.megabytes)
                self.jobs[first.name] = replace(first, megabytes=megabytes)
            self.makers |= {self.layout.root / n: job.name for t in job.tasks for n in t.makes}
            if not job.is_due:
                self.flag(job.name).touch()
                os.utime(self.flag(job.name), (1, 1))  # None is newer than another.

    def _draft(self, step: Step, survey: Survey, number: int, is_wanted: bool) -> _Draft:
        results = tuple(path for path, job in self.makers.items() if self.jobs[job].is_wanted)
        scope, window = Scope(self.study, number, results), survey.windows[number - 1]
        needs, makes = list(dict.fromkeys(step.needs(scope))), list(step.makes(scope))
        sources = [path for path in needs if path not in self.makers]
        # The table of counts changes at every refresh, but a window sees only its part.
        shared = scope.panel if step.each_window else []
        read = [path for path in needs if path in self.makers and path not in shared]
        key = digest(
            settings_digest(self.study, step.settings),
            code_digest(step.work.__module__),
            [self._source_hash(path) for path in sources if is_wanted],
            [number, survey.digest(number, step.sees_all_before) if step.each_window else None],
        )
        name = f"{step.name}_{number:02d}" if step.each_window else step.name
        task = Task(name, number, key, self._names(read), self._names(makes))
        if is_wanted:
            origin = {"rule": step.name, "inputs": sorted(self._names(needs))}
            self._origins |= dict.fromkeys(task.makes, origin)
        after = {self.makers[path] for path in read}
        is_due = any(self.jobs[job].is_due for job in after)
        is_due = is_due or not task.is_up_to_date(self.layout, self._hash)
        steps = window.stop - (window.start if step.each_window else 0)
        return _Draft(task, after, {self.makers[path] for path in shared}, is_due, steps)

    def _source_hash(self, path: Path) -> str:
        return dump_study(self.study) if path == self.layout.study else self._hash(path)

    def _names(self, paths: list[Path]) -> list[str]:
        root = self.layout.root
        return [(p.relative_to(root) if p.is_relative_to(root) else p).as_posix() for p in paths]

    def flag(self, job: str) -> Path:
        return self.layout.flags / job

    def urgency(self, name: str) -> float:
        """The recommendation comes first. Then go the most seconds from a job's start to the
        run's end, had each job a core of its own."""
        chains: dict[str, float] = {}
        for job in reversed(self.jobs.values()):
            chains[job.name] = chains.get(job.name, 0) + job.seconds
            for earlier in (*job.after, *job.waits_for):
                chains[earlier] = max(chains.get(earlier, 0), chains[job.name])
        return chains[name] + max(chains.values()) * (self.jobs[name].stage == Stage.ADVICE.name)

    def save(self) -> None:
        """Write what the jobs read: the whole study, the plan, and each result's origin."""
        with replacing(self.layout.study) as partial:
            partial.write_text(dump_study(self.study), encoding="utf-8")
        jobs = {name: asdict(job) for name, job in self.jobs.items()}
        write_json(jobs, self.layout.plan, simulated=False)
        write_json(self._origins, self.layout.jobs, simulated=False)


def _batches(drafts: list[_Draft], step: Step, localities: int) -> Iterator[list[_Draft]]:
    """Neighbouring windows that are due, in shares of equal work. The others stand alone."""
    for is_due, neighbours in groupby(drafts, lambda draft: draft.is_due):
        run = list(neighbours)
        work = np.array([step.seconds.of(localities, draft.steps) for draft in run]) + 1e-9
        shares = (work.cumsum() - work / 2) / work.sum() * ceil(work.sum() / JOB_SECONDS)
        places = shares.astype(int) if is_due else range(len(run))
        for _, batch in groupby(zip(places, run, strict=True), lambda pair: pair[0]):
            yield [draft for _, draft in batch]
