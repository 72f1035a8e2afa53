"""The settings file of the simulation study."""

from pathlib import Path
from typing import Annotated, Self

from pydantic import Field, model_validator

from epiweave.study.bounds import Seed
from epiweave.study.loading import read_settings, validated
from epiweave.study.schema import Study
from epiweave.study.section import Day, Section

Share = Annotated[float, Field(gt=0, le=1)]


class SimulationStudySettings(Section):
    study: Study
    """A simulated study. Its `seed`, `end` and `simulation.coupling` give way to those below."""
    couplings: dict[str, Share] = Field(min_length=1)
    """The generator's couplings, by name."""
    seeds: tuple[Seed, ...] = Field(min_length=2, max_length=10_000)
    """Each gives a country and an epidemic of its own. Intervals are over these."""
    dates: tuple[Day, ...] = Field(min_length=1)
    """The last days of counts from which to rank."""
    shares: tuple[Share, ...] = Field(min_length=1, max_length=100)
    """The budgets, each as a share of the localities and as a share of the people."""
    later_days: tuple[Annotated[int, Field(ge=1, le=10_000)], ...] = Field(
        default=(), max_length=100
    )
    """The cases averted are counted over `forecast.days`, and over each of these too."""

    @model_validator(mode="after")
    def _can_be_run(self) -> Self:
        if not (self.study.simulation and self.study.start):
            raise ValueError("'study' has no 'simulation'. The test needs a known truth")
        if min(self.dates) < self.study.start:
            raise ValueError(f"{min(self.dates)} is before the study's start. Give a later date")
        for key in ("seeds", "dates", "shares"):
            if len(set(values := getattr(self, key))) < len(values):
                raise ValueError(f"'{key}' has a value twice. Give each once")
        return self


def load_simulation_study(path: Path) -> SimulationStudySettings:
    return validated(SimulationStudySettings, read_settings(path), str(path), folder=path.parent)
