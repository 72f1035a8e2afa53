"""The sections of the study file that name its inputs, or simulate them."""

import glob
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, ValidationInfo, field_validator, model_validator

from epiweave.study.bounds import MOST_DAYS
from epiweave.study.case_files import files_at, locate_cases
from epiweave.study.section import InputFile, Section, locate

Form = Literal["long", "dates_across", "localities_across", "line_list"]
DateOrder = Literal["day_first", "month_first", "year_first"]
TimeStep = Literal["day", "week", "fortnight", "month"]
WeekSystem = Literal["iso", "mmwr", "tuesday", "wednesday", "thursday", "saturday"]
Suppressed = Literal["missing", "zero", "low", "middle", "high"]


class NamedFile(Section):
    path: InputFile
    """The file, looked for beside the study file and then in the working directory."""


class TableOptions(Section):
    sheet: str | tuple[str, ...] | None = None
    """The sheet of a workbook, or the layer of a GeoPackage. Needed only if several could be it.
    Only cases may have a list."""
    encoding: str | None = None
    """The text's encoding, such as `cp1256`; detected if not given."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark. Needed only if the file leaves `1.234` open."""
    where: dict[str, str | tuple[str, ...]] = {}  # noqa: RUF012 (pydantic copies it)
    """Read only the rows that have these values, as in `{status: [confirmed, probable]}`."""
    where_not: dict[str, str | tuple[str, ...]] = {}  # noqa: RUF012
    """Leave out the rows that have these values, as in `{location: US}`."""

    @field_validator("encoding")
    @classmethod
    def _encoding_exists(cls, encoding: str | None) -> str | None:
        try:
            b"text".decode(encoding or "ascii", "ignore")
        except (LookupError, ValueError):
            raise ValueError(f"'{encoding}' is no encoding. Try utf-8, cp1252 or cp1256") from None
        return encoding


class DatedOptions(TableOptions):
    date: str | None = None
    """The column of dates; detected if not given."""
    date_order: DateOrder | None = None
    """How to read `03/04/2020`. Needed only if no date in the file settles it."""
    locality: str | None = None
    """The column of locality ids or names; detected if not given."""


class CasesOptions(DatedOptions):
    within: str | None = None
    """The column of provinces that tells localities of one name apart, or that has the first part
    of their codes; detected if not given."""
    lon: str | None = None
    """Where no column names the localities, that of longitudes; detected if not given."""
    lat: str | None = None
    """Where no column names the localities, that of latitudes; detected if not given."""
    crs: str | None = None
    """The coordinate system of those, such as `EPSG:32636`; degrees if not given."""
    count: str | tuple[str, ...] | None = None
    """The column of counts, or the words beside the dates or places in a header; detected if not
    given. Several are added up."""
    case_id: str | None = None
    """In a line list, the column that names each case; detected if not given."""
    group: str | None = None
    """The column of age groups. It needs `population.group`, and `contacts` or `model.mixing`."""
    report_date: str | None = None
    """The column that says when each case or count became known. The last dates' counts are then
    completed by a nowcast."""
    form: Form | None = None
    """The table's shape; detected if not given. A line list has a row for each case."""
    cumulative: bool | None = None
    """Whether the counts are cumulative counts; detected where that is plain."""
    restarts: bool | None = None
    """Whether cumulative counts start again each year or season; detected if not given."""
    rolling: int | None = Field(default=None, ge=1, le=366)
    """Each count is the sum of the last so many time steps; detected where that is plain."""
    step: TimeStep | None = None
    """The time step; detected from the dates if not given."""
    weeks: WeekSystem | None = None
    """How weeks are numbered: from Monday (ISO), from Sunday (MMWR), or from another day; detected
    if not given."""
    year: str | None = None
    """For weeks or months without a year: the first one's year, or the column of years."""
    dated_by: Literal["first_day", "last_day"] | None = None
    """Which of its days a week's date is. If the heading does not say, a Friday or a Saturday is
    the last, and any other the first."""
    missing: tuple[str, ...] = ()
    """How the file writes a count that is unknown, such as `["", NA]`. These are not zeros."""
    zero: tuple[str, ...] = ()
    """How else the file writes no cases, such as `["", "-"]`."""
    absent: Literal["zero", "missing"] | None = None
    """What it means that a date and locality have no row. If not given it is zero, unless the file
    writes its zeros."""
    suppressed: Suppressed | None = None
    """What `<5` becomes: `missing`, `zero`, `low` (1), `middle` (2) or `high` (4)."""
    repeated: Literal["sum", "first", "last"] | None = None
    """For rows of one date and locality, or of one case id, that the file does not explain: add
    them up, or keep only the first or the last."""
    overlap: Literal["revision", "addition"] | None = None
    """What it means that a later file or sheet repeats a period. If not given it is a revision,
    unless the two are too unlike."""
    unmatched: Literal["refuse", "drop", "nearest"] = "refuse"
    """`drop` leaves out, and records, the cases of places that are not among the localities.
    `nearest` gives a point that lies in no outline to the nearest locality."""
    dumps: Literal["keep", "spread"] = "keep"
    """`spread` shares a backlog among the days before it, within its interval."""
    whole_period: bool = False
    """Without `start` and `end`, cover all the file's dates: also those before the first case, and
    those that only the rows left out by `where` have. Under `diseases` it is on by default."""
    set_aside: int = Field(default=0, ge=0, le=MOST_DAYS)
    """Leave out the last so many time steps, as their counts are still arriving."""
    silent_days: Literal["keep", "missing", "spread"] = "keep"
    """Days on which nobody reported: zeros, unknown, or given a share of the next report."""


