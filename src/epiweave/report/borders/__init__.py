"""Coasts and borders for maps of points, from Natural Earth."""

import gzip
from collections.abc import Callable
from functools import cache
from pathlib import Path

import numpy as np
import shapely
from scipy.sparse.csgraph import connected_components

from epiweave.core.arrays import Floats, Ints
from epiweave.core.geography import distances_km, unit_vectors

LEAST_REACH_KM, MOST_REACH_KM = 1000, 9000
AT_SEA, FEW = -1, 0.1
COAST_DEGREES = 0.25  # The coasts are rough, so a port may lie this far out.


def countries_around(
    point: Floats, frame: shapely.Polygon, to_km: Callable[[np.ndarray], np.ndarray]
) -> np.ndarray:
    """The land within a frame of the flat map, a shape for each piece of a country.

    `point` is a longitude and a latitude in that frame. The far side of the Earth is left out
    first, as it has no shape once it is projected.
    """
    pieces = _pieces()
    corners, owners = shapely.get_coordinates(pieces, return_index=True)
    km = distances_km(unit_vectors(*corners.T), unit_vectors(*point[:, None]))[:, 0]
    reach = np.clip(frame.length / 2, LEAST_REACH_KM, MOST_REACH_KM)
    near = to_km(pieces[np.unique(owners[km < reach])])
    parts = shapely.get_parts(shapely.intersection(shapely.buffer(near, 0), frame))
    return parts[shapely.area(parts) > 0]


def land_under(degrees: np.ndarray) -> Ints:
    """A number for the land that each shape lies on, or AT_SEA.

    A country that holds few of them joins no others, so Canada does not join Alaska to Oregon.
    """
    pieces, points = _pieces(), shapely.point_on_surface(degrees)
    rows, nearest = shapely.STRtree(pieces).query_nearest(points, COAST_DEGREES, all_matches=False)
    held, piece_of, sizes = np.unique(nearest, return_inverse=True, return_counts=True)
    touching = shapely.dwithin(pieces[held][:, None], pieces[held], 0.01)
    touching[sizes < FEW * len(degrees)] = False
    land = np.full(len(degrees), AT_SEA)
    land[rows] = connected_components(touching)[1][piece_of]
    return land


@cache
def _pieces() -> np.ndarray:
    from pyogrio.raw import read

    # Unpacked here, as GDAL would leave a file of its own beside a packed one.
    text = gzip.decompress(Path(__file__).with_name("countries-50m.json.gz").read_bytes())
    return shapely.get_parts(shapely.from_wkb(read(text, layer="countries")[2]))
