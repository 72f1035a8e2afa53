"""The study file's keys, with their defaults."""

from pathlib import Path
from typing import Any, Self

from pydantic import Field, TypeAdapter, ValidationInfo, field_validator, model_validator

from epiweave.core.calendars import Calendar
from epiweave.core.errors import InputError
from epiweave.study.bounds import MOST_DAYS, Seed
from epiweave.study.control import BudgetSettings, DoubtSettings
from epiweave.study.diseases import with_preset
from epiweave.study.folders import check_folder
from epiweave.study.forecast import ForecastSettings, RtSettings
from epiweave.study.hub import HubSettings
from epiweave.study.inputs import (
    CasesSettings,
    ContactsSettings,
    CountriesSettings,
    CovariatesSettings,
    Download,
    LinksSettings,
    LocalitiesSettings,
    MappingSettings,
    PopulationSettings,
    SimulationSettings,
)
from epiweave.study.model import ModelSettings
from epiweave.study.national import NationalSettings
from epiweave.study.network import NetworkSettings
from epiweave.study.report import Event, ReportSettings
from epiweave.study.section import Day, Section
from epiweave.study.several import with_whole_diseases
from epiweave.study.signals import SignalsSettings

# Each is four jobs and a part of the page. Weekly windows over 38 years stay within this.
MOST_WINDOWS = 2000


class WindowsSettings(Section):
    days: int = Field(default=20, ge=2, le=MOST_DAYS)
    """Window n holds the first n times this many days; the last one ends on `end`. A study may
    have 2,000 windows."""
    steps: int | None = Field(default=None, ge=2, le=MOST_DAYS)
    """The same in time steps, for weekly or monthly data; it overrides `days`."""
    sliding: int | None = Field(default=None, ge=2, le=MOST_DAYS)
    """Fit each window on its last this many time steps, not on all since `start`."""
    skip: int = Field(default=0, ge=0, le=MOST_DAYS)
    """Leave out this many of the earliest windows, but never the last. Their counts stay."""

    def interval(self, step_days: int) -> int:
        """The time steps from one window's end to the next."""
        return self.steps or max(2, Calendar.every(step_days).steps_nearest(self.days))

    def slices(self, length: int, step_days: int) -> list[slice]:
        """The time steps of each window, of so many in all. The last may be partial."""
        interval = self.interval(step_days)
        stops = [*range(interval * (1 + self.skip), length, interval), length]
        return [slice(max(0, stop - (self.sliding or stop)), stop) for stop in stops]

    def refuse_too_many(self, length: int, step_days: int) -> None:
        if (count := len(self.slices(length, step_days))) > MOST_WINDOWS:
            key, skip = "steps" if self.steps else "days", self.skip + count - MOST_WINDOWS
            raise InputError(
                f"The study's 'windows' cut its {length:,} dates into {count:,} windows; the limit "
                f"is {MOST_WINDOWS:,}. Raise `windows.{key}`, set a "
                f"later `start`, or set `windows.skip` to {skip} or more."
            )


