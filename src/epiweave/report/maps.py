"""Draw localities on a page: their shapes, their labels, an inset and the scale."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.patches import Polygon
from matplotlib.path import Path

from epiweave.catalogue import tr
from epiweave.core.arrays import Floats, Ints
from epiweave.report.basemap import lay_flat
from epiweave.report.framing import View, frame_country
from epiweave.report.labels import place_labels
from epiweave.report.page import Page
from epiweave.report.style import INK, MUTED
from epiweave.report.vocabulary import LINK

LABEL_SIZE = 7
LABEL_HEIGHT = 10
LABEL_PADDING = 2.5
LABEL_WIDTH = 125
NAMED_IN_INSET = 3
MOST_LETTERS = 300  # Names that are longer in all would bury the map.
NAMED_IF_LONG = 8
FULL_WIDTH = 500  # A narrower map has room for fewer.
SAMPLE_SPACING = 4
MOST_VECTORS = 5000  # A PDF with more shapes is slow to write and to print, so they go as pixels.
BORDER, LAND, SEA = "#8A929A", "#FAFAF8", "#E4EEF5"


@dataclass(frozen=True)
class MapPlaces:
    """What to draw, the most important first."""

    shapes: Sequence[shapely.Geometry]
    """In degrees. An area is filled; anything else is a dot."""
    colours: np.ndarray
    emphasis: Floats
    """From 0 to 1. It enlarges a dot, and keeps labels off it."""
    labels: Sequence[tuple[str, str]]
    """A number, which may be empty, and a name for each of the first shapes."""
    outline: shapely.Geometry | None
    links: Ints | None = None
    """Pairs of rows to join by lines."""


class Map:
    def __init__(self, page: Page, frame: shapely.Polygon, places: MapPlaces) -> None:
        self.page, self.places = page.unmirrored(), places
        self.basemap = basemap = lay_flat(places.shapes, places.outline)
        self.shapes, self.outline, self.anchors = basemap.shapes, basemap.outline, basemap.anchors
        # An inset has room for numbers, but for few names.
        numbered = [row for row, (number, _) in enumerate(places.labels) if number]
        self.main, self.inset = frame_country(frame, basemap.everything, self.anchors[numbered])

    def draw(self, scale_at: tuple[float, float]) -> None:
        rows, free = np.arange(len(self.places.labels)), self.main.frame
        self._paint(self.main)
        for box in self.basemap.boxes:
            frame = shapely.transform(box.frame, self.main.to_page)
            self.page.axes.plot(*frame.exterior.xy, color=BORDER, linewidth=0.4)
            self.page.text(frame.bounds[0] + 3, frame.bounds[1] + 3, box.caption, 5.5, color=MUTED)
        if self.inset:
            source = self._draw_inset(self.inset, self.main)
            rows = rows[~shapely.contains_xy(source, *self.main.to_page(self.anchors[rows]).T)]
            free = free - self.inset.frame.buffer(3) - source
        length = sum(len(self.places.labels[row][1]) for row in rows.tolist())
        room = min(1, (self.main.frame.bounds[2] - self.main.frame.bounds[0]) / FULL_WIDTH)
        named = len(rows) if length <= room * MOST_LETTERS else int(room**2 * NAMED_IF_LONG)
        self._label(self.main, rows, named, free)
        self._scale_bar(self.main, *scale_at, longest=70)

    def _draw_inset(self, inset: View, main: View) -> shapely.Polygon:
        """Draw the inset, and return the part of the main map that it labels."""
        source = shapely.transform(inset.frame, lambda xy: main.to_page(inset.to_km(xy)))
        for line in (source.exterior, inset.frame.exterior):
            self.page.axes.plot(*line.xy, color=INK, linewidth=0.6, zorder=4)
        link = shapely.shortest_line(source, inset.frame.centroid) - inset.frame
        self.page.axes.plot(*link.xy, color=INK, linewidth=0.6, dashes=(4, 3), zorder=4)
        self._paint(inset)

        _, bottom, right, _ = inset.frame.bounds
        scale = self._scale_bar(inset, right - 6, bottom + 5, longest=45)
        points = inset.to_page(self.anchors[: len(self.places.labels)])
        rows = np.flatnonzero(shapely.contains_xy(inset.frame, *points.T))
        self._label(inset, rows, NAMED_IN_INSET, inset.frame.buffer(-2) - scale)
        return source

    def _paint(self, view: View) -> None:
        axes, colours, emphasis = self.page.axes, self.places.colours, self.places.emphasis
        clip = Polygon(view.frame.exterior.coords, transform=axes.transData)
        if len(self.basemap.countries):
            axes.add_patch(Polygon(view.frame.exterior.coords, fc=SEA, linewidth=0))
            # A part that has moved lies on no real land.
            lands = [*self.basemap.countries, *(box.frame for box in self.basemap.boxes)]
            paths = [path_of(shapely.transform(land, view.to_page)) for land in lands]
            land = PathCollection(paths, fc=LAND, ec=BORDER, linewidths=0.5)
            axes.add_collection(land, autolim=False).set_clip_path(clip)
        if self.outline is not None:
            outline = path_of(shapely.transform(self.outline, view.to_page))
            land = PathCollection([outline], fc=LAND, ec=MUTED, linewidths=0.6)
            axes.add_collection(land, autolim=False).set_clip_path(clip)

        shapes = shapely.transform(self.shapes, view.to_page)
        visible = shapely.intersects(view.frame, shapes)
        roominess, is_crowded = 1 / np.sqrt(visible.sum()), visible.sum() > MOST_VECTORS
        is_area = shapely.get_dimensions(shapes) == 2
        areas = PathCollection(
            paths_of(shapes[visible & is_area]),
            facecolors=list(colours[visible & is_area]),
            edgecolors=BORDER,
            linewidths=np.clip(4 * roominess, 0.1, 0.4),
            rasterized=is_crowded,
        )
        axes.add_collection(areas, autolim=False).set_clip_path(clip)

        if (links := self.places.links) is not None:
            lines = link_lines(view.to_page(self.anchors), links, len(links))
            axes.add_collection(lines, autolim=False).set_clip_path(clip)

        # An area that matters also gets a dot if it is too small to see.
        tiny = (shapely.area(shapes) < 4) & (emphasis > 0)
        dotted = np.flatnonzero(visible & (~is_area | tiny))[::-1]
        diameters = np.clip(75 * roominess, 1.2, 3.5) * (1 + 1.8 * np.sqrt(emphasis))
        diameters = np.where(is_area, 2.4, diameters)[dotted]
        x, y = view.to_page(self.anchors[dotted]).T
        dots = axes.scatter(x, y, s=diameters**2, c=colours[dotted], ec=MUTED, lw=0.25, zorder=3)
        dots.set_rasterized(is_crowded)
        dots.set_clip_path(clip)

    def _label(self, view: View, rows: Ints, named: int, free: shapely.Geometry) -> None:
        """Label the rows' shapes: by name if among the first `named` and short, else by number."""
        page, anchors, texts = self.page, view.to_page(self.anchors), []
        widest = 0.42 * (view.frame.bounds[2] - view.frame.bounds[0])
        for index, (number, name) in enumerate(self.places.labels[row] for row in rows):
            text = f"{number}  {page.shorten(name, LABEL_WIDTH, LABEL_SIZE)}".strip()
            fits = index < named and page.measure(text, LABEL_SIZE) <= widest
            texts.append(text if fits or not number else number)
        widths = [page.measure(text, LABEL_SIZE) + 2 * LABEL_PADDING for text in texts]
        sizes = np.column_stack([widths, np.full(len(texts), LABEL_HEIGHT)])

        placements = place_labels(anchors[rows], sizes, free, *self._landmarks(view))
        for text, size, place in zip(texts, sizes, placements, strict=True):
            left, bottom, _, _ = place.box.bounds
            page.axes.plot(*place.leader.xy, color="white", lw=1.2, alpha=0.7, zorder=4)
            page.axes.plot(*place.leader.xy, color=INK, lw=0.45, zorder=5)
            page.box(left, bottom, *size, fc="white", ec=INK, linewidth=0.3, zorder=7)
            page.text(left + LABEL_PADDING, bottom + 2.6, text, LABEL_SIZE)
        x, y = anchors[rows].T
        page.axes.scatter(x, y, s=4, c="white", ec=INK, linewidths=0.4, zorder=6)

    def _landmarks(self, view: View) -> tuple[Floats, Floats]:
        """Points of the page that labels should leave in sight, and what each is worth."""
        left, bottom, right, top = view.frame.bounds
        grid = np.mgrid[left:right:SAMPLE_SPACING, bottom:top:SAMPLE_SPACING].reshape(2, -1).T
        if not shapely.area(self.shapes).any():
            grid = grid[:0]  # Points hold no sample.
        samples = shapely.STRtree(shapely.points(view.to_km(grid)))
        owners, inside = samples.query(self.shapes, predicate="contains")
        matters = self.places.emphasis > 0
        worth = np.concatenate([np.where(matters, 10, 0.6), np.where(matters[owners], 1.5, 0.3)])
        return np.concatenate([view.to_page(self.anchors), grid[inside]]), worth

    def _scale_bar(self, view: View, right: float, y: float, longest: float) -> shapely.Polygon:
        """Draw a bar of a round length, and return the room that it takes."""
        most_km = longest / view.points_per_km
        power = 10.0 ** np.floor(np.log10(most_km))
        km = max(step * power for step in (1, 2, 5) if step * power <= most_km)
        left, caption = right - km * view.points_per_km, tr("{km:,g} km", km=km)
        start = left - 7 - self.page.measure(caption, LABEL_SIZE)
        self.page.box(start, y - 3, right + 3 - start, 11, color="white", zorder=7)
        ticks = [left, left, right, right], [y + 4, y, y, y + 4]
        self.page.axes.plot(*ticks, color=INK, linewidth=0.7, zorder=8)
        self.page.text(left - 4, y, caption, LABEL_SIZE, ha="right")
        return shapely.box(start, y - 3, right + 3, y + 9)


