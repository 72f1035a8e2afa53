"""The settings and the code as small files under `.run/`, which rules take as inputs.

Each is rewritten only when its content changes, and Snakemake does the rest. As `params` they
would be compared only while `.snakemake/` is there.
"""

import os
from collections.abc import Iterable
from functools import cache
from importlib.metadata import version
from operator import attrgetter
from pathlib import Path
from tempfile import TemporaryFile
from threading import Lock
from uuid import uuid4

from pydantic_core import to_jsonable_python

from epiweave.core.digests import digest
from epiweave.pipeline.launch import PACKAGE
from epiweave.store.files import to_json, write_bytes, write_if_changed
from epiweave.store.layout import Layout
from epiweave.store.panel import lacks_spans
from epiweave.store.sources import hash_sources, note_sources, source_files, sources_file
from epiweave.study import Study
from epiweave.study.loading import dump_study

# It names the run for its jobs, which may be other processes.
RUN_VARIABLE = "EPIWEAVE_RUN"
# Rewritten when a hand-out is made without some diseases, so that the next run makes it again.
LACKS_SOME = "lacks_some"
_SIGNING = Lock()


class Stamps:
    """The stamps of one output folder.

    Args:
        study: What is asked for now.
        writes: False in a cluster's job, which reads the Snakefile again and must change nothing.
    """

    def __init__(self, study: Study, *, writes: bool) -> None:
        self._study, self._layout, self._writes = study, Layout(study.folder), writes
        self._written: set[str] = set()
        self.code = self._layout.bookkeeping / "code.txt"
        self.study = _study_file(self._layout)
        self.sources = sources_file(self._layout)
        self.now = file_system_time(self._layout)
        if writes:
            os.environ[RUN_VARIABLE] = uuid4().hex
            is_foreign = self._mend_future_times() or _ran_elsewhere(self._layout)
            if is_foreign or self._was_touched() or lacks_spans(self._layout.spans):
                distrust_results(self._layout)
            write_if_changed(self._about_code(), self.code)
            write_if_changed(dump_study(study), self.study)
            if not self._layout.study.exists():
                write_bytes(self.study.read_bytes(), self._layout.study)
            note_sources(hash_sources(study), self._layout)

    def write_settings(self, keys: Iterable[str]) -> list[Path]:
        """The files of some sections or keys of the study, such as `model` or `doubt.draws`."""
        paths = {key: self._layout.bookkeeping / "settings" / f"{key}.json" for key in keys}
        for key in paths.keys() - self._written if self._writes else ():
            write_if_changed(to_json(to_jsonable_python(attrgetter(key)(self._study))), paths[key])
            self._written.add(key)
        return list(paths.values())

    def of_overview(self) -> list[Path]:
        """What index.html and the bulletin change with, besides the results that they show."""
        lacked = self._layout.bookkeeping.glob(LACKS_SOME)
        return [self.code, *self.write_settings(["name", "report", "diseases"]), *lacked]

    def sources_to_await(self) -> list[Path]:
        """The hashes of the study's files, and the files themselves.

        Snakemake would stop all jobs at one that is missing, and fail a job with one from the
        future. The hashes still stand for those.
        """
        due = {download.path for download in self._study.downloads}

        def is_awaited(path: Path) -> bool:
            return path.stat().st_mtime <= self.now if path.exists() else path in due

        return [self.sources, *filter(is_awaited, source_files(self._study))]

    def _about_code(self) -> str:
        if not (token := _token_file(self._layout)).is_file():
            write_bytes(uuid4().hex.encode(), token)
        source = _digest_of_code()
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

    def asked(self) -> bytes:
        """The study and its sources' hashes, of which a whole run keeps a copy."""
        return self.study.read_bytes() + self.sources.read_bytes()

    def _was_touched(self) -> bool:
        """Whether `--touch` has made results look newer than stamps that they do not rest on."""
        root, whole_run = self._layout.root, self._layout.bookkeeping / "whole_run.txt"
        try:
            since = max(path.stat().st_mtime for path in (self.study, self.sources))
            if self.study.read_bytes() != self._layout.study.read_bytes():  # No job has read it.
                results = [*root.glob("[!.]*"), *root.glob("[!.]*/**/*")]
                return any(path.lstat().st_mtime > since for path in results)
            return whole_run.stat().st_mtime > since and whole_run.read_bytes() != self.asked()
        except FileNotFoundError:  # There was no such run yet.
            return False


@cache
def _digest_of_code() -> str:
    paths = sorted(path for path in PACKAGE.rglob("[!.]*") if "__pycache__" not in path.parts)
    return digest(*(path.read_bytes() for path in paths if path.is_file()))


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
    """Whether the results, `.run/` and Snakemake's checksums are of different runs.

    They are after a run from another directory, or once a backup is put back.
    """
    return len({path.read_bytes() for path in _signatures(layout) if path.is_file()}) > 1


def _signatures(layout: Layout) -> list[Path]:
    """The name of the last run is kept with each of those three."""
    checksums = Path(".snakemake", "epiweave", digest(layout.root))
    return [layout.logs / ".last_run", layout.bookkeeping / "last_run", checksums]


def _study_file(layout: Layout) -> Path:
    return layout.bookkeeping / "study.yaml"


def _token_file(layout: Layout) -> Path:
    return layout.bookkeeping / "token"
