"""The `forecast` and `rt` sections of the study file."""

from typing import Any, Literal, Self

from pydantic import Field, model_validator

from epiweave.core.errors import did_you_mean
from epiweave.study.bounds import MOST_DAYS, DaysAhead, DaysCounted, Draws
from epiweave.study.section import Section

# The mean and standard deviation in days. Where a paper gives the serial interval, it stands in.
# The report quotes each source, so that is where a preset says that it is unchecked.
UNCHECKED = "not checked against the paper"
PRESETS = {
    "covid-19": (5.0, 1.9, f"Ferretti et al., 2020, {UNCHECKED}"),
    "covid-19-omicron": (3.5, 2.4, f"Backer et al., 2022, {UNCHECKED}"),
    "dengue": (18.2, 6.1, f"Salje et al., 2021, {UNCHECKED}"),
    "ebola": (15.3, 9.3, "WHO Ebola Response Team, 2014"),
    "influenza": (2.6, 1.5, "Cori et al., 2013"),
    "measles": (14.9, 3.9, "Cori et al., 2013"),
    "mers": (6.8, 4.1, f"Cauchemez et al., 2016, {UNCHECKED}"),
    "mpox": (10.1, 6.1, f"for the outbreak of 2022, Miura et al., 2024, {UNCHECKED}"),
    "norovirus": (3.6, 2.0, f"Heijne et al., 2009, {UNCHECKED}"),
    "sars": (8.4, 3.8, f"Lipsitch et al., 2003, {UNCHECKED}"),
    "zika": (20.0, 7.4, f"Ferguson et al., 2016, {UNCHECKED}"),
}


class ForecastSettings(Section):
    days: DaysAhead = 20
    """How far ahead to forecast. With the weeks, recent growth fades into the usual season."""
    memory: int = Field(default=28, ge=8, le=MOST_DAYS)
    """The short-memory model is fitted on the last this many time steps."""
    intercepts: Literal["common", "locality"] = "common"
    """Whether each locality has its own rates in the short-memory model of `forecast.json`."""
    draws: Draws = 400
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
                    f"{', '.join(PRESETS)}; or give days, as in {{mean: 5, sd: 2}}. All but ebola, "
                    "influenza and measles are unchecked, and mpox is that of 2022"
                )
            given = dict(zip(cls.model_fields, PRESETS[name], strict=True))
        known: Self = read(given)
        return known


class RtSettings(Section):
    generation_time: GenerationTime | None = None
    """Without it there is no reproduction number, but a growth rate and a doubling time. Give its
    days, or a preset's name. Only `ebola`, `influenza` and `measles` are checked against their
    sources, so `dengue` is not; `mpox` is that of the outbreak of 2022."""
    window_days: int = Field(default=7, ge=1, le=365)
    """Each estimate is for so many days up to its date, rounded up to whole time steps."""
    days: DaysCounted | None = None
    """How far back the localities' estimates go. By default, as far as 100,000 rows reach."""
