"""A list's map: one A4 page with the finding, warnings, map, ranked list and method."""

import numpy as np
import shapely
from matplotlib.figure import Figure

from epiweave.catalogue import label, tr
from epiweave.core.notices import tell
from epiweave.report.lists import PrintedList
from epiweave.report.maps import Map, MapPlaces
from epiweave.report.names import printed_names, with_printed_names
from epiweave.report.page import LEADING, Page
from epiweave.report.story.columns import tabulate
from epiweave.report.story.situation import counts_to, invented
from epiweave.report.style import ALERT, INK, MUTED
from epiweave.report.vocabulary import IN_PART, Key
from epiweave.store.files import SIMULATED
from epiweave.store.run import Run

ALL_NAMED = 12  # A map of so few localities names them all.
MOST_WARNING_LINES = 12
SMALL = 7.5
ROW_HEIGHT = 10.5
GUTTER = 20
TITLE_SIZE, SIMULATED_ROOM = 17, 105


def draw_list(printed: PrintedList, run: Run) -> Figure:
    page = Page(mirrors=True)
    top = _write_warnings(page, printed, _write_heading(page, printed, run))
    bottom = _write_list(page, printed, run, _write_method(page, printed) + 12)
    draw_tiers(page, printed, run, top - 8, bottom + 14)
    return page.figure


def draw_tiers(page: Page, printed: PrintedList, run: Run, top: float, key_line: float) -> None:
    """The map in the priority shades, with its legend on the baseline `key_line`."""
    tiers, table = printed.tiers, printed.table
    stops, count = [tier.stop for tier in tiers], len(table)
    named = table.head(count if count <= ALL_NAMED else stops[0])
    numbers = named["rank"].astype("string").fillna("").where(named.index < stops[0], "")
    tier_of_row = np.searchsorted(stops, np.arange(count), side="right")
    colours = np.array([tier.colour for tier in tiers])[tier_of_row]
    keys, names = [Key(tier.caption, tier.colour) for tier in tiers], printed_names(table, named)
    if len(parts := table.query("0 < share_covered < 1")["share_covered"]):
        colours[parts.index] = IN_PART
        code = "parts_covered" if len(parts) > 1 else "part_covered"
        keys.insert(-1, Key(tell(code, share=parts.iloc[0]), IN_PART))
    places = MapPlaces(
        run.shapes[table["locality"]].tolist(),
        colours,
        emphasis=np.linspace(1, 0, len(tiers))[tier_of_row],
        labels=list(zip(numbers, names, strict=True)),
        outline=run.outline,
    )
    frame = shapely.box(page.left, key_line + 24, page.right, top)
    Map(page, frame, places).draw(scale_at=(page.right - 3, key_line + 13))
    page.legend([key for key in keys if key.colour in colours], page.left, key_line)
    if run.study.is_simulated:
        # Across the map, so that the mark survives cropping.
        x, y = frame.centroid.coords[0]
        style = {"ha": "center", "va": "center", "weight": "bold", "rotation": -30, "zorder": 2}
        page.text(x, y, label(SIMULATED), page.width / 9, color=ALERT, alpha=0.09, **style)


def _write_heading(page: Page, printed: PrintedList, run: Run) -> float:
    """Write from the top of the page, and return where the writing ends."""
    room = page.width - (SIMULATED_ROOM if run.study.is_simulated else 0)
    size = TITLE_SIZE * min(1, room / page.measure(printed.title, TITLE_SIZE, "bold"))
    page.text(page.left, page.top - 17, printed.title, size, weight="bold")
    when = counts_to(run)
    name = page.shorten(run.study.name, page.width - page.measure(when, 10) - GUTTER, 10, "bold")
    page.text(page.left, page.top - 38, name, 10, weight="bold")
    page.text(page.right, page.top - 38, when, 10, ha="right", gid="period")
    page.rule(page.left, page.right, page.top - 45, INK)
    finding = with_printed_names(printed.finding, printed.table)
    y = page.paragraph(page.left, page.top - 51, finding, page.width, 9)
    return page.paragraph(page.left, y, invented(run), page.width, 9, color=ALERT)


