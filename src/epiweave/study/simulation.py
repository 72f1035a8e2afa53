"""The `simulation` section of the study file."""

from typing import Self

from pydantic import Field, model_validator

from epiweave.study.section import InputFile, Section


class SimulationSettings(Section):
    outline: InputFile
    """GeoJSON outline of the country in which the invented localities lie."""
    schedule: InputFile
    """A CSV of `date` and `reproduction`: the reproduction number if nobody were immune."""
    localities: int = Field(default=1544, ge=2, le=100_000)
    """How many localities to invent."""
    population: int = Field(default=6_825_442, ge=2, le=2_000_000_000)
    """How many people live in them all."""
    coupling: float = Field(default=0.5, ge=0, le=1)
    """The share of all contacts that are between people of different localities."""
    imports: float = Field(default=12.0, ge=0)
    """Infections caught abroad, on an average day."""
    detection: float = Field(default=0.3, gt=0, le=1)
    """The share of infections that are ever reported."""
    extra_days: int = Field(default=0, ge=0)
    """Days to simulate past `end`, which change no earlier day and enter no fit."""

    @model_validator(mode="after")
    def _every_locality_is_inhabited(self) -> Self:
        if self.population < self.localities:
            raise ValueError("'population' is below 'localities'. Allow a person for each")
        return self
