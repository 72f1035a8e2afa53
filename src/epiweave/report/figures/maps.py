"""Figures 3 and 14: the backbone and the priority set on the map."""

from dataclasses import replace

import numpy as np
import shapely

from epiweave.catalogue import tr
from epiweave.catalogue.readings import READINGS
from epiweave.core.arrays import Ints
from epiweave.core.notices import Notice
from epiweave.report.basemap import lay_flat
from epiweave.report.figures.sheet import Drawing, Sheet, empty
from epiweave.report.lists import printed_list
from epiweave.report.maps import Map, MapPlaces
from epiweave.report.names import printed_names
from epiweave.report.priority import draw_tiers
from epiweave.report.story.answers import cascade_of
from epiweave.report.vocabulary import REST
from epiweave.store.run import Run

NAMED = 5
MOST_LINKS = 20_000
SET_COLUMNS = ["rank", "locality", "name", "population", "connectivity_loss", "converged"]


def draw_network(run: Run) -> Drawing:
    title, edges = tr("The backbone on the map"), run.latest.edges
    table = edges.drop(columns="data", errors="ignore")
    if edges.empty:
        return empty(run, title, table.columns, tr("The latest backbone is empty."))
    links, note = strongest_links(run)
    notes = [tr(READINGS["network"]), note, tr("The first in rank are named.")]
    sheet = Sheet(run, title, map_height_in(run), [" ".join(notes)])
    frame = shapely.box(sheet.left, sheet.floor + 14, sheet.right, sheet.ceiling)
    top = run.listing.table.head(NAMED)
    names = printed_names(run.listing.table, top)
    labels = list(zip(top["rank"].astype(str), names, strict=True))
    Map(sheet, frame, replace(plain_places(run), links=links, labels=labels)).draw(
        scale_at=(sheet.right, sheet.floor + 2)
    )
    return Drawing(sheet.figure, table)


def draw_priority_set(run: Run) -> Drawing:
    title, listing = tr("The priority set"), run.listing
    if listing.chosen.empty:
        return empty(run, title, SET_COLUMNS, tr("The latest backbone is empty."))
    notes = [tr(READINGS["priority_set"]), cascade_of(run).finding]
    sheet = Sheet(run, title, map_height_in(run), notes)
    draw_tiers(sheet, printed_list(run, "cascade"), run, sheet.ceiling, sheet.floor + 2)
    return Drawing(sheet.figure, listing.chosen[SET_COLUMNS])


def strongest_links(run: Run) -> tuple[Ints, str]:
    """The links to draw, as pairs of rows of the priority list, and a sentence that counts them."""
    edges, rows = run.latest.edges, run.listing.table.set_index("locality").index
    drawn = edges.sort_values("weight", ascending=False, kind="stable").head(MOST_LINKS)
    links = np.column_stack([rows.get_indexer(drawn[end]) for end in ("source", "target")])
    if len(drawn) < len(edges):
        return links, str(Notice("strongest_links", {"drawn": len(drawn), "links": len(edges)}))
    return links, tr("The backbone has {n:links}.", n=len(edges))


def plain_places(run: Run) -> MapPlaces:
    """The localities in rank order, all alike."""
    shapes = run.shapes[run.listing.table["locality"]].tolist()
    colours = np.full(len(shapes), REST)
    return MapPlaces(shapes, colours, np.zeros(len(shapes)), [], run.outline)


def map_height_in(run: Run) -> float:
    """A sheet's height that suits the country's shape."""
    basemap = lay_flat(run.shapes.tolist(), run.outline)
    across, up = np.ptp(np.reshape(shapely.total_bounds(basemap.everything), (2, 2)), axis=0) + 1
    return round(float(np.clip(1.6 + 7 * up / across, 5, 8.5)), 1)
