"""The `national` section of the study file."""

from itertools import pairwise
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import AfterValidator, Field, field_validator, model_validator

from epiweave.study.national_agents import AgentsSettings
from epiweave.study.section import Day, Section, overlay

Model = Literal["steir", "iterations", "seirs", "seir", "agents"]
FORECASTING = ("steir", "iterations", "agents")
MOST_SCENARIOS = 100


def _in_order(days: tuple[Any, ...]) -> tuple[Any, ...]:
    if any(later <= earlier for earlier, later in pairwise(days)):
        raise ValueError("list the dates in order, each once")
    return days


Period = Annotated[float, Field(ge=1, le=100)]
Days = Annotated[tuple[Day, ...], AfterValidator(_in_order)]


class ArrivalsSettings(Section):
    per_day: float = Field(ge=0, le=1e7)
    """People who arrive from abroad each day; 0 for closed borders."""
    infected_share: float = Field(ge=0, le=1)
    """The share of them who are infected."""
    start: Day | None = None
    """The first day with arrivals; the series' first if not given."""


class SteirSettings(Section):
    fit_to: Literal["weekly", "cumulative"] = "weekly"
    """Least squares on the square roots of 7-day sums, or on the cumulative count."""
    phases: int | None = Field(default=None, ge=1, le=30)
    """The number of phases, with fitted breakpoints; chosen by BIC if not given."""
    breakpoints: Days | None = None
    """The days on which a new phase begins; fitted if not given."""
    exposed_per_case: float | None = Field(default=None, ge=0, le=1000)
    """People exposed on the first day, for each case reported on it; fitted if not given."""
    incubation_days: Period = 5.2
    """The mean time from exposure to being infectious and reported."""
    infectious_days: Period = 20.0
    """The mean time from then to recovery or death."""
    solver: Literal["rk4", "euler"] = "rk4"
    """The solver, with a step of one day."""
    horizon_days: int = Field(default=50, ge=1, le=730)
    """How far the scenarios run."""
    future_rates: tuple[Annotated[float, Field(ge=0, le=20)], ...] = Field(
        default=(1.1, 1.4, 1.7, 2.0), max_length=MOST_SCENARIOS
    )
    """The reproduction numbers to try after the last fitted day."""
    travel_factors: tuple[Annotated[float, Field(ge=0, le=10_000)], ...] = Field(
        default=(2.0, 3.0, 4.0), max_length=MOST_SCENARIOS
    )
    """The multiples of the last arrivals to try after the last fitted day."""

    @model_validator(mode="after")
    def _phases_are_given_once(self) -> Self:
        if self.phases and self.breakpoints is not None:
            raise ValueError("give 'phases' or 'breakpoints', not both. Set one to null")
        return self


class IterationsSettings(Section):
    window_days: int = Field(default=14, ge=1, le=365)
    """The days over which growth is averaged (m)."""
    fatality: float = Field(default=0.04, ge=0, le=1)
    """The share of cases who die (p)."""
    recovery_days: int = Field(default=20, ge=1, le=365)
    """The days from report to recovery (h)."""
    death_days: int = Field(default=24, ge=1, le=365)
    """The days from report to death (d)."""
    horizon_days: int = Field(default=14, ge=1, le=90)
    """How far the forecast runs."""


class SeirsSettings(Section):
    immunity_years: tuple[Annotated[float, Field(ge=0.02, le=20)], ...] = Field(
        default=(1.0, 2.4, 3.0), min_length=1, max_length=MOST_SCENARIOS
    )
    """The periods of immunity to try."""
    years: int = Field(default=15, ge=1, le=100)
    """How far each runs."""
    growth_rate: float | None = Field(default=None, gt=0, le=1)
    """The early growth of cases, per day; fitted to the series if not given."""
    incubation_days: Period = 5.2
    """The mean time from exposure to being infectious."""
    infectious_days: Period = 24.7
    """The mean time from then to recovery."""
    fatality: float = Field(default=0.0138, ge=0, le=1)
    """Deaths from the disease, for each recovery."""
    birth_rate: float = Field(default=4.6e-5, ge=0, le=1e-3)
    """Births a day, per head."""
    death_rate: float = Field(default=3.8e-5, ge=0, le=1e-3)
    """Deaths a day from other causes, per head."""


class SeirSettings(Section):
    stage_ends: Annotated[Days, Field(min_length=2, max_length=2)] | None = None
    """The last days of the two stages; 14 weeks each from the first case if not given."""
    incubation_days: Period = 5.2
    """The mean time from exposure to being infectious and reported."""
    infectious_days: Period = 10.0
    """The mean time from then to recovery."""
    other_periods: tuple[tuple[Period, Period], ...] = Field(
        default=((2.0, 3.0), (5.2, 20.0), (14.0, 30.0)), max_length=MOST_SCENARIOS
    )
    """Other pairs of those two periods, to show how R0 moves with them."""
    death_rate: float = Field(default=3.8e-5, ge=0, le=1e-3)
    """Births a day, and deaths, per head."""


# The calendar and values of the papers on Lebanon in 2020.
LEBANON: dict[str, Any] = {
    "fit_until": "2020-06-30",
    "held_out_days": 19,
    "arrivals": {"per_day": 174.6, "infected_share": 0.0377, "start": "2020-04-08"},
    "steir": {
        "fit_to": "cumulative",
        "breakpoints": ["2020-03-24", "2020-05-26"],
        "exposed_per_case": 12,
    },
    "seir": {"stage_ends": ["2020-05-29", "2020-09-07"]},
    "agents": {
        "calibration_days": 131,
        "contact_changes": ["2020-03-15", "2020-05-25"],
        "relaxation": {"start": "2020-07-01"},
        "measures_from": "2020-08-01",
        "borders_close": "2020-08-18",
        "horizon_days": 61,
        "mechanisms": {"household_size": 4},
    },
}


class NationalSettings(Section):
    models: tuple[Model, ...] = get_args(Model)
    """The national models to run; `[]` for none."""
    preset: Literal["lebanon"] | None = None
    """`lebanon` fills in the dates and values of the papers on Lebanon; keys given still win."""
    population: float | None = Field(default=None, ge=1, le=1e11)
    """The country's population; the sum over the localities if not given."""
    fit_until: Day | None = None
    """The last day that the forecasting models see; the series' last if not given."""
    held_out_days: int = Field(default=20, ge=1, le=365)
    """Forecasts are checked on this many days: those after `fit_until`, or the series' last."""
    arrivals: ArrivalsSettings | None = None
    """Travellers from abroad; taken from the locality model's travel term if not given."""
    steir: SteirSettings = SteirSettings()
    iterations: IterationsSettings = IterationsSettings()
    seirs: SeirsSettings = SeirsSettings()
    seir: SeirSettings = SeirSettings()
    agents: AgentsSettings = AgentsSettings()

    @model_validator(mode="before")
    @classmethod
    def _fill_from_preset(cls, given: Any) -> Any:
        if isinstance(given, dict) and given.get("preset") == "lebanon":
            own = given.get("steir")
            if isinstance(own, dict) and own.get("phases"):
                given = given | {"steir": {"breakpoints": None} | own}
            return overlay(LEBANON, given)
        return given

    @field_validator("models")
    @classmethod
    def _each_model_once(cls, models: tuple[Model, ...]) -> tuple[Model, ...]:
        return tuple(dict.fromkeys(models))
