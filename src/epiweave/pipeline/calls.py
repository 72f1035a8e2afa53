"""What the rules' `run:` blocks call. Each takes the rule's own `input`, `output` and `log`."""

import shutil
from contextlib import suppress
from pathlib import Path
from typing import Any

from epiweave.core.errors import InputError
from epiweave.pipeline.stamps import sign_run
from epiweave.pipeline.workers import run_command
from epiweave.store.jobs import STAGED, Job
from epiweave.store.layout import Layout
from epiweave.store.open_files import refuse_open
from epiweave.store.panel import count_windows, panel_paths


def call(step: str, inputs: Any, outputs: Any, log: Any, **arguments: Any) -> None:
    """Have a worker do a step. It leaves a log, and a benchmark under the same name.

    Args:
        step: A function under `epiweave.steps`, as `module.function`. Only the worker imports it.
        inputs: The step sees these files, and no other result.
        outputs: The files that it writes, or a folder named `staged`.
        log: `logs/JOB.log` in the output folder.
        **arguments: What else the step takes, such as `window`.
    """
    layout, name = _layout_of(log), Path(log[0]).stem
    files = _by_name(inputs, layout), _by_name(outputs, layout)
    try:
        sign_run(layout)
        Job(f"epiweave.steps.{step}", arguments, *files).save(layout, name)
        run_epiweave("job", "--", str(layout.root), name, log=log)
        if staged := outputs.get(STAGED):
            # Snakemake now removes the old set file by file, and would stop at an open one.
            names = (path.relative_to(staged) for path in Path(staged).rglob("*") if path.is_file())
            refuse_open(layout.root / name for name in names)
    except InputError as error:
        _note(f"Error: {error}", log)
        raise


def run_epiweave(*words: str, log: Any) -> None:
    """Have a worker run a command."""
    path = Path(log[0])
    run_command(*words, log=path, benchmark=_layout_of(log).root / f"benchmarks/{path.stem}.tsv")


def publish(staged: str, outputs: Any, log: Any) -> None:
    """Move a staged folder's files to their places, in the order of `outputs`.

    Snakemake has just removed the old ones, so nothing that takes time or room belongs here.
    """
    root = _layout_of(log).root
    for path in map(Path, outputs):
        Path(staged, path.relative_to(root)).replace(path)
    _note(f"Published {', '.join(outputs)}", log)


def clear_leftovers(outputs: Any, log: Any) -> None:
    """Remove the inputs that the study no longer has, and the windows of a longer period."""
    layout, kept = _layout_of(log), set(map(Path, outputs))
    for path in panel_paths(layout):
        if path not in kept:
            path.unlink(missing_ok=True)
    windows = count_windows(layout.spans)
    for fit in layout.root.glob("windows/*/fit.json"):
        if fit.parent.name.isdigit() and int(fit.parent.name) > windows:
            shutil.rmtree(fit.parent)
    for replay in layout.replays.glob("[0-9]*_*.csv"):
        if int(replay.name.partition("_")[0]) > windows:
            replay.unlink()


def _layout_of(log: Any) -> Layout:
    return Layout(Path(log[0]).parents[1])


def _by_name(files: Any, layout: Layout) -> dict[str, list[str]]:
    def from_folder(path: Path) -> str:
        is_inside = path.is_relative_to(layout.root)
        return (path.relative_to(layout.root) if is_inside else path.absolute()).as_posix()

    return {
        name: [from_folder(Path(path)) for path in ([paths] if isinstance(paths, str) else paths)]
        for name, paths in files.items()
    }


def _note(line: str, log: Any) -> None:
    with suppress(OSError), Path(log[0]).open("ab") as file:  # The disk may be full.
        file.write(f"{line}\n".encode(errors="replace"))
