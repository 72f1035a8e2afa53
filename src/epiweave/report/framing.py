"""Fit a country into a frame of the page, with an enlarged inset where its labels would crowd."""

from dataclasses import dataclass
from itertools import product

import numpy as np
import shapely

from epiweave.core.arrays import Bools, Floats

LEAST_EXTENT_KM = 1.0
CROWD = 6  # This many labelled points, within CROWD_REACH of one of them, earn an inset.
CROWD_REACH = 24
INSET_SIZES = ((230, 200), (190, 165))
INSET_PADDING = 28
SHRINKING = (1.0, 0.92, 0.84, 0.76)  # What the main map may give up to make room for it.
CORNERS = np.array([(0, 1), (1, 1), (1, 0), (0, 0)])


@dataclass(frozen=True)
class View:
    """A frame of the page, and how projected kilometres fall on it."""

    frame: shapely.Polygon
    points_per_km: float
    origin: Floats

    def to_page(self, km: Floats) -> Floats:
        return self.origin + km * self.points_per_km

    def to_km(self, points: Floats) -> Floats:
        return (points - self.origin) / self.points_per_km


def frame_country(
    frame: shapely.Polygon, shapes_km: np.ndarray, labelled_km: Floats
) -> tuple[View, View | None]:
    """The main view, and an inset if one is needed and a corner is free for it."""
    extent = shapely.get_coordinates(shapes_km)
    padding = 6 if (shapely.get_dimensions(shapes_km) == 2).any() else 24
    whole = _fit(frame, extent, padding)
    crowd = _crowd(whole.to_page(labelled_km))
    if crowd.sum() < CROWD:
        return whole, None

    land = shapely.STRtree(shapes_km)
    low, high = np.reshape(frame.bounds, (2, 2))
    for shrink, size, corner in product(SHRINKING, INSET_SIZES, CORNERS):
        start = low + corner * (high - low - size)
        window = shapely.box(*start, *(start + size))
        main = _fit(frame, extent, padding, shrink, towards=1 - corner)
        hidden = shapely.transform(window.buffer(4), main.to_km)
        if frame.buffer(1).covers(window) and not land.query(hidden, "intersects").size:
            return main, _fit(window, labelled_km[crowd], INSET_PADDING)
    return whole, None


def _fit(
    frame: shapely.Polygon,
    km: Floats,
    padding: float,
    shrink: float = 1,
    towards: Floats | float = 0.5,
) -> View:
    """The view that shows all the points; `towards` is (0, 0) to push them to the bottom left."""
    low, high = np.reshape(frame.bounds, (2, 2)) + np.array([[padding], [-padding]])
    span = np.maximum(np.ptp(km, axis=0), LEAST_EXTENT_KM)
    scale = shrink * ((high - low) / span).min()
    centre = low + span * scale / 2 + towards * (high - low - span * scale)
    return View(frame, scale, centre - scale * (km.min(axis=0) + km.max(axis=0)) / 2)


def _crowd(points: Floats) -> Bools:
    """Marks the largest group of points that lie near one of them."""
    near = np.linalg.norm(points[:, None] - points, axis=2) <= CROWD_REACH
    return max(near, key=np.sum, default=np.zeros(0, dtype=bool))
