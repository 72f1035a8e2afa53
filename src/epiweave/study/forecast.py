"""The `forecast` section of the study file."""

from typing import Literal

from pydantic import Field

from epiweave.study.section import Section


class ForecastSettings(Section):
    days: int = Field(default=20, ge=1, le=100)
    """How far ahead to forecast. Five weeks are learnt; later ones are extrapolated."""
    memory: int = Field(default=28, ge=8)
    """The short-memory model is fitted on the last this many time steps."""
    intercepts: Literal["common", "locality"] = "common"
    """Whether each locality has its own rates in the short-memory model of `forecast.json`."""
    draws: int = Field(default=400, ge=20, le=10_000)
    """How many predictive samples the quantiles come from."""
