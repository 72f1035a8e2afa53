"""Stamps tell Snakemake which windows are out of date.

All windows read one table of counts, which changes at every refresh, so file times cannot tell.
Nor can `params`: Snakemake does not check those of a job whose `ancient` input is being remade.
It always notices a missing output. So such a job also writes the digest of what it depends on,
and before a run each stamp that holds another digest is set aside.
"""

from pathlib import Path
from typing import Any

from epiweave.pipeline.digests import digest


class Stamps:
    def __init__(self, folder: Path, *, checking: bool) -> None:
        """`checking` is false in a cluster job, which reads the Snakefile again."""
        self.folder, self.checking = folder, checking
        self.digests: dict[str, str] = {}

    def path(self, job: str) -> Path:
        return self.folder / f"{job}.stamp"

    @property
    def paths(self) -> list[Path]:
        return [self.path(job) for job in self.digests]

    def expect(self, job: str, *dependencies: Any) -> None:
        """Have `job` run unless it last ran on these."""
        self.digests[job] = expected = digest(*dependencies)
        stamp = self.path(job)
        aside = stamp.with_suffix(".aside")
        if not self.checking:
            return
        if stamp.exists():
            if stamp.read_text().strip() != expected:
                stamp.replace(aside)
        # Only a dry run can have set it aside: a real one discards these.
        elif aside.exists() and aside.read_text().strip() == expected:
            aside.replace(stamp)

    def discard_outdated(self) -> None:
        for aside in self.folder.glob("*.aside"):
            aside.unlink()
