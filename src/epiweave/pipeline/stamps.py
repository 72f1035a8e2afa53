"""The settings and the code as small files under `.run/`, which rules take as inputs.

Each is rewritten only when its content changes, and Snakemake does the rest. As `params` they
would be compared only while `.snakemake/` is there.
"""

import os
from importlib.metadata import version
from operator import attrgetter
from pathlib import Path
from tempfile import TemporaryFile
from threading import Lock
from uuid import uuid4

from pydantic_core import to_jsonable_python

from epiweave.core.digests import digest
from epiweave.store.files import to_json, write_bytes, write_if_changed
from epiweave.store.layout import Layout
from epiweave.store.sources import hash_sources, note_sources, sources_file
from epiweave.study import Study
from epiweave.study.loading import dump_study

PACKAGE = Path(__file__).parents[1]
# It names the run for its jobs, which may be other processes.
RUN_VARIABLE = "EPIWEAVE_RUN"
_SIGNING = Lock()


class Stamps:
    """The stamps of one output folder.

    Args:
        study: What is asked for now.
        writes: False in a cluster's job, which reads the Snakefile again and must change nothing.
    """

    def __init__(self, study: Study, *, writes: bool) -> None:
        self._study, self._layout, self._writes = study, Layout(study.folder), writes
        self.code = self._layout.bookkeeping / "code.txt"
        self.study = _study_file(self._layout)
        self.sources = sources_file(self._layout)
        self.now = file_system_time(self._layout)
        if writes:
            os.environ[RUN_VARIABLE] = uuid4().hex
            if self._mend_future_times() or self._was_touched() or _ran_elsewhere(self._layout):
                distrust_results(self._layout)
            write_if_changed(self._about_code(), self.code)
            write_if_changed(dump_study(study), self.study)
            if not self._layout.study.exists():
                write_bytes(self.study.read_bytes(), self._layout.study)
            note_sources(hash_sources(study), self._layout)

    def setting(self, key: str) -> Path:
        """The file of a section or a key of the study, such as `model` or `doubt.draws`."""
        path = self._layout.bookkeeping / "settings" / f"{key}.json"
        if self._writes:
            write_if_changed(to_json(to_jsonable_python(attrgetter(key)(self._study))), path)
        return path

    def _about_code(self) -> str:
        if not (token := _token_file(self._layout)).is_file():
            write_bytes(uuid4().hex.encode(), token)
        paths = sorted(path for path in PACKAGE.rglob("[!.]*") if "__pycache__" not in path.parts)
        source = digest(*(path.read_bytes() for path in paths if path.is_file()))
        # A copy that has lost the files' times has lost the token's too. Archives keep seconds.
        folder = f"{token.read_text()} of {int(token.stat().st_mtime)}"
        simulated = self._study.is_simulated
        return f"epiweave {version('epiweave')}\n{source=}\n{simulated=}\n{folder=}\n"

    def _mend_future_times(self) -> bool:
        """A result from a machine whose clock is ahead would be newer than any change."""
        paths = (path for path in self._layout.root.rglob("*") if not path.is_symlink())
        ahead = [path for path in paths if path.stat().st_mtime > self.now + 1]
        for path in ahead:
            os.utime(path, (self.now - 1, self.now - 1))
        return bool(ahead)

    def _was_touched(self) -> bool:
        """Whether results have new times, as from `--touch`, though no job read the new study."""
        recorded, asked = self._layout.study, self.study
        if len({path.read_bytes() for path in (recorded, asked) if path.is_file()}) < 2:
            return False
        paths = [*self._layout.root.glob("[!.]*"), *self._layout.root.glob("[!.]*/**/*")]
        return any(path.lstat().st_mtime > asked.stat().st_mtime for path in paths)


def file_system_time(layout: Layout) -> float:
    """Now, by the clock that dates the folder's files, which may be a server's."""
    with TemporaryFile(dir=layout.bookkeeping) as file:
        return os.fstat(file.fileno()).st_mtime


def distrust_results(layout: Layout) -> None:
    """Have the next run make every result again, as their times no longer tell what is stale."""
    _token_file(layout).unlink(missing_ok=True)


def sign_run(layout: Layout) -> None:
    """Before each job: record the study that it reads, and that this run changes the folder."""
    with _SIGNING:
        write_if_changed(_study_file(layout).read_bytes().decode(), layout.study)
        for path in _signatures(layout):
            write_if_changed(os.environ.get(RUN_VARIABLE, ""), path)


def _ran_elsewhere(layout: Layout) -> bool:
    """Whether the checksums in `.snakemake/` are of other results than the folder holds.

    They are after a run from another directory, or once a backup is put back.
    """
    in_folder, in_record = _signatures(layout)
    if not in_record.is_file():
        return False
    return not in_folder.is_file() or in_folder.read_bytes() != in_record.read_bytes()


def _signatures(layout: Layout) -> tuple[Path, Path]:
    """The name of the last run: in the folder, and beside Snakemake's record of the folder."""
    return layout.bookkeeping / "last_run", Path(".snakemake", "epiweave", digest(layout.root))


def _study_file(layout: Layout) -> Path:
    return layout.bookkeeping / "study.yaml"


def _token_file(layout: Layout) -> Path:
    return layout.bookkeeping / "token"
