"""What is unusual in one disease's last period. It needs only `signals/` and the localities."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from epiweave.catalogue import written
from epiweave.catalogue.signals import METHOD_NAMES
from epiweave.core.calendars import Calendar
from epiweave.core.notices import Notice, count_of, some_of, tell
from epiweave.signals.reasons import about, reason_of
from epiweave.store.files import read_table, stamp_of
from epiweave.store.run import Run
from epiweave.store.small_counts import is_small

NAMED, MOST_SILENT = 3, 8
USUAL_PERIODS, LEAST_WAVE = 4, 20


@dataclass(frozen=True)
class Unusual:
    run: Run

    @cached_property
    def summary(self) -> dict[str, Any]:
        return self.run.record("signals_summary")

    @property
    def calendar(self) -> Calendar:
        return Calendar.named(self.summary["step"])

    @property
    def period(self) -> Notice:
        return self.calendar.steps_to(self.summary["last_day"], self.calendar.steps_in_week)

    @property
    def least(self) -> int:
        """Smaller counts are hidden."""
        return self.run.study.report.hide_counts_below

    @cached_property
    def year(self) -> pd.DataFrame:
        """The periods that do not overlap, up to the last."""
        path = self.run.layout.signals
        return _whole_periods(path, self.calendar.steps_in_week, stamp_of(path))

    @cached_property
    def now(self) -> pd.DataFrame:
        """A row for each locality, in the panel's order, with a name that tells it apart."""
        places = self.run.table("localities").filter(["locality", "name", "region"])
        names, ids = places["name"].fillna(places["locality"]), places["locality"]
        places["name"] = names.mask(names.duplicated(keep=False), names + " (" + ids + ")")
        last = self.year[self.year["date"] == self.summary["last_day"]]
        return places.merge(last, how="left").fillna({"status": "unassessed"})

    def with_status(self, *statuses: str) -> pd.DataFrame:
        return self.now[self.now["status"].isin(statuses)]

    @cached_property
    def raised(self) -> pd.DataFrame:
        """The new ones first, and among them the farthest above their limit. Reasons are worded."""
        rows = self.with_status("new", "continuing")
        height = (rows["cases"] - rows["threshold"]) / np.sqrt(rows["threshold"] + 1)
        rows = rows.assign(height=height, reason=list(map(self._reason, rows.to_dict("records"))))
        return rows.sort_values(["status", "height"], ascending=False, kind="stable")

    def _reason(self, row: dict[Any, Any]) -> str:
        if is_small(row["cases"], self.least):
            return tell("signal_hidden", least=self.least, period=self.calendar.period)
        tells_of_small = is_small(row["rise_cases"] - row["cases"], self.least)
        return str(reason_of(row | {"rise_periods": 1} if tells_of_small else row, self.calendar))

    def count(self, cases: float) -> str:
        """As a table shows it."""
        return f"<{written(self.least)}" if is_small(cases, self.least) else written(cases)

    @property
    def is_judged(self) -> bool:
        """Whether any locality has both a report and a past to judge it by."""
        return not self.with_status("quiet", "new", "continuing").empty

    @property
    def finding(self) -> str:
        if not self.is_judged:
            return tell("signals_none_judged", step=self.period)
        sizes = {status: len(self.with_status(status)) for status in ("new", "continuing")}
        code = "signals_found" if len(self.raised) else "signals_none"
        return tell(code, step=self.period, **sizes)

    def first(self, most: int = NAMED) -> list[str]:
        """A sentence for each of the first signals, and one for the rest."""
        told = [tell("signal_of", **row) for row in self.raised.head(most).to_dict("records")]
        more = len(self.raised) - most
        return told + ([tell("signals_more", more=more)] if more > 0 else [])

    @cached_property
    def clustered(self) -> pd.DataFrame:
        """The members of the significant clusters."""
        members = read_table(self.run.layout.clusters)
        return members[members["significant"].astype(bool)]

    @property
    def clusters(self) -> list[str]:
        names, told = self.now.set_index("locality")["name"], []
        for _, members in self.clustered.groupby("cluster"):
            centre, cases = members.iloc[0], members["cases"].sum()
            hidden = Notice("under_least_cases", {"least": self.least})
            values = {
                "cases": hidden if is_small(cases, self.least) else count_of(cases, "cases"),
                "span": count_of(centre["periods"], f"{self.calendar.period}s"),
                "expected": about(members["expected"].sum()),
                "p_value": centre["p_value"],
            }
            told.append(
                tell("cluster", count=len(members), name=names[centre["locality"]], **values)
            )
        return told

    @property
    def wave(self) -> list[str]:
        """Said if the localities together are far above their own last periods."""
        counts = self.year.pivot(index="date", columns="locality", values="cases")
        usual, now = counts[-1 - USUAL_PERIODS : -1].mean(), counts.iloc[-1:].mean()
        rises = (now - usual).dropna().sort_values(ascending=False, kind="stable")
        before = usual[rises.index].sum()
        if not (before and rises.sum() >= max(before / 2, 4 * before**0.5, LEAST_WAVE, self.least)):
            return []
        names = self.now.set_index("locality")["name"][rises[rises > 0].index[:NAMED]]
        # One locality's outbreak is a signal, and needs no more words.
        is_shared = rises.drop(self.raised["locality"], errors="ignore").sum() >= rises.sum() / 4
        ratio = 1 + rises.sum() / before
        return [tell("signals_wave", ratio=ratio, names=names.tolist())] if is_shared else []

    def unjudged(self, most: int = MOST_SILENT) -> list[str]:
        """Who has not reported, and who has too short a past."""
        names = {kind: self.with_status(kind)["name"].tolist() for kind in ("silent", "unassessed")}
        return [tell(f"signals_{k}", names=some_of(own, most)) for k, own in names.items() if own]

    @property
    def method(self) -> str:
        method, share = METHOD_NAMES[self.summary["settings"]["method"]], self.summary["share"]
        if not share:
            return tell("signals_as_published", method=method)
        values = {"share": 100 * share, "by_chance": share * len(self.now)}
        return tell("signals_by_dial", method=method, period=self.calendar.period, **values)

    @property
    def detectors(self) -> pd.DataFrame:
        """Those that had enough of a past, by their names."""
        table = self.run.table("detectors").query("judged > 0")
        return table.assign(method=table["method"].map(METHOD_NAMES))

    @cached_property
    def by_region(self) -> pd.DataFrame:
        """The known cases, the signals and the localities without a report, if it has regions."""
        if "region" not in self.now:
            return pd.DataFrame(columns=["cases", "new", "continuing", "silent"])
        flags = {kind: self.now["status"] == kind for kind in ("new", "continuing", "silent")}
        table = self.now[["region", "cases"]].assign(**flags)
        return table.groupby("region").sum(min_count=1)

    def cases_in(self, ago: int) -> float:
        """Those known in all localities, so many periods before the last."""
        sums = self.year.groupby("date")["cases"].sum(min_count=1)
        return sums.iloc[-1 - ago] if ago < len(sums) else np.nan


@lru_cache(maxsize=1)
def _whole_periods(path: Path, steps: int, _stamp: object) -> pd.DataFrame:
    """Kept, as every hand-out asks for them, and a daily file is long."""
    table = read_table(path)
    return table[table["date"].isin(table["date"].unique()[::-steps])]
