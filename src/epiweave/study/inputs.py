"""The sections of the study file that name its input files."""

from typing import Literal

from epiweave.study.section import InputFile, Section


class CasesSettings(Section):
    path: InputFile
    """A CSV, plain or gzipped, with a row for each date and locality."""
    date: str | None = None
    """The column of dates; detected if not given."""
    locality: str | None = None
    """The column of locality ids; detected if not given."""
    count: str | None = None
    """The column of counts; detected if not given."""
    cumulative: bool | None = None
    """Whether the counts are running totals. Needed only if they look so."""
    step: Literal["day", "week"] | None = None
    """The time step; a week if all dates lie whole weeks apart, else a day."""
    missing: tuple[str, ...] = ()
    """How the file writes a count that is unknown, such as `["", NA]`. These are not zeros."""
    absent: Literal["zero", "missing"] = "zero"
    """What it means that a date and locality have no row."""


class LocalitiesSettings(Section):
    path: InputFile
    """GeoJSON with `locality`, `name` and `population`, or a CSV that adds `lon` and `lat`."""


class LinksSettings(Section):
    path: InputFile
    """A CSV of `source`, `target` and, for mobility, `weight`; or a matrix with a row a source."""


class CovariatesSettings(Section):
    path: InputFile
    """A CSV with `date`, `locality` or both, and a column for each of `model.covariates`."""
