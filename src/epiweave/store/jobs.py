"""`.run/jobs/`: what each job was called with, to repeat it by hand and for the manifest."""

import re
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, Self

from epiweave.store.files import read_json, write_json
from epiweave.store.layout import Layout

# A list waits here for its map, under the name that it will have in the output folder.
DRAFTS = ".run/drafts/"
# The name of an output that is a folder, in which a set of files waits to be published.
STAGED = "staged"


@dataclass(frozen=True)
class Job:
    """A step with its files by name. A path starts from the output folder, if it lies there."""

    step: str
    """The function's whole name."""
    arguments: dict[str, Any]
    inputs: dict[str, list[str]]
    outputs: dict[str, list[str]]
    made: list[str] = field(default_factory=list)
    """Once it is done: its results, by the paths that they have when published."""

    def save(self, layout: Layout, name: str) -> None:
        write_json(asdict(self), layout.bookkeeping / "jobs" / f"{name}.json", simulated=False)

    @classmethod
    def read(cls, layout: Layout, name: str) -> Self:
        return cls(**read_json(layout.bookkeeping / "jobs" / f"{name}.json"))

    def layouts(self, root: Path) -> tuple[Layout, Layout]:
        """Of its inputs, and of its outputs."""
        inputs, outputs = (
            {name: [root / path for path in paths] for name, paths in files.items()}
            for files in (self.inputs, self.outputs)
        )
        if STAGED in outputs:
            return Layout(root, inputs), Layout(outputs[STAGED][0])
        return Layout(root, inputs), Layout(root, outputs)

    @property
    def results_read(self) -> list[str]:
        """The source files and results among its inputs."""
        names = {name.removeprefix(DRAFTS) for names in self.inputs.values() for name in names}
        return sorted(name for name in names if not name.startswith(".run/") and name != "history")

    def find_made(self, root: Path) -> list[str]:
        """The value for `made`. A list that was only copied beside its map is not among them."""
        if STAGED not in self.outputs:
            return [name.removeprefix(DRAFTS) for names in self.outputs.values() for name in names]
        folder = root / self.outputs[STAGED][0]
        names = {path.relative_to(folder).as_posix() for path in folder.rglob("[!.]*")}
        return sorted(names - set(self.results_read))


def rule_of(job: str) -> str:
    """A job is named after its rule, and its window if it has one."""
    return re.sub(r"_\d+$", "", job)


def origins_file(layout: Layout) -> Path:
    return layout.bookkeeping / "jobs.json"


def note_origins(results: Iterable[Path], layout: Layout) -> None:
    """Keep the rule and the inputs behind each of these results, for the manifest."""
    origins: dict[str, dict[str, Any]] = {}
    for path in sorted(layout.bookkeeping.glob("jobs/[!.]*.json")):
        job = Job.read(layout, path.stem)
        origin = {"rule": rule_of(path.stem), "inputs": job.results_read}
        origins.update(dict.fromkeys(job.made, origin))
    names = {path.relative_to(layout.root).as_posix() for path in results}
    wanted = {name: origin for name, origin in origins.items() if name in names}
    write_json(wanted, origins_file(layout), simulated=False)
