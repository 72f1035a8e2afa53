"""What all sections of the study file share."""

import re
from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Annotated, Any, TypeVar, get_args

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    ValidationError,
    ValidationInfo,
    model_validator,
)

from epiweave.core.errors import InputError, did_you_mean

Kind = TypeVar("Kind", bound=BaseModel)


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


def validated(kind: type[Kind], settings: Mapping[str, Any], source: str, **context: Any) -> Kind:
    """These settings as a section of a study. A refusal says that they came from `source`."""
    try:
        return kind.model_validate(dict(settings), context=context or None)
    except ValidationError as error:
        raise InputError("\n".join(_describe_faults(error, source))) from None


def _describe_faults(error: ValidationError, source: str) -> list[str]:
    """One sentence for each setting that pydantic refused."""
    faults = []
    for fault in error.errors():
        # Where a key takes a word or a number, pydantic adds which of them it tried.
        parts = (str(part) for part in fault["loc"])
        key = ".".join(part for part in parts if not part.startswith(("literal[", "constrained-")))
        if fault["type"] == "value_error":
            reason = fault["msg"].removeprefix("Value error, ")
        elif fault["type"] == "missing":
            reason = "this key is missing. Add it"
        elif fault["type"] == "model_type":
            reason = f"expected keys, as in `{{key: value}}`, not {fault['input']!r}"
        elif fault["type"].startswith("date_"):
            reason = f"{fault['input']!r} is not a date. Write it as 2020-02-21"
        elif fault["type"] == "tuple_type":
            reason = f"expected a list, as in `[a, b]`, not {fault['input']!r}"
        elif fault["type"] == "too_long":
            reason = "{actual_length:,} values are too many. Give up to {max_length:,}"
            reason = reason.format_map(fault["ctx"])
        else:
            reason = f"{fault['msg'].replace('Input should', 'should')}, not {fault['input']!r}"
        faults.append(f"{source}, key '{key}': {reason}." if key else f"{source}: {reason}.")
    return _once_each(faults)


def _once_each(faults: list[str]) -> list[str]:
    """A fault in a key that all diseases share is told of the first."""
    return list({re.sub(r"key 'diseases\.[^.']*", "", f): f for f in faults[::-1]}.values())[::-1]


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
