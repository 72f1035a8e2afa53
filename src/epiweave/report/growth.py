"""Where cases are growing: the words, the map, and the tables behind the page's charts."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import shapely
from matplotlib.figure import Figure

from epiweave.core.words import counted
from epiweave.report.maps import Map, MapPlaces
from epiweave.report.page import Page
from epiweave.report.priority_text import spell
from epiweave.report.style import ALERT, MUTED
from epiweave.report.vocabulary import Key
from epiweave.store.run import Run

# From ColorBrewer's purple to orange, which colour blindness leaves apart.
COLOURS = {
    "growing": "#B35806",
    "likely growing": "#F1A340",
    "no clear change": "#E3E3E0",
    "likely declining": "#B2ABD2",
    "declining": "#6A52A3",
    "unsure": "#BDB9A8",
    "no estimate": "#FFFFFF",
}
NAMED, LISTED, CHARTED_STEPS = 5, 10, 120
SLOWEST_DOUBLING_DAYS = 365


@dataclass(frozen=True)
class CurrentGrowth:
    run: Run

    @cached_property
    def localities(self) -> pd.DataFrame:
        """Each one's last estimate. Those that are growing come first, the surest ahead."""
        rt, panel = self.run.table("rt"), self.run.panel
        last = rt[rt["date"] == f"{panel.dates[-1]:%Y-%m-%d}"]
        table = panel.localities[["locality", "name"]].merge(last, how="left")
        table["trend"] = table["trend"].astype(object).fillna("no estimate")
        table["order"] = table["trend"].map(list(COLOURS).index)
        return table.sort_values(["order", "growth_lower"], ascending=[True, False], kind="stable")

    @property
    def growing(self) -> pd.DataFrame:
        return self.localities.query("trend == 'growing'").head(LISTED)

    @property
    def period(self) -> str:
        calendar = self.run.panel.calendar
        steps = calendar.steps_covering(self.run.study.rt.window_days)
        return calendar.unit if steps == 1 else f"{steps} {calendar.unit}s"

    @property
    def finding(self) -> str:
        national, panel = self.run.table("national_rt"), self.run.panel
        last = national[national["date"] == f"{panel.dates[-1]:%Y-%m-%d}"].dropna(subset="trend")
        if last.empty:
            return f"There are too few cases or dates to say how the last {self.period} compare."
        row, trends = last.iloc[0], self.localities["trend"]
        unclear = {
            "no clear change": "show no clear change",
            "unsure": "seem to fall, but their counts look incomplete",
        }
        trend = unclear.get(row["trend"], f"are {row['trend']}")
        sentences = [f"In the last {self.period}, cases in all localities together {trend}."]
        if row["trend"] not in unclear and (pace := doubling(row["doubling_days"])):
            sentences.append(f"At this pace they {pace}.")
        if pd.notna(row.get("rt")):
            sentences.append(
                f"The reproduction number is {row['rt']:.2f} (95% interval "
                f"{row['rt_lower']:.2f} to {row['rt_upper']:.2f})."
            )
        sizes = [(trends == trend).sum() for trend in ("growing", "declining")]
        growing, declining = (f"{n:,}" if n else "none" for n in sizes)
        sentences.append(
            f"Cases are growing in {growing} of {len(trends):,} localities, and declining in "
            f"{declining}."
        )
        if unsure := (trends == "unsure").sum():
            sentences.append(f"In {unsure:,} the counts do not tell.")
        return " ".join(sentences)

    @property
    def method(self) -> str:
        if generation := self.run.study.rt.generation_time:
            return (
                "The reproduction number is the cases that each case causes, with a generation "
                f"time of {generation.mean:g} days (standard deviation {generation.sd:g}; "
                f"{generation.source}). It trails infections by the time to a report."
            )
        return "For a reproduction number, name the disease under `rt.generation_time`."

    @property
    def reading(self) -> str:
        return (
            "“Growing” and “declining” have a chance of 90% or more, and “likely” one of 75%. A "
            "locality with few cases is drawn towards the nation's trend, and is “unsure” if its "
            "own counts do not show that trend."
        )


def doubling(days: float) -> str:
    if not abs(days) <= SLOWEST_DOUBLING_DAYS:
        return ""
    return f"{'double' if days > 0 else 'halve'} in {counted(max(round(abs(days)), 1), 'day')}"


def growth_tables(run: Run) -> dict[str, pd.DataFrame]:
    return {
        "nowcast": run.table("national_nowcast"),
        "growth": run.table("national_rt").tail(CHARTED_STEPS),
    }


def draw_growth_map(run: Run) -> Figure:
    present, page = CurrentGrowth(run), Page((7.5, 7), margin=16, dpi=160)
    table, summary = present.localities, run.record("nowcast_summary")
    page.text(page.left, page.top - 10, "Where cases are growing", 12, weight="bold")
    counts = "Completed counts" if summary["completed"] else "Counts"
    name = page.shorten(run.study.name, 0.4 * page.width, 8.5)
    about = f"{counts} to {spell(run.panel.calendar.ends(run.panel.dates)[-1].date())}  ·  {name}"
    page.text(page.left, page.top - 24, about, 8.5, color=MUTED)
    top = page.paragraph(page.left, page.top - 34, present.finding, page.width, 9)
    for warning in summary["warnings"]:
        text = page.printable(warning, table).replace("`", "")
        top = page.paragraph(page.left, top, text, page.width, 8, color=ALERT)
    sizes = table["trend"].value_counts()
    keys = [Key(f"{t.capitalize()} ({sizes[t]:,})", c) for t, c in COLOURS.items() if t in sizes]
    top = page.legend(keys, page.left, top - 14) - 10
    floor = page.bottom + 22
    page.paragraph(page.left, floor - 4, present.reading, page.width, 7, color=MUTED)

    named = present.growing.head(NAMED)
    labels = [
        ("", n if page.can_print(n) else i) for i, n in named[["locality", "name"]].to_numpy()
    ]
    places = MapPlaces(
        run.shapes[table["locality"]].tolist(),
        table["trend"].map(COLOURS).to_numpy(str),
        np.select([table["trend"] == "no estimate", table["trend"] == "growing"], [0, 0.6], 0.3),
        labels,
        run.outline,
    )
    frame = shapely.box(page.left, floor + 14, page.right, top)
    Map(page, frame, places).draw(scale_at=(page.right, floor + 2))
    return page.figure