class CaseFiles(Section):
    path: Path | tuple[Path, ...]
    """The file, a folder, a pattern such as `week_*.csv`, or a list of these with the latest last.
    It is looked for beside the study file and then in the working directory."""

    @field_validator("path", mode="wrap")
    @classmethod
    def _one_or_several(cls, given: Any, _: Any, info: ValidationInfo) -> Any:
        """Pydantic would report the fault of each alternative."""
        paths = given if isinstance(given, list | tuple) else [given]
        if not paths or not all(isinstance(path, str | int | Path) for path in paths):
            raise ValueError("give a file, a folder, a pattern, or a list of them")
        found = tuple(locate_cases(Path(str(path)), info) for path in paths)
        return found if paths is given else found[0]

    @property
    def paths(self) -> tuple[Path, ...]:
        return self.path if isinstance(self.path, tuple) else (self.path,)

    @property
    def files(self) -> list[Path]:
        """The files that are there now."""
        return list(dict.fromkeys(file for path in self.paths for file in files_at(path)))


class CasesSettings(CasesOptions, CaseFiles):
    """A table of cases, or several that are one series: CSV, gzip, zip, Excel or Parquet."""


class PopulationOptions(TableOptions):
    locality: str | None = None
    """The column of locality ids; detected if not given."""
    within: str | None = None
    """The column of provinces that tells localities of one name apart; detected if not given."""
    population: str | None = None
    """The column of populations; detected if not given."""


class CensusOptions(PopulationOptions):
    group: str | None = None
    """The column of age groups, which are those of `cases.group`."""
    date: str | None = None
    """The column of dates or years, if populations change. Each holds until the next."""
    date_order: DateOrder | None = None
    """How to read `03/04/2020`. Needed only if no date in the file settles it."""


class PopulationSettings(CensusOptions, NamedFile):
    """A table of populations, by age group, by date, or for localities whose file has none."""


class LocalitiesOptions(PopulationOptions):
    name: str | None = None
    """The column of names; detected if not given."""
    region: str | None = None
    """The column of regions; detected where one is headed so. `""` reads none."""
    lon: str | None = None
    """In a table of points, the column of longitudes or eastings; detected if not given."""
    lat: str | None = None
    """In a table of points, the column of latitudes or northings; detected if not given."""
    crs: str | None = None
    """The coordinate system, such as `EPSG:32636`; the file's own, or degrees, if not given."""
    repeated: Literal["refuse", "merge"] = "refuse"
    """`merge` takes the rows of one id as parts of one locality."""
    incomplete: Literal["refuse", "drop"] = "refuse"
    """`drop` leaves out, and records, localities that lack a position or a population."""


