"""The `doubt` and `budget` sections of the study file."""

from typing import TYPE_CHECKING, Literal, Self, get_args

from pydantic import Field, model_validator

from epiweave import strategies
from epiweave.study.bounds import MOST_PEOPLE, DelayDays, LocalityCount, Weight
from epiweave.study.section import Section

STRATEGIES = tuple(strategies.STRATEGIES)
if TYPE_CHECKING:
    Strategy = str
else:
    Strategy = Literal[STRATEGIES]
Unit = Literal["localities", "people", "doses"]
UNITS: tuple[Unit, ...] = get_args(Unit)


class DoubtSettings(Section):
    draws: int | None = Field(default=None, ge=0, le=10_000)
    """How many parameter draws to rerun the cascade on; by default 10 to 200, by its cost."""
    backbones: Literal["auto", "all", "none"] = "auto"
    """The other backbone rules to rerun the cascade on; `auto` leaves out the costly ones."""
    impact: Literal["latest", "all"] = "latest"
    """The windows that `impact.csv` and `strategies.csv` rank by impact."""


class RestrictionSettings(Section):
    links_cut: float = Field(default=0.8, ge=0, le=1)
    """The share of transmission into and out of a restricted locality that stops."""
    local_cut: float = Field(default=0.0, ge=0, le=1)
    """The share of transmission within a restricted locality that stops."""
    delay_days: DelayDays = 5
    """The days from a restriction to its first effect on reported cases."""


class VaccinationSettings(Section):
    uptake: float = Field(default=0.7, gt=0, le=1)
    """The share of a chosen locality's people who are vaccinated."""
    doses_per_person: int = Field(default=1, ge=1, le=100)
    """The doses that each of them takes."""
    efficacy: float = Field(default=0.7, ge=0, le=1)
    """The share of a vaccinated person's risk of infection that the vaccine removes."""
    delay_days: DelayDays = 12
    """The days from a dose to its first effect on reported cases."""


class BudgetSettings(Section):
    localities: LocalityCount | None = None
    """Act on this many localities. With no amount given, the recommendation vaccinates a tenth of
    the people, and another strategy takes as many as the priority set has."""
    people: int | None = Field(default=None, ge=1, le=MOST_PEOPLE)
    """Act on whole localities with at most this many people in all."""
    doses: int | None = Field(default=None, ge=1, le=10 * MOST_PEOPLE)
    """Give out this many doses."""
    strategy: Strategy = "cascade"
    """The ranking that `control/budget.csv` follows."""
    include: tuple[str, ...] = ()
    """Localities, by id or name, that come first whatever their rank. They use the budget."""
    exclude: tuple[str, ...] = ()
    """Localities, by id or name, that are left out whatever their rank."""
    measure: Literal["restriction", "vaccination"] | None = None
    """What is done in the chosen localities: by default vaccination for doses, else restriction."""
    restriction: RestrictionSettings = RestrictionSettings()
    vaccination: VaccinationSettings = VaccinationSettings()
    severity: dict[str, Weight] = Field(default={})
    """What a case weighs in each age group, as in `{65+: 8}`. A group not named weighs 1."""
    draws: int | None = Field(default=None, ge=2, le=10_000)
    """The predictive samples behind a list's intervals and chances; by default `forecast.draws`."""

    @property
    def unit(self) -> Unit:
        return "doses" if self.doses else "people" if self.people else "localities"

    @property
    def amount(self) -> int | None:
        return self.localities or self.people or self.doses

    @property
    def action(self) -> RestrictionSettings | VaccinationSettings:
        """The settings of the measure that is taken."""
        vaccinates = self.measure == "vaccination" or self.doses
        return self.vaccination if vaccinates else self.restriction

    @model_validator(mode="after")
    def _is_one_budget(self) -> Self:
        given = [unit for unit in UNITS if getattr(self, unit)]
        if len(given) > 1:
            raise ValueError(f"'{given[0]}' and '{given[1]}' are both given. Keep one")
        if self.doses and self.measure == "restriction":
            raise ValueError("a restriction takes no doses. Give 'localities' or 'people'")
        return self
