"""index.html and the bulletin after some diseases have failed. No rule can do without an input."""

from contextlib import suppress
from pathlib import Path
from subprocess import CalledProcessError
from typing import Any
from uuid import uuid4

from epiweave.core.errors import InputError
from epiweave.pipeline.calls import call
from epiweave.pipeline.stamps import LACKS_SOME
from epiweave.store.files import write_text
from epiweave.store.layout import Layout, ResultFile
from epiweave.study import Study


def despite_failures(
    workflow: Any, study: Study, step: str, inputs: Any, *files: ResultFile
) -> None:
    """Make a hand-out of the diseases whose results are up to date, and name the others.

    Args:
        workflow: Snakemake's, which knows the jobs that were left undone.
        study: The run's.
        step: Its function in `steps/overview.py`.
        inputs: Those of the rule that would have called it.
        files: What it writes.
    """
    layout, needed = Layout(study.folder), set(map(Path, inputs.results_of_all))
    due = {Path(path) for job in workflow.dag.needrun_jobs() for path in job.output}
    lacking = [
        name
        for name in study.diseases
        if any(path.is_relative_to(layout.root / name) for path in due & needed)
    ]
    if lacking and layout.locate(files[0]) in due:
        outputs = {file.name: str(layout.locate(file)) for file in files}
        # The first fault is the one to tell.
        with suppress(InputError, OSError, CalledProcessError):
            write_text(uuid4().hex, layout.bookkeeping / LACKS_SOME)
            layout.logs.mkdir(exist_ok=True)
            log = [str(layout.logs / f"{step}_despite_failures.log")]
            call(f"overview.{step}", inputs, outputs, log, lacking=lacking)
