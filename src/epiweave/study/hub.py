"""The `hub` section of the study file."""

from datetime import date
from typing import Annotated

from pydantic import Field

from epiweave.study.section import Day, Section


class HubSettings(Section):
    target: str | None = Field(default=None, min_length=1)
    """The hub's name for what is forecast, as `wk inc flu hosp`; `wk inc case` if not given."""
    nation: str | None = Field(default=None, min_length=1)
    """The hub's location for the sum of all localities, as `US`. If not given it is `national`, or
    `national_total` where a locality has that id."""
    reference_date: Day | None = Field(default=None, ge=date(1700, 1, 1), le=date(2250, 1, 1))
    """The last day of the week that has horizon 0; by default that of the first week after the
    counts, as FluSight has it."""
    horizons: tuple[Annotated[int, Field(ge=-1000, le=1000)], ...] | None = Field(
        default=None, min_length=1, max_length=2001
    )
    """Write only these, as `[0, 1, 2, 3]`; by default all that `forecast.days` reaches."""
