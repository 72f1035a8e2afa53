"""One locality in the latest window, and the form of the paragraphs that explain it."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import pandas as pd

from epiweave.audit.findings import Unusable
from epiweave.audit.output import Output, OutputWindow
from epiweave.audit.plain_geography import Geography
from epiweave.audit.plain_model import Cells, PlainFit


@dataclass(frozen=True)
class Paragraph:
    title: str
    sources: list[Path]
    sentences: list[str]
    """One that starts with '- ' is an item of a list."""


class Trace:
    def __init__(self, output: Output, locality: str) -> None:
        self.output, self.locality = output, locality
        self.window = OutputWindow(output, output.window_count)
        self.geography = Geography(output).on(output.counts.index[-1])
        self.position = output.ids.get_loc(locality)
        self.step = output.step

    @cached_property
    def listed(self) -> pd.Series:
        """The locality's row of priority.csv."""
        table = self.output.priority
        rows = table[table["locality"] == self.locality]
        if len(rows) != 1 or rows["date"].iloc[0] != self.window.fit.last_day.isoformat():
            reason = f"has no single row for {self.locality} in the latest window"
            raise Unusable(self.output.files.priority_table, reason)
        return rows.iloc[0]

    @cached_property
    def plain(self) -> PlainFit:
        return PlainFit(Cells(self.window), self.geography)

    def named(self, locality: str) -> str:
        name = self.output.localities.loc[locality, "name"]
        return locality if name in ("", locality) else f"{name} ({locality})"


def figure(value: float) -> str:
    """Four digits, or all before the point."""
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e12 else f"{value:.4g}"