def link_lines(points: Floats, links: Ints, crowd: int) -> LineCollection:
    """Lines that are the fainter, the greater the `crowd` of links on the map."""
    alpha = float(np.clip(18 / np.sqrt(max(crowd, 1)), 0.1, 0.6))
    return LineCollection(
        list(points[links]), colors=LINK, alpha=alpha, linewidths=0.35, zorder=2.5
    )


def path_of(shape: shapely.Geometry) -> Path:
    return paths_of(np.array([shape]))[0]


def paths_of(shapes: np.ndarray) -> list[Path]:
    # Holes stay open only if they wind against their shell.
    parts, shape_of = shapely.get_parts(shapely.orient_polygons(shapes), return_index=True)
    rings, part_of = shapely.get_rings(parts, return_index=True)
    corners, ring_of = shapely.get_coordinates(rings, return_index=True)
    codes = np.full(len(corners), Path.LINETO)
    codes[np.diff(ring_of, prepend=-1) != 0] = Path.MOVETO
    codes[np.diff(ring_of, append=-1) != 0] = Path.CLOSEPOLY
    ends = np.searchsorted(shape_of[part_of[ring_of]], np.arange(len(shapes) + 1))
    return [Path(corners[start:stop], codes[start:stop]) for start, stop in pairwise(ends)]
