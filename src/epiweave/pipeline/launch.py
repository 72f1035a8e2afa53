"""Start the workflow: in this process for the command line, or beside it for Python."""

import os
import subprocess
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import Field

from epiweave.core.errors import InputError
from epiweave.core.terminal import plain_text
from epiweave.pipeline.workers import EPIWEAVE
from epiweave.study import Study
from epiweave.study.bounds import bounded
from epiweave.study.loading import dump_study, load_study, validate_study

if TYPE_CHECKING:
    from epiweave.store.run import Run

PACKAGE = Path(__file__).parents[1]


def workflow_folder() -> Path:
    """Where the Snakefile lies: inside an installed wheel, or at the top of a checkout."""
    return PACKAGE / "bundle" if (PACKAGE / "bundle").is_dir() else PACKAGE.parents[1]


def workflow_file() -> str:
    """The path of the Snakefile, for `module` or `include` in a workflow of your own."""
    return str(workflow_folder() / "Snakefile")


@bounded
def run(
    study: str | PathLike[str] | Mapping[str, Any] | Study | None = None,
    cores: Annotated[int, Field(ge=1, le=100_000)] | Literal["all"] = "all",
    *,
    quiet: bool = False,
) -> "Run":
    """Bring a study's results up to date, as `epiweave run` does, and open them.

    Args:
        study: A study file, its keys as a mapping, or a `Study`; by default the simulated one.
        cores: How many jobs run at once.
        quiet: Whether to print nothing.

    Raises:
        InputError: With the run's own message, if the run does not finish.
    """
    from epiweave.store.run import Run

    study = workflow_folder() / "config" / "config.yaml" if study is None else study
    if isinstance(study, Mapping):
        study = validate_study(study, Path("the study"))
    elif isinstance(study, str | PathLike):
        study = load_study(Path(study))
    run_workflow(study, cores, quiet=quiet)
    return Run(study)


def run_workflow(study: Study, cores: int | str, *targets: Path, quiet: bool) -> None:
    """Have Snakemake make some results, or all of them, in a process of its own."""
    with TemporaryDirectory() as scratch:
        (path := Path(scratch, "study.yaml")).write_bytes(dump_study(study).encode())
        command = [*EPIWEAVE, "run", str(path), "--cores", str(cores), "--", *map(str, targets)]
        # Through a pipe, because a notebook shows only what Python itself prints.
        with subprocess.Popen(
            command,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            env=os.environ | {"PYTHONIOENCODING": "utf-8:replace"},
        ) as process:
            lines = []
            for line in process.stdout or ():
                lines.append(line)
                with plain_text():
                    print("" if quiet else line, end="", flush=True)
    if process.returncode:
        raise InputError("".join(["The run did not finish.\n", *lines]).rstrip())
