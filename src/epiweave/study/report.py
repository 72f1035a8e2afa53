"""The `events` and `report` sections of the study file."""

import re
from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from epiweave.core.errors import did_you_mean
from epiweave.study.section import Day, InputFile, Section

# One hue from dark to light, which survives colour blindness and a black-and-white printer.
SCHEMES = {
    "orange": ("#8F2D04", "#EE7422", "#FDC692"),
    "blue": ("#08306B", "#3585C0", "#B0D2E8"),
    "purple": ("#3F007D", "#8A72C0", "#D0C6E8"),
    "green": ("#00441B", "#37A055", "#B5E1AE"),
    "grey": ("#111111", "#6E6E6E", "#BDBDBD"),
}


class Event(Section):
    date: Day
    """The event's day, or its first."""
    end: Day | None = None
    """Its last day, if it lasted, as a lockdown does."""
    label: str = Field(min_length=1, max_length=80)
    """A few words, shown on time plots."""

    @model_validator(mode="after")
    def _runs_forward(self) -> Self:
        if self.end and self.end < self.date:
            raise ValueError(f"'end' ({self.end}) is before 'date' ({self.date}). Swap them")
        return self


class ReportSettings(Section):
    colours: str | tuple[str, str, str] = "orange"
    """The priority shades: orange, blue, purple, green or grey, or three `"#RRGGBB"` from dark
    to light."""
    hide_counts_below: int = Field(default=0, ge=0, le=1_000_000)
    """In the lists and all hand-outs, hide each count of cases from 1 up to, but not including,
    this number. No rank changes. See docs/how-to/small-counts.md for what can still be inferred."""
    language: Literal["en", "es", "fr", "pt", "ar"] = "en"
    """That of the hand-outs. The translations are machine-made."""
    catalogue: InputFile | None = None
    """A gettext `.po` file with your corrections to that wording, or with another language.
    See docs/how-to/wording.md."""

    @property
    def is_reworded(self) -> bool:
        return self.language != "en" or self.catalogue is not None

    @property
    def shades(self) -> tuple[str, str, str]:
        return SCHEMES[self.colours] if isinstance(self.colours, str) else self.colours

    @field_validator("colours", mode="before")
    @classmethod
    def _is_a_scheme(cls, given: Any) -> Any:
        if isinstance(given, str) and given in SCHEMES:
            return given
        shades = given if isinstance(given, list | tuple) else ()
        if len(shades) == 3 and all(re.fullmatch("#[0-9a-fA-F]{6}", str(each)) for each in shades):
            return given
        raise ValueError(
            f"{given!r} is no colour scheme.{did_you_mean(str(given), SCHEMES)} Name one of "
            f"{', '.join(SCHEMES)}, or give three colours in quotes, as in "
            f"{list(SCHEMES['orange'])}"
        )
