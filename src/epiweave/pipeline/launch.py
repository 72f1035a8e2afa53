"""Start the workflow: in this process for the command line, or beside it for Python."""

import os
import signal
import subprocess
import sys
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

from epiweave.core.errors import InputError
from epiweave.core.terminal import plain_text
from epiweave.pipeline.workers import EPIWEAVE, stop_workers

if TYPE_CHECKING:
    from epiweave.store.run import Run
    from epiweave.study import Study

PACKAGE = Path(__file__).parents[1]


def workflow_folder() -> Path:
    """Where the Snakefile lies: inside an installed wheel, or at the top of a checkout."""
    return PACKAGE / "bundle" if (PACKAGE / "bundle").is_dir() else PACKAGE.parents[1]


def run(
    study: "str | PathLike[str] | Mapping[str, Any] | Study | None" = None,
    cores: int | str = "all",
    *,
    quiet: bool = False,
) -> "Run":
    """Bring a study's results up to date, as `epiweave run` does, and open them.

    `study` is a study file, its keys as a mapping, or a `Study`; by default the simulated one.
    Raises `InputError`, with the run's own message, if the run does not finish.
    """
    from epiweave.store.run import Run
    from epiweave.study.loading import dump_study, load_study, validate_study

    study = workflow_folder() / "config" / "config.yaml" if study is None else study
    if isinstance(study, Mapping):
        study = validate_study(study, Path("the study"))
    elif isinstance(study, str | PathLike):
        study = load_study(Path(study))
    with TemporaryDirectory() as scratch:
        (path := Path(scratch, "study.yaml")).write_text(dump_study(study), encoding="utf-8")
        command = [*EPIWEAVE, "run", str(path), "--cores", str(cores)]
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
    return Run(study)


def start_anew() -> None:
    """Run the same command again, now that the study's files are there to plan from."""
    from epiweave.pipeline import guards

    print("The data are fetched. Starting the analysis.", flush=True)
    stop_workers()
    guards.release()
    # Not exec, which on Windows returns to the shell at once and loses the exit code.
    process = subprocess.Popen([sys.executable, *sys.orig_argv[1:]])
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The terminal tells both processes.
    signal.signal(signal.SIGTERM, lambda *_: process.terminate())
    if status := process.wait():
        os._exit(status)
