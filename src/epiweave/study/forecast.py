"""The `forecast` and `rt` sections of the study file."""

from typing import Any, Literal, Self

from pydantic import Field, model_validator

from epiweave.core.errors import did_you_mean
from epiweave.study.section import Section

# The mean and standard deviation in days. Where a paper gives the serial interval, it stands in.
PRESETS = {
    "covid-19": (5.0, 1.9, "Ferretti et al., 2020"),
    "covid-19-omicron": (3.5, 2.4, "Backer et al., 2022"),
    "dengue": (18.2, 6.1, "Salje et al., 2021"),
    "ebola": (15.3, 9.3, "WHO Ebola Response Team, 2014"),
    "influenza": (2.6, 1.5, "Cori et al., 2013"),
    "measles": (14.9, 3.9, "Cori et al., 2013"),
    "mers": (6.8, 4.1, "Cauchemez et al., 2016"),
    "mpox": (10.1, 6.1, "Miura et al., 2024"),
    "norovirus": (3.6, 2.0, "Heijne et al., 2009"),
    "sars": (8.4, 3.8, "Lipsitch et al., 2003"),
    "zika": (20.0, 7.4, "Ferguson et al., 2016"),
}


class ForecastSettings(Section):
    days: int = Field(default=20, ge=1, le=100)
    """How far ahead to forecast. Five weeks are learnt; later ones are extrapolated."""
    memory: int = Field(default=28, ge=8)
    """The short-memory model is fitted on the last this many time steps."""
    intercepts: Literal["common", "locality"] = "common"
    """Whether each locality has its own rates in the short-memory model of `forecast.json`."""
    draws: int = Field(default=400, ge=20, le=10_000)
    """How many predictive samples the quantiles come from."""


class GenerationTime(Section):
    """The time from one infection to those that it causes; or a preset's name, as `measles`."""

    mean: float = Field(ge=0.5, le=365)
    """In days."""
    sd: float = Field(ge=0.1, le=365)
    """Its standard deviation, in days."""
    source: str = "the study"
    """Where the figures come from, as the report is to cite it."""

    @model_validator(mode="wrap")
    @classmethod
    def _look_up(cls, given: Any, read: Any) -> Self:
        if not isinstance(given, dict | cls):
            name = str(given).casefold()
            if name not in PRESETS:
                raise ValueError(
                    f"'{given}' is no preset.{did_you_mean(name, PRESETS)} Choose among "
                    f"{', '.join(PRESETS)}; or give days, as in {{mean: 5, sd: 2}}"
                )
            given = dict(zip(cls.model_fields, PRESETS[name], strict=True))
        known: Self = read(given)
        return known


class RtSettings(Section):
    generation_time: GenerationTime | None = None
    """Without it there is no reproduction number, but a growth rate and a doubling time."""
    window_days: int = Field(default=7, ge=1, le=365)
    """Each estimate is for so many days up to its date, rounded up to whole time steps."""
    days: int | None = Field(default=None, ge=1)
    """How far back the localities' estimates go. By default, as far as 100,000 rows reach."""
