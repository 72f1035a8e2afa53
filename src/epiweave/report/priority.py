"""A list's map: one A4 page with the finding, warnings, map, ranked list and method."""

from math import ceil

import numpy as np
import pandas as pd
import shapely
from matplotlib.figure import Figure

from epiweave.report import priority_text as words
from epiweave.report.for_readers import spell_cases
from epiweave.report.lists import PrintedList
from epiweave.report.maps import Map, MapPlaces
from epiweave.report.page import LEADING, Page
from epiweave.report.style import ALERT, INK, MUTED
from epiweave.report.vocabulary import Key
from epiweave.store.files import SIMULATED
from epiweave.store.run import Run

ALL_NAMED = 12  # A map of so few localities names them all.
MOST_WARNING_LINES = 12
SMALL = 7.5
ROW_HEIGHT = 11.5
LONGEST_NAME = 100  # In letters. Longer ones in a sentence would push a list off its page.
GUTTER = 20


def draw_list(printed: PrintedList, run: Run) -> Figure:
    page = Page()
    top = write_warnings(page, printed, write_heading(page, printed, run))
    bottom = write_method(page, printed)
    draw_tiers(page, printed, run, top - 8, _listing(page, printed, run, bottom + 12) + 14)
    return page.figure


def draw_tiers(page: Page, printed: PrintedList, run: Run, top: float, key_line: float) -> None:
    """The map in the priority shades, with its legend and scale on the baseline `key_line`."""
    tiers = printed.tiers
    stops, count = [tier.stop for tier in tiers], len(printed.table)
    named = _named(page, printed, count if count <= ALL_NAMED else stops[0])
    numbers = named["rank"].where(named.index < stops[0], "")
    tier_of_row = np.searchsorted(stops, np.arange(count), side="right")
    places = MapPlaces(
        run.shapes[printed.table["locality"]].tolist(),
        colours=np.array([tier.colour for tier in tiers])[tier_of_row],
        emphasis=np.linspace(1, 0, len(tiers))[tier_of_row],
        labels=list(zip(numbers, named["name"], strict=True)),
        outline=run.outline,
    )
    frame = shapely.box(page.left, key_line + 16, page.right, top)
    Map(page, frame, places).draw(scale_at=(page.right, key_line))
    filled = (tier for start, tier in zip([0, *stops], tiers, strict=False) if tier.stop > start)
    page.legend([Key(tier.caption, tier.colour) for tier in filled], page.left, key_line)
    if run.study.is_simulated:
        # Across the map, so that the mark survives cropping.
        x, y = frame.centroid.coords[0]
        style = {"ha": "center", "va": "center", "weight": "bold", "rotation": -30, "zorder": 2}
        page.text(x, y, SIMULATED, 60, color=ALERT, alpha=0.09, **style)


def _named(page: Page, printed: PrintedList, count: int) -> pd.DataFrame:
    """The first rows, with their ranks and names as they are printed."""
    rows = printed.table.head(count)
    names = printed_names(page, printed.table, rows)
    return rows.assign(rank=rows["rank"].astype("string").fillna(""), name=names)


def printed_names(page: Page, table: pd.DataFrame, rows: pd.DataFrame) -> pd.Series:
    """The rows' names, with the id where a name is shared, or in its place if unprintable."""
    shared = table["name"].duplicated(keep=False)[rows.index]
    names = rows["name"].mask(shared, rows["name"] + " (" + rows["locality"] + ")")
    names = names.map(lambda name: name if len(name) <= LONGEST_NAME else name[:LONGEST_NAME] + "…")
    return names.where(names.map(page.can_print).astype(bool), rows["locality"])


