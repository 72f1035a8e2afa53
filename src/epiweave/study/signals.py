"""The `signals` section of the study file."""

from typing import Any, Literal, Self, get_args

from pydantic import Field, field_validator, model_validator

from epiweave.study.bounds import MOST_PEOPLE
from epiweave.study.section import Day, Section

Method = Literal["pooled", "farrington", "ears_c1", "ears_c2", "ears_c3", "channel", "threshold"]
METHODS: tuple[Method, ...] = get_args(Method)
DEFAULT_SHARE = 0.02


class FixedThreshold(Section):
    """For the method `threshold`. A count must reach both."""

    cases: int = Field(default=1, ge=1, le=MOST_PEOPLE)
    """In a week, or a longer time step. By default, any case is a signal."""
    per_100k: float = Field(default=0, ge=0, le=100_000)
    """The same for 100,000 people."""


class LeftOut(Section):
    """Days that no baseline learns from; or a year, as `2020`."""

    start: Day
    """The first."""
    end: Day
    """The last."""

    @model_validator(mode="before")
    @classmethod
    def _may_be_a_year(cls, given: Any) -> Any:
        is_year = isinstance(given, int | str) and str(given).isdecimal()
        return {"start": f"{given}-01-01", "end": f"{given}-12-31"} if is_year else given

    @model_validator(mode="after")
    def _runs_forward(self) -> Self:
        if self.end < self.start:
            raise ValueError(f"'end' ({self.end}) is before 'start' ({self.start}). Swap them")
        return self


class SignalsSettings(Section):
    method: Method = "pooled"
    """How a count is judged. `pooled` is ours."""
    share: float | None = Field(default=None, ge=0.0001, le=0.5)
    """The share of quiet periods that may raise a signal: by default 0.02 for `pooled`, while the
    other methods keep their published limits."""
    capacity: float | None = Field(default=None, gt=0, le=1e6)
    """Or how many false signals the unit can follow up in a period, in all localities together."""
    least_cases: int | None = Field(default=None, ge=1, le=MOST_PEOPLE)
    """Fewer cases in a period are no signal: by default 2 under `pooled`, and else 1."""
    leave_out: tuple[LeftOut, ...] = ()
    channel: Literal["mean_2sd", "quartile"] = "mean_2sd"
    """The endemic channel's upper limit: the mean and two SD, or the third quartile."""
    c3: Literal["surveillance", "published"] = "surveillance"
    """EARS C3 as R's `surveillance` has it, without the current period; or as it was published."""
    threshold: FixedThreshold = FixedThreshold()

    @field_validator("method", mode="before")
    @classmethod
    def _default_is_ours(cls, method: Any) -> Any:
        return "pooled" if method == "default" else method

    @model_validator(mode="after")
    def _has_one_dial(self) -> Self:
        if self.share and self.capacity:
            raise ValueError("'share' and 'capacity' are both given. Keep one")
        return self