def _write_warnings(page: Page, printed: PrintedList, top: float) -> float:
    if not (warnings := [with_printed_names(w.sentence, printed.table) for w in printed.warnings]):
        return top
    size, heading = 8, tr("Warnings") if len(warnings) > 1 else tr("Warning")
    indent = page.measure(heading, size, "bold") + 26
    wrapped = [page.wrap(warning, page.width - indent - 6, size) for warning in warnings]
    lines = [line for warning in wrapped for line in warning]
    bullets = ["" if row else "•" for warning in wrapped for row in range(len(warning))]
    if len(lines) > MOST_WARNING_LINES:
        lines[MOST_WARNING_LINES - 1 :] = [tell("rest_in_file", file=printed.file)]
    page.lines(page.left + 9, top - 10, [heading], size, color=ALERT, weight="bold")
    page.lines(page.left + indent - 8, top - 10, bullets[: len(lines)], size, color=ALERT)
    bottom = page.lines(page.left + indent, top - 10, lines, size, gid="warning") - 3
    page.box(page.left, bottom, page.width, top - 6 - bottom, color="#FCF1EE")
    page.box(page.left, bottom, 2.5, top - 6 - bottom, color=ALERT)
    return bottom


def _write_method(page: Page, printed: PrintedList) -> float:
    """Write the method at the foot of the page, and return its top."""
    size = 7
    lines = page.wrap(printed.method, page.width, size)
    top = page.bottom + size * LEADING * len(lines)
    page.lines(page.left, top, lines, size, color=MUTED)
    page.text(page.left, top + 3, tr("How the list was made"), SMALL, weight="bold")
    note = tr("Equal-area map. Every locality is in {file}.", file=printed.file)
    page.text(page.right, top + 3, note, size, color=MUTED, ha="right")
    return top + 3 + SMALL


def _write_list(page: Page, printed: PrintedList, run: Run, bottom: float) -> float:
    """Write the named localities and the totals above `bottom`, and return their top."""
    named, listed = (printed.table.head(printed.tiers[tier].stop) for tier in (0, -2))
    if named.empty:
        return bottom
    table = tabulate(run, listed, printed_names(printed.table, named), printed.columns)
    rows = [*table.rows, *table.totals]
    header = bottom + len(rows) * ROW_HEIGHT + 4
    lines = header - 1 - ROW_HEIGHT * np.arange(1, len(rows) + 1)
    gids, right, top = ["rank", "name", *table.keys], page.right, header
    for column in range(len(gids) - 1, 1, -1):
        cells = [row[column] for row in rows]
        widest = max(page.measure(cell, SMALL) for cell in cells)
        heading = page.wrap(table.headings[column], max(widest, 62), SMALL)
        own_top = header + SMALL * (1 + LEADING * (len(heading) - 1))
        width = max(widest, *(page.measure(line, SMALL) for line in heading))
        # Units stand under units in every language, so the mirror must not turn the figures.
        x, side = (right - width, "left") if page.is_mirrored else (right, "right")
        page.lines(x, own_top, heading, SMALL, color=MUTED, ha=side)
        top = max(top, own_top)
        for y, cell in zip(lines, cells, strict=True):
            page.text(x, y, cell, SMALL, ha=side, gid=gids[column])
        right -= 12 + width
    page.text(page.left + 20, header, table.headings[1], SMALL, color=MUTED)
    page.rule(page.left, page.right, header - 4, MUTED)
    for y, (rank, name, *_) in zip(lines, rows, strict=True):
        page.text(page.left + 15, y, rank, SMALL, ha="right", weight="bold", gid="rank")
        page.text(
            page.left + 20, y, page.shorten(name, right - page.left - 20, SMALL), SMALL, gid="name"
        )
        page.rule(page.left, page.right, y - 2.8)
    return top
