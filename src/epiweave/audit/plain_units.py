"""What the model's units are: localities, or each locality's age groups in turn."""

from functools import cached_property

import numpy as np
import pandas as pd
from scipy.linalg import fractional_matrix_power

from epiweave.audit.findings import Unusable
from epiweave.audit.output import OutputWindow
from epiweave.audit.reading import read_table
from epiweave.core.arrays import Floats
from epiweave.store.layout import Layout


class Units:
    def __init__(self, window: OutputWindow) -> None:
        self.window, self.output, files = window, window.output, window.output.files
        self.census = None
        if files.census in self.output.model_inputs:
            self.census = self.output.table(Layout.census)
        by_age = self.census is not None and "group" in self.census
        self.groups = list(self.census["group"].unique()) if by_age else [""]  # type: ignore[index]
        self.size = len(self.groups)

    @cached_property
    def counts(self) -> pd.DataFrame:
        """A row for each of the window's dates, and a column for each unit."""
        output, path = self.output, self.output.files.group_counts
        if self.size == 1:
            return self.window.counts
        table = read_table(path, {"date": str, **dict.fromkeys(output.ids, float)})
        keys = pd.MultiIndex.from_product([output.counts.index.strftime("%Y-%m-%d"), self.groups])
        if list(zip(table["date"], table["group"], strict=True)) != list(keys):
            raise Unusable(path, "its rows are not each date's age groups")
        grid = table[output.ids].to_numpy().reshape(len(output.counts), self.size, -1)
        by_unit = grid.swapaxes(1, 2).reshape(len(grid), -1)
        return pd.DataFrame(by_unit, output.counts.index).iloc[self.window.steps]

    @cached_property
    def shares(self) -> Floats:
        """The people by unit and date, over all people on the window's first date.

        A unit without people counts as the smallest that has some.
        """
        days = self.window.counts.index.strftime("%Y-%m-%d")
        table = self.output.localities if self.census is None else self.census
        changes = table["date"].unique() if "date" in table else days[:1]
        people = table["population"].to_numpy().reshape(len(changes), -1)
        if len(changes) > 1:
            people = people[[max(np.sum(changes <= day) - 1, 0) for day in days]]
        people = np.maximum(people, people[0][people[0] > 0].min())
        return (people / people[0].sum()).T

    def mixing(self, power: float) -> Floats:
        """A row for each target group, and a column for each source group."""
        kind = self.output.study.model.mixing
        if self.size == 1 or kind == "none":
            return np.eye(self.size)
        if kind == "homogeneous":
            return np.outer(self.split(self.shares)[:, :, 0].sum(axis=0), np.ones(self.size))
        table = self.output.table(Layout.contacts)
        contacts = table["contacts"].to_numpy().reshape(self.size, self.size)
        shares = contacts / contacts.sum(axis=1, keepdims=True)
        raised = fractional_matrix_power(shares, power).real.clip(0)
        return (raised / raised.sum(axis=1, keepdims=True)).T

    def split(self, values: Floats) -> Floats:
        """By locality and group, from by unit."""
        return values.reshape(-1, self.size, *values.shape[1:])

    def each(self, values: Floats) -> Floats:
        """By unit, from by locality."""
        return np.repeat(values, self.size, axis=0)
