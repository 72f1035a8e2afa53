"""The `national` section of the study file."""

from typing import Literal

from epiweave.study.section import Section


class NationalSettings(Section):
    models: tuple[Literal["steir"], ...] = ("steir",)
    """The national models to run; `[]` for none."""
