"""What all sections of the study file share."""

from datetime import date
from pathlib import Path
from typing import Annotated, Any, get_args

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    ValidationInfo,
    model_validator,
)

from epiweave.core.errors import did_you_mean


class Section(BaseModel):
    """A group of settings. An unknown key is an error that suggests the nearest known one."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
    )

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, given: Any) -> Any:
        for key in given if isinstance(given, dict) else ():
            if key not in cls.model_fields:
                hint = did_you_mean(str(key), cls.model_fields) + _where_it_belongs(key, cls)
                raise ValueError(
                    f"unknown key '{key}'.{hint} The keys here are {', '.join(cls.model_fields)}"
                )
        return given


def _where_it_belongs(key: Any, section: type[Section]) -> str:
    """A sentence for a key that has lost its indent, if some sections just below have it."""
    homes = [
        f"'{name}'"
        for name, field in section.model_fields.items()
        for kind in (field.annotation, *get_args(field.annotation))
        if key in getattr(kind, "model_fields", ())
    ]
    return f" It can stand indented under {' or '.join(homes)}." if homes else ""


def locate(path: Path, info: ValidationInfo) -> Path:
    """Look beside the study file first, then in the working directory."""
    context = info.context or {}
    if context.get("stored"):
        return path
    folder = context.get("folder", Path())
    places = [(base / path.expanduser()).resolve() for base in (folder, Path())]
    for place in places:
        if place.is_file() or place in context.get("promised", ()):
            return place
    looked = " and ".join(dict.fromkeys(map(str, places)))
    raise ValueError(f"there is no file '{path}' (looked for {looked}). Correct the path")


def _refuse_number(value: Any) -> Any:
    # pydantic would read 700 as seconds since 1970.
    if isinstance(value, int | float):
        raise ValueError(f"{value} is not a date. Write it as 2020-02-21")
    return value


InputFile = Annotated[Path, AfterValidator(locate)]
Day = Annotated[date, BeforeValidator(_refuse_number)]


def overlay(base: dict[str, Any], given: dict[str, Any]) -> dict[str, Any]:
    """The settings in `base`, with those `given` in their place, key by key within each section."""
    merged = base | given
    for key, value in given.items():
        if isinstance(value, dict) and isinstance(base.get(key), dict):
            merged[key] = overlay(base[key], value)
    return merged