class LocalitiesSettings(LocalitiesOptions, NamedFile):
    """GeoJSON, a shapefile, a GeoPackage or a table of points."""

    @property
    def sidecars(self) -> list[Path]:
        """A shapefile's attributes, index, coordinate system and encoding lie in other files."""
        if self.path.suffix.lower() != ".shp":
            return []
        endings = (".dbf", ".shx", ".prj", ".cpg")
        beside = sorted(self.path.parent.glob(f"{glob.escape(self.path.stem)}.???"))
        return [path for path in beside if path.suffix.lower() in endings]


class MappingSettings(TableOptions, NamedFile):
    """A table of `from` and `to`, which merges, renames or leaves out localities."""


class LinksOptions(TableOptions):
    date: str | None = None
    """In a list, the column of dates, if links change. Each date's links hold until the next."""
    date_order: DateOrder | None = None
    """How to read `03/04/2020`. Needed only if no date in the file settles it."""


class LinksSettings(LinksOptions, NamedFile):
    """A table of `source`, `target` and, for mobility, `weight`; or a matrix, a row a source."""


class ContactsSettings(TableOptions, NamedFile):
    """A square table: the contacts that a person of the row's group has with the column's."""


class CovariatesSettings(DatedOptions, NamedFile):
    """A table with `date`, `locality` or both, and a column for each covariate and offset."""


class DoneOptions(DatedOptions):
    people: str | None = None
    """The column of the people reached; detected if not given."""
    lasts_days: int | None = Field(default=None, ge=1, le=36_500)
    """For how long an earlier campaign counts: by default 3 years for a vaccine, and else as long
    as the new one."""


class DoneSettings(DoneOptions, NamedFile):
    """A table of earlier campaigns: `locality`, `date` and `people` reached."""

    @model_validator(mode="before")
    @classmethod
    def _may_be_a_path(cls, given: Any) -> Any:
        return {"path": given} if isinstance(given, str | Path) else given


def _promise(path: Path, info: ValidationInfo) -> Path:
    """Let the sections that follow name this file, though it may not be there yet."""
    context = {} if info.context is None else info.context
    place = (context.get("folder", Path()) / path.expanduser()).resolve()
    if set(str(place)) & set("{}") or place.is_dir():
        raise ValueError(f"'{place}' is a folder, or has braces. Give a file's path without them")
    context.setdefault("promised", set()).add(place)
    return place


class Download(Section):
    path: Annotated[Path, AfterValidator(_promise)]
    """Where the file goes, from the study file's folder. A file that is there is kept."""
    url: str | None = Field(default=None, pattern=r"^(https?|file)://")
    """The address to fetch."""
    package: str | None = Field(default=None, pattern=r"^\w[\w.-]*==\w[\w.]*$")
    """Or a Python wheel, as `name==version`, which pip fetches and does not install."""
    member: str | None = None
    """The file to take out, if what is fetched is a zip or a wheel."""
    sha256: str | None = Field(default=None, pattern=r"^[0-9a-fA-F]{64}$")
    """The checksum that the fetched file must have."""

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if bool(self.url) == bool(self.package) or (self.package and not self.member):
            raise ValueError("give either 'url', or 'package' and 'member'")
        return self


class CountriesSettings(Section):
    path: InputFile
    """JHU CSSE's global confirmed series. Its lookup table of populations must lie beside it."""

    @property
    def populations(self) -> Path:
        return self.path.with_name("UID_ISO_FIPS_LookUp_Table.csv")

    @model_validator(mode="after")
    def _has_populations(self, info: ValidationInfo) -> Self:
        locate(self.populations, info)
        return self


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
    imports: float = Field(default=12.0, ge=0, le=1e7)
    """Infections caught abroad, on an average day."""
    detection: float = Field(default=0.3, gt=0, le=1)
    """The share of infections that are ever reported."""
    extra_days: int = Field(default=0, ge=0, le=10_000)
    """Days to simulate past `end`, which change no earlier day and enter no fit."""

    @model_validator(mode="after")
    def _every_locality_is_inhabited(self) -> Self:
        if self.population < self.localities:
            raise ValueError("'population' is below 'localities'. Allow a person for each")
        return self
