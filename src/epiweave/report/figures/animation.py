"""The cascade as an animated map: localities go in rank order, and their links with them."""

from typing import Any

import numpy as np
import pandas as pd
import shapely
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import PathCollection
from matplotlib.figure import Figure
from PIL import Image

from epiweave.catalogue import N_, tr
from epiweave.report.figures.maps import map_height_in, plain_places, strongest_links
from epiweave.report.figures.sheet import Sheet, empty
from epiweave.report.maps import Map, link_lines, path_of
from epiweave.report.names import printed_names
from epiweave.report.style import RULE, mark_simulated, snapshot
from epiweave.report.vocabulary import LINK, Key
from epiweave.store.run import Run

TITLE = N_("The cascade, step by step")
COLUMNS = ["frame", "removed", "locality", "name", "connectivity_loss", "converged"]
FRAMES = 30
DPI = 110
BAR = 150


def animate_cascade(run: Run) -> tuple[list[Image.Image], pd.DataFrame]:
    """The frames, and a row for each with the last locality that it has removed."""
    chosen = run.listing.chosen
    if chosen.empty:
        figure, table = empty(run, tr(TITLE), COLUMNS, tr("The latest backbone is empty."))
        return [snapshot(_canvas(figure, run))], table

    # One at a time at first, where each matters most.
    steps = np.linspace(0, 1, FRAMES) ** 1.6 * len(chosen)
    stops = np.unique(np.minimum(np.maximum(steps.round(), np.arange(FRAMES)), len(chosen)))
    table = chosen.set_index("rank").reindex(stops.astype(int)).rename_axis("removed").reset_index()
    table = table.assign(
        frame=table.index + 1,
        connectivity_loss=table["connectivity_loss"].fillna(0),
        converged=run.latest.fit["converged"],
    )[COLUMNS]
    frames = _frames(run, table)
    # One palette for all, so that what does not change does not flicker.
    ends = Image.fromarray(np.vstack([np.asarray(frames[0]), np.asarray(frames[-1])]))
    palette = ends.quantize(255, Image.Quantize.FASTOCTREE)
    return [frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames], table


def _frames(run: Run, table: pd.DataFrame) -> list[Image.Image]:
    links, note = strongest_links(run)
    dark, middle, _ = run.study.report.shades
    keys = [
        Key(tr("Link"), LINK, "line"),
        Key(tr("Just removed"), dark),
        Key(tr("Removed"), middle),
    ]
    notes = [tr("The locality that most routes cross goes first, with its links."), note]
    sheet = Sheet(run, tr(TITLE), map_height_in(run), notes, keys, dpi=DPI)
    axes, left, floor = sheet.axes, sheet.left, sheet.floor + 2
    drawn = Map(sheet, shapely.box(left, floor + 28, sheet.right, sheet.ceiling), plain_places(run))
    drawn.draw(scale_at=(sheet.right, floor))
    sheet.box(left, floor, BAR, 6, color=RULE)
    canvas, points = _canvas(sheet.figure, run), drawn.main.to_page(drawn.anchors)

    stops, losses = table["removed"].to_numpy(), table["connectivity_loss"].to_numpy()
    shapes = shapely.transform(drawn.shapes[: stops[-1]], drawn.main.to_page)
    areas = shapely.area(shapes)
    paths = [path_of(shape) for shape in shapes]
    names = printed_names(run.listing.table, run.listing.chosen)

    # Backwards, each link is drawn once: a frame has all the links of the frame after it.
    frames, last_seen_in = [], np.searchsorted(stops, links.min(axis=1), side="right") - 1
    for index, stop in reversed(list(enumerate(stops))):
        lines = link_lines(points, links[last_seen_in == index], len(links))
        axes.draw_artist(axes.add_collection(lines, autolim=False))
        background = canvas.copy_from_bbox(sheet.figure.bbox)
        colours = np.where(np.arange(stop) < stops[index - 1], middle, dark)
        dots = np.select([areas == 0, areas < 6], [20, 7], 0)[:stop]
        look: dict[str, Any] = {
            "facecolors": list(colours),
            "edgecolors": "white",
            "linewidths": 0.3,
        }
        last = f" ({sheet.shorten(names[stop - 1], 130, 8.5)})" if stop else ""
        lost = tr("{loss:percent_down} of connectivity lost", loss=losses[index])
        for artist in (
            axes.add_collection(PathCollection(paths[:stop], **look), autolim=False),
            axes.scatter(points[:stop, 0], points[:stop, 1], s=dots, **look),
            sheet.box(left, floor, BAR * losses[index], 6, color=dark),
            sheet.text(left, floor + 11, lost, 8.5, weight="bold"),
            sheet.text(left + BAR + 14, floor, tr("{n:whole} removed", n=stop) + last, 8.5),
        ):
            axes.draw_artist(artist)
        frames.append(snapshot(canvas))
        canvas.restore_region(background)
    return frames[::-1]


def _canvas(figure: Figure, run: Run) -> FigureCanvasAgg:
    """A canvas with the figure drawn on it."""
    if run.study.is_simulated:
        mark_simulated(figure)
    figure.set_dpi(DPI)
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    return canvas
