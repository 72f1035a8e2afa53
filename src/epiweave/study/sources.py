"""The sections of the study file for data that is fetched, and for a study of countries."""

from pathlib import Path
from typing import Annotated, Self

from pydantic import AfterValidator, Field, ValidationInfo, model_validator

from epiweave.study.section import InputFile, Section, locate


def _promise(path: Path, info: ValidationInfo) -> Path:
    """Let the sections that follow name this file, though it may not be there yet."""
    context = {} if info.context is None else info.context
    place = (context.get("folder", Path()) / path.expanduser()).resolve()
    if set(str(place)) & set("{}") or place.is_dir():
        raise ValueError(f"'{place}' is a folder, or has braces. Give a file's path without them")
    context.setdefault("promised", set()).add(place)
    return place


class Download(Section):
    path: Annotated[Path, AfterValidator(_promise)]
    """Where the file goes, from the study file's folder. A file that is there is kept."""
    url: str | None = Field(default=None, pattern=r"^(https?|file)://")
    """The address to fetch."""
    package: str | None = Field(default=None, pattern=r"^\w[\w.-]*==\w[\w.]*$")
    """Or a Python wheel, as `name==version`, which pip fetches and does not install."""
    member: str | None = None
    """The file to take out, if what is fetched is a zip or a wheel."""
    sha256: str | None = Field(default=None, pattern=r"^[0-9a-fA-F]{64}$")
    """The checksum that the fetched file must have."""

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if bool(self.url) == bool(self.package) or (self.package and not self.member):
            raise ValueError("give either 'url', or 'package' and 'member'")
        return self


class CountriesSettings(Section):
    path: InputFile
    """JHU CSSE's global confirmed series. Its lookup table of populations must lie beside it."""

    @property
    def populations(self) -> Path:
        return self.path.with_name("UID_ISO_FIPS_LookUp_Table.csv")

    @model_validator(mode="after")
    def _has_populations(self, info: ValidationInfo) -> Self:
        locate(self.populations, info)
        return self
