"""The counts as the model sees them, and the windows that they are cut into."""

from dataclasses import dataclass, field, replace
from typing import Protocol

import numpy as np
import pandas as pd

from epiweave.core.arrays import Bools, Floats
from epiweave.core.calendars import Calendar
from epiweave.core.errors import InputError


class Windows(Protocol):
    """A study's `windows`."""

    def interval(self, step_days: int) -> int: ...

    def slices(self, length: int, step_days: int) -> list[slice]: ...


@dataclass(frozen=True)
class Groups:
    """Age groups, the youngest first."""

    labels: tuple[str, ...]
    counts: Floats
    """By date, locality and group. A case of unknown age is only in the panel's counts."""
    contacts: Floats | None = None
    """Those that one person of the row's group has with people of the column's."""


def in_force(table: pd.DataFrame, day: pd.Timestamp) -> pd.DataFrame:
    """A dated table's rows hold until its next date, and its first ones also before."""
    if "date" not in table:
        return table
    dates = table["date"]
    return table[dates == dates[dates <= max(day, dates.min())].max()].drop(columns="date")


def _until(table: pd.DataFrame | None, dates: pd.DatetimeIndex) -> pd.DataFrame | None:
    if table is None or "date" not in table or dates.empty:
        return table
    return table[table["date"] <= max(dates[-1], table["date"].min())]


@dataclass(frozen=True)
class Panel:
    dates: pd.DatetimeIndex
    """One for each day, week, fortnight or month, with none left out."""
    counts: Floats
    """A row for each date and a column for each locality. NaN is a missing count."""
    localities: pd.DataFrame
    """The columns locality, name, population, lon and lat, in the order of `counts`. Populations
    are those of the last date. Some studies add `region`, and the people `reached` by campaigns."""
    covariates: dict[str, Floats] = field(default_factory=dict)
    """Each shaped like `counts`, or with one row or one column where it is the same for all."""
    links: pd.DataFrame | None = None
    """Mobility or adjacency: the columns source, target and weight; and date, if they change."""
    groups: Groups | None = None
    census: pd.DataFrame | None = None
    """Populations by date, by group or by both: a row for each date, locality and group in turn."""
    silences: Bools | None = None
    """Shaped like `counts`: the zeros that probably stand for no report."""

    @property
    def calendar(self) -> Calendar:
        return Calendar.of(self.dates)

    @property
    def step_days(self) -> int:
        return self.calendar.step_days

    @property
    def ids(self) -> pd.Index:
        return pd.Index(self.localities["locality"])

    @property
    def population(self) -> Floats:
        return self.localities["population"].to_numpy(float)

    @property
    def regions(self) -> tuple[pd.Index, Floats]:
        """Their names in order, and by locality and region 1 for a member. There may be none."""
        members = pd.get_dummies(self.localities.get("region", pd.Series(None, self.ids, object)))
        return members.columns.astype(str), members.to_numpy(float)

    @property
    def group_count(self) -> int:
        return len(self.groups.labels) if self.groups else 1

    def during(self, steps: slice) -> "Panel":
        """These steps, with no link or population of a later date."""
        covariates = {
            name: values[steps] if len(values) > 1 else values
            for name, values in self.covariates.items()
        }
        dates, localities = self.dates[steps], self.localities
        if self.census is not None and len(dates):
            people = self.population_at(range(len(self.dates))[steps][-1])
            localities = localities.assign(population=people.astype(np.int64))
        return replace(
            self,
            dates=dates,
            counts=self.counts[steps],
            silences=None if self.silences is None else self.silences[steps],
            localities=localities,
            covariates=covariates,
            links=_until(self.links, dates),
            groups=self.groups and replace(self.groups, counts=self.groups.counts[steps]),
            census=_until(self.census, dates),
        )

    def population_at(self, step: int) -> Floats:
        if self.census is None:
            return self.population
        people = in_force(self.census, self.dates[step])["population"].to_numpy(float)
        return people.reshape(len(self.localities), -1).sum(axis=1)

    def links_at(self, step: int) -> pd.DataFrame | None:
        return None if self.links is None else in_force(self.links, self.dates[step])

    def links_since(self, step: int) -> int:
        """The first step that has the same links and populations as this one.

        Without a table of links, the populations stand for them.
        """
        tables = (each for each in (self.links, self.census) if each is not None and "date" in each)
        changes = [
            at for each in tables for at in self.dates.searchsorted(each["date"].unique()[1:])
        ]
        return int(max((at for at in changes if at <= step), default=0))

    def people(self) -> Floats:
        """By date, locality and group. Dates and groups have one entry where they do not differ."""
        if self.census is None:
            return self.population[None, :, None]
        shape = -1, len(self.localities), self.group_count
        people = self.census["population"].to_numpy(float).reshape(shape)
        if len(people) == 1:
            return people
        changes = pd.DatetimeIndex(self.census["date"].unique()[1:])
        return people[changes.searchsorted(self.dates, side="right")]

    def last_interval(self, settings: Windows) -> "Panel":
        """The steps since the end of the window before."""
        return self.during(slice(-settings.interval(self.step_days), None))

    def windows(self, settings: Windows) -> list[slice]:
        return settings.slices(len(self.dates), self.step_days)

    def window(self, number: int, settings: Windows) -> "Panel":
        windows = self.windows(settings)
        if number > len(windows):
            raise InputError(f"There is no window {number}: the study has {len(windows)}.")
        return self.during(windows[number - 1])

    def national(self) -> pd.DataFrame:
        """The sum of the known counts at each date."""
        cases = np.nansum(self.counts, axis=1).astype(np.int64)
        return pd.DataFrame({"date": self.dates, "cases": cases, "cumulative": cases.cumsum()})
