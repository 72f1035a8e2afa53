"""An output folder, read file by file as the checks ask for it."""

from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from epiweave.audit.findings import Unusable
from epiweave.audit.reading import (
    parse_column,
    read_json,
    read_record,
    read_result,
    read_rows,
    read_table,
)
from epiweave.audit.records import FitRecord, Manifest, Settings
from epiweave.catalogue import Language
from epiweave.core.arrays import Floats
from epiweave.core.errors import InputError
from epiweave.store.catalogue import read_catalogue
from epiweave.store.layout import Layout, ResultFile, WindowLayout

RATES = ("lambda", "phi", "nu")
UNCERTAINTY_COLUMNS = ("draws_share", "backbones_share", "rank_low", "rank_high")
COMPARATORS = (
    "betweenness",
    "degree",
    "strength",
    "population",
    "recent_cases",
    "random",
    "impact",
)
STEP_DAYS = {"day": 1, "week": 7, "fortnight": 14, "month": 365.25 / 12}


class Output:
    """The folder of a whole run."""

    is_whole = True
    hashed_in = Layout.manifest.path

    def __init__(self, root: Path) -> None:
        self.files = Layout(root)
        if not any(path.exists() for path in (self.files.manifest, self.files.counts)):
            raise InputError(
                f"{root} holds no results: it has neither manifest.json nor inputs/counts.csv. "
                "Give a study's output folder, such as results/<name>."
            )

    def table(self, file: ResultFile) -> pd.DataFrame:
        return read_result(self.files.locate(file), file)

    @cached_property
    def signals(self) -> pd.DataFrame:
        """The longest table by far, and one that many checks need."""
        return self.table(Layout.signals)

    @cached_property
    def manifest(self) -> Manifest:
        return read_record(self.files.manifest, Manifest)

    @property
    def study(self) -> Settings:
        return self.manifest.study

    @cached_property
    def localities(self) -> pd.DataFrame:
        """Indexed by id."""
        numbers = ["population", "lon", "lat"]
        table = self.table(Layout.localities).set_index("locality")
        if table.empty or table.index.has_duplicates or table[numbers].isna().any(axis=None):
            raise Unusable(self.files.localities, "is empty, repeats an id or has a blank")
        return table

    @property
    def ids(self) -> pd.Index:
        return self.localities.index

    @cached_property
    def counts(self) -> pd.DataFrame:
        """A row for each date and a column for each locality. NaN is a missing count."""
        path = self.files.counts
        header, rows = read_rows(path)
        if header != ["date", *self.ids]:
            raise Unusable(path, "its columns are not 'date' and the ids of inputs/localities.csv")
        columns = [
            parse_column(cells, float, name, path)
            for name, *cells in islice(zip(header, *rows, strict=True), 1, None)
        ]
        values = np.column_stack(columns)
        if ((values < 0) | np.isinf(values) | (values > np.floor(values))).any():
            raise Unusable(path, "has a count that is negative or not whole")
        dates = pd.to_datetime([row[0] for row in rows], format="%Y-%m-%d", errors="coerce")
        if dates.empty or dates.hasnans or not _step_of(dates):
            raise Unusable(path, "its dates do not follow each other by one time step")
        return pd.DataFrame(values, dates, self.ids)

    @cached_property
    def links(self) -> pd.DataFrame:
        return self.table(Layout.links)

    @cached_property
    def covariates(self) -> dict[str, Floats]:
        """Each is shaped like the counts."""
        if not (names := self.study.model.columns):
            return {}
        table = read_table(self.files.covariates, dict.fromkeys(names, float))
        days = self.counts.index.strftime("%Y-%m-%d")
        cells = pd.MultiIndex.from_product([days, self.ids], names=["date", "locality"])
        keys = [key for key in cells.names if key in table]
        grid = cells.to_frame(index=False).merge(table, "left" if keys else "cross", keys or None)
        return {name: grid[name].to_numpy().reshape(self.counts.shape) for name in names}

    @property
    def has_advice(self) -> bool:
        """The first release made no recommendation."""
        table = self.files.recommended_table
        return table.name in self.manifest.files or table.exists()

    @property
    def tells_doses(self) -> bool:
        """Earlier releases' lists gave none, and their hand-outs were laid out otherwise."""
        return self.has_advice and "doses" in self.recommended

    def doses_for(self, people: Any) -> Any:
        """What whole localities of so many people take. One without people counts as one person."""
        vaccination = self.study.budget.vaccination
        courses = np.ceil((np.maximum(people, 1) * vaccination.uptake).round(6))
        return np.ceil((courses / (1 - vaccination.wastage)).round(6)) * self.study.budget.course

    @cached_property
    def language(self) -> Language:
        """That of the hand-outs, from the copy of the study's catalogue."""
        is_reworded = self.study.report.catalogue or self.study.report.language != "en"
        try:
            return read_catalogue(self.files.catalogue if is_reworded else None)
        except InputError:
            raise Unusable(self.files.catalogue, "is missing, or is no catalogue") from None

    @cached_property
    def fingerprint(self) -> str:
        return read_json(self.files.fingerprint)["fingerprint"]

    def lists(self, path: Path) -> bool:
        return path.relative_to(self.files.root).as_posix() in self.manifest.files

    @staticmethod
    def is_inside(name: str) -> bool:
        return not Path(name).anchor and ".." not in Path(name).parts

    def is_hidden(self, counts: Any) -> Any:
        return (counts > 0) & (counts < self.study.report.hide_counts_below)

    def shown(self, counts: Any) -> Floats:
        """With blanks for those that the study hides."""
        return np.where(self.is_hidden(counts), np.nan, counts)

    @cached_property
    def recommended(self) -> pd.DataFrame:
        return self.table(Layout.recommended_table)

    @cached_property
    def priority(self) -> pd.DataFrame:
        return self.table(Layout.priority_table)

    @cached_property
    def step(self) -> str:
        return _step_of(pd.DatetimeIndex(self.counts.index))

    @property
    def step_days(self) -> float:
        return STEP_DAYS[self.step]

    @property
    def interval(self) -> int:
        """The time steps from one window's end to the next."""
        settings = self.study.windows
        return settings.steps or max(2, round(settings.days / self.step_days))

    @property
    def window_count(self) -> int:
        return max(1, -(-len(self.counts) // self.interval) - self.study.windows.skip)

    @property
    def model_inputs(self) -> list[Path]:
        """The files under inputs/ that a fit rests on."""
        files = self.files
        optional = [files.covariates, files.census, files.group_counts, files.contacts]
        listed = [
            p for p in optional if p.relative_to(files.root).as_posix() in self.manifest.files
        ]
        return [files.counts, *self.geography, *listed]

    @property
    def geography(self) -> list[Path]:
        """The files that w rests on."""
        links = [] if self.study.model.coupling == "distance" else [self.files.links]
        return [self.files.localities, *links]


def _step_of(dates: pd.DatetimeIndex) -> str:
    """Empty if the dates keep to none."""
    gaps = set(dates.diff()[1:].days)
    if gaps and dates.equals(pd.date_range(dates[0], dates[-1], freq="MS")):
        return "month"
    return next((step for step, days in STEP_DAYS.items() if gaps <= {days}), "")


class OutputWindow:
    def __init__(self, output: Output, number: int) -> None:
        self.output, self.number = output, number
        self.files = output.files.window(number)
        stop = min((number + output.study.windows.skip) * output.interval, len(output.counts))
        self.steps = slice(max(0, stop - (output.study.windows.sliding or stop)), stop)
        self.counts = output.counts.iloc[self.steps]

    @cached_property
    def recent(self) -> pd.DataFrame:
        """The counts of the last interval."""
        return self.output.counts.iloc[: self.steps.stop].tail(self.output.interval)

    @cached_property
    def population(self) -> Floats:
        """On the window's last day."""
        output, table = self.output, self.output.localities
        if output.files.census in output.model_inputs:
            table = output.table(Layout.census)
        if "date" in table:
            day = max(f"{self.counts.index[-1]:%Y-%m-%d}", table["date"].min())
            table = table[table["date"] == table["date"][table["date"] <= day].max()]
        return table.groupby("locality")["population"].sum()[output.ids].to_numpy(float)

    @cached_property
    def fit(self) -> FitRecord:
        if not self.output.is_whole:  # Any files here are an earlier run's.
            return FitRecord.unfitted(self.number, self.counts)
        return read_record(self.files.fit, FitRecord)

    @cached_property
    def coefficients(self) -> pd.DataFrame:
        return self.table(WindowLayout.coefficients)

    @cached_property
    def rates(self) -> pd.DataFrame:
        return self.table(WindowLayout.rates)

    @cached_property
    def components(self) -> pd.DataFrame:
        return self.table(WindowLayout.components)

    @cached_property
    def edges(self) -> pd.DataFrame:
        table = self.table(WindowLayout.edges)
        ends = table[["source", "target"]]
        faulty = ~ends.isin(set(self.output.ids)).all(axis=1) | ends.duplicated()
        faulty |= (table["source"] == table["target"]) | ~table["weight"].between(
            0, np.inf, "neither"
        )
        if faulty.any():
            raise Unusable(
                self.files.edges,
                f"row {faulty.argmax() + 1} is not a new edge of positive weight between two of "
                "the localities",
            )
        return table

    @cached_property
    def ranking(self) -> pd.DataFrame:
        table = self.table(WindowLayout.ranking)
        if len(table) and sorted(table["locality"]) != sorted(self.output.ids):
            raise Unusable(self.files.ranking, "does not hold each locality once")
        return table

    @cached_property
    def communities(self) -> pd.DataFrame:
        return self.table(WindowLayout.communities)

    @cached_property
    def topology(self) -> dict[str, Any]:
        return read_json(self.files.topology)

    def table(self, file: ResultFile) -> pd.DataFrame:
        if not self.output.is_whole:
            return pd.DataFrame(columns=list(file.columns))
        return read_result(self.files.locate(file), file)
