"""The flattened country in whole units of the page's map, with y running down."""

from itertools import pairwise
from typing import Any

import numpy as np
import shapely

from epiweave.core.arrays import Floats
from epiweave.report.basemap import Basemap
from epiweave.report.framing import LEAST_EXTENT_KM

UNITS = 30_000  # Along the longer side.
MOST_CORNERS = 200_000


def map_geometry(basemap: Basemap) -> dict[str, Any]:
    low, high = np.reshape(shapely.total_bounds(basemap.everything), (2, 2))
    span = np.maximum(high - low, LEAST_EXTENT_KM)
    units_per_km = UNITS / span.max()

    def to_units(km: Floats) -> Floats:
        return (span / 2 + (km - (low + high) / 2) * (1, -1)) * units_per_km

    def rings(shapes: Any) -> list[list[Any] | None]:
        parts, shape_of = shapely.get_parts(np.array(shapes, object), return_index=True)
        found, part_of = shapely.get_rings(parts, return_index=True)
        corners = _whole(to_units(shapely.get_coordinates(found)))
        ends = pairwise([0, *shapely.get_num_coordinates(found).cumsum()])
        by_shape: list[list[Any]] = [[] for _ in shapes]
        for shape, (start, stop) in zip(shape_of[part_of], ends, strict=True):
            by_shape[shape].append(corners[start:stop])
        return [own or None for own in by_shape]

    shapes = basemap.shapes
    for tolerance in (1, 3, 10, 30):
        if shapely.get_num_coordinates(shapes).sum() > MOST_CORNERS:
            shapes = shapely.simplify(shapes, tolerance / units_per_km)
    return {
        "extent": _whole(span * units_per_km),
        "unitsPerKm": units_per_km,
        "anchors": _whole(to_units(basemap.anchors)),
        "rings": rings(shapes),
        "area": _whole(shapely.area(shapes) * units_per_km**2),
        "outline": rings([basemap.outline])[0],
        "countries": rings(basemap.countries),
        "boxes": [
            {
                "rings": rings([box.frame])[0],
                "corner": _whole(to_units(np.array(box.frame.bounds[:2]))),
                "caption": box.caption,
            }
            for box in basemap.boxes
        ],
    }


def _whole(values: Floats) -> list[Any]:
    return np.rint(values).astype(np.int64).tolist()