def write_heading(page: Page, printed: PrintedList, run: Run, size: float = 22) -> float:
    """Write from the top of the page, and return where the writing ends."""
    study = run.study
    page.text(page.left, page.top - 17, printed.title, size, weight="bold")
    when = f"Counts to {words.spell(printed.last_day)}  ·  window {printed.window}"
    name = page.shorten(study.name, page.width - page.measure(when, 10) - GUTTER, 10, "bold")
    page.text(page.left, page.top - 38, name, 10, weight="bold")
    page.text(page.right, page.top - 38, when, 10, ha="right", gid="period")
    page.rule(page.left, page.right, page.top - 45, INK)

    y = page.lines(page.left, page.top - 51, page.wrap(printed.finding, page.width, 9), 9)
    if study.is_simulated:
        invented = "localities and cases" if study.simulation else "cases"
        notice = f"{SIMULATED} {invented}: this page describes no real epidemic."
        y = page.lines(page.left, y, [notice], 9, color=ALERT, weight="bold")
    return y


def write_warnings(page: Page, printed: PrintedList, top: float) -> float:
    if not (warnings := [page.printable(warning, printed.table) for warning in printed.warnings]):
        return top
    size, indent = 8, 68
    wrapped = [page.wrap(warning, page.width - indent - 6, size) for warning in warnings]
    lines = [line for warning in wrapped for line in warning]
    bullets = ["" if row else "•" for warning in wrapped for row in range(len(warning))]
    if len(lines) > MOST_WARNING_LINES:
        lines[MOST_WARNING_LINES - 1 :] = [f"… The rest are in {printed.file}."]
    heading = "Warnings" if len(warnings) > 1 else "Warning"
    page.lines(page.left + 9, top - 10, [heading], size, color=ALERT, weight="bold")
    page.lines(page.left + indent - 8, top - 10, bullets[: len(lines)], size, color=ALERT)
    bottom = page.lines(page.left + indent, top - 10, lines, size, gid="warning") - 3
    page.box(page.left, bottom, page.width, top - 6 - bottom, color="#FCF1EE")
    page.box(page.left, bottom, 2.5, top - 6 - bottom, color=ALERT)
    return bottom


def write_method(page: Page, printed: PrintedList) -> float:
    """Write the method at the foot of the page, and return its top."""
    size = 7
    lines = page.wrap(printed.method, page.width, size)
    top = page.bottom + size * LEADING * len(lines)
    page.lines(page.left, top, lines, size, color=MUTED)
    page.text(page.left, top + 3, "How the list was made", SMALL, weight="bold")
    note = f"epiweave  ·  equal-area map  ·  every locality is in {printed.file}"
    page.text(page.right, top + 3, note, size, color=MUTED, ha="right")
    return top + 3 + SMALL


def _listing(page: Page, printed: PrintedList, run: Run, bottom: float) -> float:
    """Write the named localities in up to two columns above `bottom`, and return their top."""
    named = _named(page, printed, printed.tiers[0].stop)
    if named.empty:
        return bottom
    columns = {
        "People": (48, named["population"].map("{:,.0f}".format)),
        "New cases": (47, spell_cases(named, run, "unknown")),
    }
    for title, cells in printed.columns.items():
        columns[title] = (max(27, ceil(page.measure(title, SMALL)) + 8), cells)
    width = (page.width - GUTTER) / 2
    name_width = width - 18 - sum(room for room, _ in columns.values())
    rows = len(named) if len(named) <= 3 else ceil(len(named) / 2)
    header = bottom + rows * ROW_HEIGHT + 4

    for index, (rank, name) in enumerate(zip(named["rank"], named["name"], strict=True)):
        side, row = divmod(index, rows)
        left, y = page.left + side * (width + GUTTER), header - 1 - (row + 1) * ROW_HEIGHT
        if row == 0:
            page.text(left + 16, header, "Locality", SMALL, color=MUTED)
            page.rule(left, left + width, header - 4, MUTED)
        page.text(left + 11, y, rank, SMALL, ha="right", weight="bold", gid="rank")
        page.text(left + 16, y, page.shorten(name, name_width, SMALL), SMALL, gid="name")
        page.rule(left, left + width, y - 3.2)
        x = left + 18 + name_width
        for title, (room, cells) in columns.items():
            x += room
            page.text(x, y, cells[index], SMALL, ha="right", gid=title)
            if row == 0:
                page.text(x, header, title, SMALL, color=MUTED, ha="right")
    return header + SMALL