class Study(Section):
    name: str = Field(min_length=1, max_length=200)
    """The study's name, shown on the map."""
    output: Path | None = None
    """Where results go, from the working directory; `results/<name>` if not given."""
    start: Day | None = None
    """The study's first day; the first day with a case if not given."""
    end: Day | None = None
    """The study's last day; the case file's last if not given."""
    disease: str | None = None
    """A preset's name, such as `cholera`. It sets the measure, its lead time and duration, and the
    generation time, where the study does not."""
    seed: Seed = 2020
    """Drives every random step."""
    simulated: bool = False
    """Label every output SIMULATED. A study with `simulation` always is."""
    downloads: tuple[Download, ...] = ()
    """Input files to fetch if they are not there."""
    cases: CasesSettings | None = None
    localities: LocalitiesSettings | None = None
    population: PopulationSettings | None = None
    mapping: MappingSettings | None = None
    links: LinksSettings | None = None
    covariates: CovariatesSettings | None = None
    contacts: ContactsSettings | None = None
    simulation: SimulationSettings | None = None
    countries: CountriesSettings | None = None
    windows: WindowsSettings = WindowsSettings()
    model: ModelSettings = ModelSettings()
    signals: SignalsSettings = SignalsSettings()
    forecast: ForecastSettings = ForecastSettings()
    hub: HubSettings = HubSettings()
    """The names and dates in `forecast/hub.csv`."""
    rt: RtSettings = RtSettings()
    network: NetworkSettings = NetworkSettings()
    doubt: DoubtSettings = DoubtSettings()
    budget: BudgetSettings = BudgetSettings()
    national: NationalSettings = NationalSettings()
    events: tuple[Event, ...] = ()
    """Dated events, such as lockdowns, which are marked on time plots."""
    report: ReportSettings = ReportSettings()
    diseases: dict[str, Any] = {}  # noqa: RUF012 (pydantic copies it)
    """Several diseases in one run, as `{measles: {cases: {where: {disease: Measles}}}, ...}`. Each
    takes the keys above, and its own in their place. Its results go to `<output>/<name>/`."""

    @property
    def folder(self) -> Path:
        """Where results go."""
        return (self.output or Path("results", self.name)).expanduser()

    @property
    def each_disease(self) -> dict[str, "Study"]:
        """By name, the study of each disease in its folder; or else this one, with no name."""
        return {
            name: own.model_copy(update={"output": self.folder / name})
            for name, own in self.diseases.items()
        } or {"": self}

    @property
    def is_simulated(self) -> bool:
        in_part = any(each.is_simulated for each in self.diseases.values())
        return self.simulated or self.simulation is not None or in_part

    @property
    def has_groups(self) -> bool:
        return bool(self.cases and self.cases.group)

    @property
    def has_census(self) -> bool:
        """Whether populations come by age group or by date."""
        return self.has_groups or bool(self.population and self.population.date)

    @property
    def input_files(self) -> list[Path]:
        """Every file that is read into `inputs/`, or by a study of countries."""
        if self.countries:
            return [self.countries.path, self.countries.populations]
        tables = (self.population, self.mapping, self.links, self.covariates, self.contacts)
        paths = self.cases.files if self.cases else []
        paths += [each.path for each in (self.localities, *tables, self.budget.done) if each]
        return paths + (self.localities.sidecars if self.localities else [])

    @property
    def pending_downloads(self) -> list[Download]:
        wanted = (each for study in self.each_disease.values() for each in study.downloads)
        return list({each.path: each for each in wanted if not each.path.is_file()}.values())

    @model_validator(mode="before")
    @classmethod
    def _takes_what_is_implied(cls, given: Any, info: ValidationInfo) -> Any:
        if isinstance(given, dict) and given.get("diseases"):
            return with_whole_diseases(given, stored=bool((info.context or {}).get("stored")))
        return with_preset(given) if isinstance(given, dict) and given.get("disease") else given

    @field_validator("diseases")
    @classmethod
    def _each_is_a_study(cls, given: dict[str, Any], info: ValidationInfo) -> dict[str, "Study"]:
        """Not by the field's type: a program that walks the study's keys would never end."""
        return given and TypeAdapter(dict[str, Study]).validate_python(given, context=info.context)

    @field_validator("name")
    @classmethod
    def _name_is_printable(cls, name: str) -> str:
        if any(character < " " for character in name):
            raise ValueError("keep the name to one line")
        return name

    @model_validator(mode="after")
    def _has_one_source_of_counts(self) -> Self:
        if self.diseases:
            return self
        if self.countries:
            for key in (
                "cases",
                "localities",
                "population",
                "mapping",
                "simulation",
                "start",
                "end",
            ):
                if getattr(self, key):
                    raise ValueError(f"a study of 'countries' does not use '{key}'. Remove one")
        elif self.simulation is None:
            for key in ("cases", "localities"):
                if getattr(self, key) is None:
                    raise ValueError(f"'{key}' is missing. Add `{key}: {{path: FILE}}`")
        elif self.cases or self.localities:
            raise ValueError("give either 'simulation', or 'cases' and 'localities', not both")
        elif not (self.start and self.end):
            raise ValueError("a simulation needs 'start' and 'end'")
        return self

    @model_validator(mode="after")
    def _model_and_files_match(self) -> Self:
        if self.model.coupling != "distance" and not self.links:
            raise ValueError(f"`coupling: {self.model.coupling}` needs `links: {{path: FILE}}`")
        if self.model.coupling == "hops" and self.links and self.links.date:
            raise ValueError("`coupling: hops` needs one adjacency. Remove `links.date`")
        if self.model.columns and not self.covariates:
            key = "covariates" if self.model.covariates else "offsets"
            raise ValueError(f"`model.{key}` needs `covariates: {{path: FILE}}`")
        if self.covariates and not self.model.columns:
            raise ValueError(
                "'covariates' would go unused. Say where each acts, as in "
                "`model: {covariates: {lockdown: [within, between]}}`"
            )
        return self

    @model_validator(mode="after")
    def _groups_are_whole(self) -> Self:
        if self.has_groups and not (self.population and self.population.group):
            raise ValueError("`cases.group` needs `population: {path: FILE, group: COLUMN}`")
        if self.has_groups and self.model.mixing == "contacts" and not self.contacts:
            raise ValueError(
                "`cases.group` needs `contacts: {path: FILE}`, or `model: {mixing: homogeneous}`"
            )
        if not self.has_groups and (self.contacts or self.budget.severity):
            key = "contacts" if self.contacts else "budget.severity"
            raise ValueError(f"'{key}' would go unused. Name the age groups with `cases.group`")
        return self

    @model_validator(mode="after")
    def _period_runs_forward(self) -> Self:
        if self.start and self.end and self.end < self.start:
            raise ValueError(f"'end' ({self.end}) is before 'start' ({self.start}). Swap them")
        return self

    @model_validator(mode="after")
    def _folder_is_usable(self, info: ValidationInfo) -> Self:
        check_folder(self.name, self.output, stored=bool((info.context or {}).get("stored")))
        return self
