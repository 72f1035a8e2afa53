"""What the numbers say of a column that separates the rows of one date and locality."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import permutations
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import bdtrc

from epiweave.core.arrays import Floats, Ints
from epiweave.inputs.interpret.reports import Positions, Reports
from epiweave.inputs.interpret.screening import choices_among, listing, selecting
from epiweave.inputs.questions import Choice, Question
from epiweave.inputs.text.table import Mask, Origin, firsts, grouped
from epiweave.inputs.text.words import fold, shorten
from epiweave.study.inputs import CasesOptions

_MOST_COMPARED, _MOST_CELLS, _LEAST_EXPECTED = 12, 20_000, 10


class Facet(NamedTuple):
    heading: str | None
    """None for the words in the header, where a row has several counts."""
    values: list[str]
    which: Positions
    """Each report's value."""


class Restating(NamedTuple):
    """How each count compares with that of the value before, for one date and locality."""

    pairs: int
    likeness: float
    """1 if they are all equal."""
    falls: float
    carried: float
    """The share of a value's dates and localities that the next value has again."""


@dataclass(frozen=True)
class Split:
    facet: Facet
    reports: Reports
    options: CasesOptions
    series: Ints
    cell: Ints
    """Each report's date and series, as one number."""
    rest: Ints
    """The same, with the other separating columns."""
    evidence: Mask

    @property
    def origin(self) -> Origin:
        return self.reports.table.origin

    @property
    def name(self) -> str:
        heading = self.facet.heading
        return "the header" if heading is None else f"column '{shorten(heading)}'"

    @property
    def is_chosen(self) -> bool:
        """Whether the study lists the values to read."""
        if self.facet.heading is None:
            return self.options.count is not None
        return fold(self.facet.heading) in map(fold, self.options.where)

    @property
    def is_report_date(self) -> bool:
        return self._is_named(self.options.report_date)

    @property
    def is_group(self) -> bool:
        return self._is_named(self.options.group)

    def _is_named(self, named: str | None) -> bool:
        heading = self.facet.heading
        return bool(named and heading and fold(named) == fold(heading))

    @property
    def separates(self) -> bool:
        return bool(self.sums["cell"].duplicated().any())

    @cached_property
    def sums(self) -> pd.DataFrame:
        """The cases of each value in each cell; NaN if some are unknown."""
        cell, value = self.cell[self.evidence], self.facet.which[self.evidence]
        group = grouped(cell, value)
        first = firsts(group)
        return pd.DataFrame(
            {
                "cell": cell[first],
                "value": value[first],
                "series": self.series[self.evidence][first],
                "cases": np.bincount(group, self.reports.count[self.evidence]),
            },
            copy=False,
        )

    @cached_property
    def totals(self) -> dict[int, float]:
        """For each value that is there."""
        which, cases = self.facet.which[self.evidence], self.reports.count[self.evidence]
        sums = np.bincount(which, np.nan_to_num(cases))
        return {value: sums[value] for value in pd.unique(which).tolist()}

    def texts(self, values: list[int]) -> list[str]:
        return [self.facet.values[value] for value in values]

    def having(self, values: list[int]) -> Mask:
        return np.isin(self.facet.which, values)

    def fractional(self) -> set[int]:
        """The values whose numbers are mostly not whole, as rates are."""
        cases, which = self.reports.count[self.evidence], self.facet.which[self.evidence]
        broken, some = np.bincount(which, cases % 1 > 0), np.bincount(which, cases > 0)
        return set(np.flatnonzero(broken > some / 4).tolist())

    def against_the_rest(self) -> pd.DataFrame:
        """For each value, over the known cells of the series that have it:

        `cells` with cases; those in which it `equals` the sum of the other values, or `covers` it;
        the `telling` ones of the former, in which it is the sum of two or more; and its `share`.
        """
        sums = self.sums
        whole = np.bincount(sums["cell"], sums["cases"])[sums["cell"]]
        busy = np.bincount(sums["cell"], sums["cases"] != 0)[sums["cell"]]
        sums = sums.assign(whole=whole, equals=2 * sums["cases"] == whole)
        sums = sums.assign(covers=2 * sums["cases"] >= whole, telling=sums["equals"] & (busy > 2))
        sums = sums[np.abs(whole) > 0]
        of_series = sums.drop_duplicates("cell").groupby("series")["whole"].agg(["size", "sum"])
        found = sums.groupby("value")[["cases", "equals", "covers", "telling"]].sum()
        pairs = sums[["value", "series"]].drop_duplicates()
        reach = of_series.loc[pairs["series"]].groupby(pairs["value"].to_numpy()).sum()
        return found.assign(cells=reach["size"], share=found["cases"] / reach["sum"])

    def are_nested(self) -> bool:
        """Whether each value belongs to one locality, as its villages or clinics do."""
        pairs = self.sums[["value", "series"]].drop_duplicates()
        divided = pairs["series"].value_counts().gt(1).sum()
        return bool(divided > 1 and pairs["value"].duplicated().mean() < 0.2)

    def cannot_include_each_other(self, values: list[int]) -> bool:
        """Whether each of any two values is now and then the greater."""
        sums = self.sums[self.sums["value"].isin(values)]
        wide = sums.pivot(index="cell", columns="value", values="cases").fillna(0).to_numpy()
        greater = (wide[:, :, None] > wide[:, None, :]).sum(axis=0)
        return bool((greater + np.eye(len(values)) * len(wide) > max(1, len(wide) / 20)).all())

    def including(self) -> Iterator[tuple[int, int]]:
        """Pairs of values of which the first is never the smaller, though by chance it would be."""
        largest = sorted(self.totals, key=lambda value: -self.totals[value])[:_MOST_COMPARED]
        sums = self.sums[self.sums["value"].isin(largest)]
        sums = sums[sums["cell"].isin(sums["cell"].drop_duplicates().iloc[:_MOST_CELLS])]
        wide = sums.pivot(index="cell", columns="value", values="cases").fillna(0)
        series = sums.groupby("cell")["series"].first()
        for first, second in permutations(wide.columns.astype(int).tolist(), 2):
            more, less = wide[first], wide[second]
            if (more >= less).all():
                both = more + less
                share = less.groupby(series).transform("sum") / both.groupby(series).transform(
                    "sum"
                )
                if np.nansum(bdtrc(both // 2, both.astype(int), share)) > _LEAST_EXPECTED:
                    yield first, second

    def restating(self, rank: Floats) -> Restating:
        """`rank` puts the values in order."""
        rest, order = self.rest[self.evidence], rank[self.facet.which[self.evidence]]
        cases = np.nan_to_num(self.reports.count[self.evidence])
        by_turn = np.lexsort((order, rest))
        rest, order, cases = rest[by_turn], order[by_turn], cases[by_turn]
        follows = (np.diff(rest) == 0) & (np.diff(order) > 0)
        carried = (follows & (np.diff(order) == 1)).sum() / max(1, (order < order.max()).sum())
        before, after = cases[:-1][follows], cases[1:][follows]
        busy = int(((before != 0) | (after != 0)).sum())
        likeness = np.minimum(before, after).sum() / max(1, np.maximum(before, after).sum())
        return Restating(busy, likeness, (after < before).sum() / max(1, busy), carried)

    def choice(self, values: list[int], effect: str) -> Choice:
        return self.origin.choice(effect, **self._reading(self.texts(values)))

    def question(self, concern: str, *first: Choice) -> Question:
        totals = {self.facet.values[value]: cases for value, cases in self.totals.items()}
        choices = [*first, *choices_among(totals, self._reading)]
        return Question(
            f"{self.origin.source}, {self.name}: the counts of one date and locality are told "
            f"apart here, as {listing(totals)}. {concern}",
            list({str(choice.settings): choice for choice in choices}.values()),
        )

    def _reading(self, values: str | list[str]) -> dict:
        """The settings that read these values only."""
        heading = self.facet.heading
        return {"count": values} if heading is None else selecting(self.origin, heading, values)
