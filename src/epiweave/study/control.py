"""The `doubt` and `budget` sections of the study file."""

from typing import TYPE_CHECKING, Annotated, Any, Literal, Self, get_args

from pydantic import Field, model_validator

from epiweave import strategies
from epiweave.study.bounds import MOST_DAYS_AHEAD, MOST_PEOPLE, DelayDays, LocalityCount, Weight
from epiweave.study.inputs import DoneSettings
from epiweave.study.section import Day, Section

STRATEGIES = tuple(strategies.STRATEGIES)
if TYPE_CHECKING:
    Strategy = str
else:
    Strategy = Literal[STRATEGIES]
Unit = Literal["localities", "people", "doses"]
UNITS: tuple[Unit, ...] = get_args(Unit)
Measure = Literal["restriction", "vaccination", "neutral"]
Amount = Annotated[int, Field(ge=0, le=10 * MOST_PEOPLE)]
# These are in the budget's unit, so they mean nothing in another.
NO_LIMITS: dict[str, Any] = {"site_cost": 0, "least_lot": 0, "regions": {}}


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
    wastage: float = Field(default=0.0, ge=0, le=0.9)
    """The share of the doses sent to a locality that nobody gets."""


class NeutralSettings(Section):
    label: str | None = Field(default=None, min_length=1, max_length=60, pattern=r"^[^\x00-\x1f]+$")
    """What the hand-outs call it, such as `vector control`."""
    effect: float | None = Field(default=None, gt=0, le=1)
    """The share of a covered locality's cases that it averts. Without it, none is claimed."""
    delay_days: DelayDays = 0
    """The days from its start to its first effect on reported cases. A delay makes a campaign."""


class RegionLimits(Section):
    min: Amount = 0
    """The least that the region's localities receive, in the budget's unit, site costs apart."""
    max: Amount | None = None
    """The most."""

    @model_validator(mode="after")
    def _floor_is_lower(self) -> Self:
        if self.max is not None and self.min > self.max:
            raise ValueError(f"'min' ({self.min:,}) is above 'max' ({self.max:,}). Swap them")
        return self


class BudgetSettings(Section):
    localities: LocalityCount | None = None
    """Act on this many localities. With no amount given, the recommendation vaccinates a tenth of
    the people, and another strategy takes as many as the priority set has."""
    people: int | None = Field(default=None, ge=1, le=MOST_PEOPLE)
    """Act on at most this many people: in whole localities, unless the measure is neutral."""
    doses: int | None = Field(default=None, ge=1, le=10 * MOST_PEOPLE)
    """Give out this many doses."""
    strategy: Strategy = "cascade"
    """The ranking that `control/budget.csv` follows."""
    include: tuple[str, ...] = ()
    """Localities, by id or name, that come first whatever their rank. They use the budget."""
    exclude: tuple[str, ...] = ()
    """Localities, by id or name, that are left out whatever their rank."""
    measure: Measure | None = None
    """What is done in the chosen localities. `neutral` is any other measure. By default it is
    vaccination for doses; else restriction or, in a campaign, neutral."""
    restriction: RestrictionSettings = RestrictionSettings()
    vaccination: VaccinationSettings = VaccinationSettings()
    neutral: NeutralSettings = NeutralSettings()
    lead_days: int | None = Field(default=None, ge=0, le=MOST_DAYS_AHEAD)
    """The days from the last count to the first dose. This, `starts` or `lasts_days` makes the list
    a campaign, which is ranked and scored by the cases of its own period."""
    starts: Day | None = None
    """Or the day of the first dose."""
    lasts_days: int | None = Field(default=None, ge=1, le=1100)
    """For how long the effect is counted, once it has begun; by default `forecast.days`."""
    rounds: int = Field(default=1, ge=1, le=12)
    """How often teams visit. Each visit costs `site_cost` and takes at least a dose a person, and
    the effect is counted from the last."""
    days_between_rounds: int = Field(default=14, ge=1, le=180)
    """From one visit to the next."""
    site_cost: float = Field(default=0, ge=0, le=10 * MOST_PEOPLE)
    """What it costs to open a locality, in the budget's unit."""
    least_lot: Amount = 0
    """The least that is worth sending to a locality that needs more, in the budget's unit."""
    reserve: float = Field(default=0, ge=0, lt=1)
    """The share of the budget that is held back."""
    regions: dict[str, RegionLimits] = Field(default={})
    """Floors and ceilings, as in `{North: {min: 50000, max: 200000}}`."""
    done: DoneSettings | None = None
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
    def own_unit(self) -> Unit:
        """That of the recommendation, which has a budget even where the study gives none."""
        if self.amount:
            return self.unit
        return "doses" if self.measure in (None, "vaccination") else "people"

    @property
    def is_campaign(self) -> bool:
        is_dated = any(key is not None for key in (self.lead_days, self.starts, self.lasts_days))
        return (
            is_dated
            or self.rounds > 1
            or (self.measure == "neutral" and self.neutral.delay_days > 0)
        )

    @property
    def taken(self) -> Measure:
        """The measure, with its default."""
        if self.doses:
            return "vaccination"
        return self.measure or ("neutral" if self.is_campaign else "restriction")

    @property
    def action(self) -> RestrictionSettings | VaccinationSettings | NeutralSettings:
        """The settings of the measure that is taken."""
        if self.taken == "neutral":
            return self.neutral
        return self.vaccination if self.taken == "vaccination" else self.restriction

    @property
    def course(self) -> int:
        """The doses that one person takes."""
        return max(self.vaccination.doses_per_person, self.rounds)

    @property
    def opening_cost(self) -> float:
        """Of a locality, over all rounds."""
        return self.site_cost * self.rounds

    def with_amount(self, unit: str, amount: int) -> Self:
        """Another budget. In another unit, it has none of the limits that are counted in this."""
        amounts = dict.fromkeys(UNITS) | {unit: amount}
        return self.model_copy(update=amounts | ({} if unit == self.own_unit else NO_LIMITS))

    @model_validator(mode="after")
    def _is_one_budget(self) -> Self:
        given = [unit for unit in UNITS if getattr(self, unit)]
        if len(given) > 1:
            raise ValueError(f"'{given[0]}' and '{given[1]}' are both given. Keep one")
        if self.doses and self.measure == "restriction":
            raise ValueError("a restriction takes no doses. Give 'localities' or 'people'")
        if self.doses and self.measure == "neutral" and self.neutral.effect:
            raise ValueError(
                "a neutral measure takes no doses. Give 'people', or `measure: vaccination`"
            )
        if self.lead_days is not None and self.starts:
            raise ValueError("'lead_days' and 'starts' are both given. Keep one")
        if self.localities and (self.site_cost or self.least_lot):
            raise ValueError("'site_cost' and 'least_lot' need a budget of 'people' or 'doses'")
        return self
