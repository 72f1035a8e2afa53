"""Lay a country flat. Far-flung parts, such as Alaska, move into boxes beside the mainland."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from pyproj import Proj

from epiweave.catalogue import tr
from epiweave.core.arrays import Floats, Ints
from epiweave.core.geography import unit_vectors
from epiweave.report.borders import AT_SEA, countries_around, land_under

# Lengths are shares of the mainland's size.
GAP = 0.07  # Land is grouped on a grid of this mesh.
BOX_SIDE = 0.24
BOX_PADDING = 0.012
CAPTION_ROOM = 0.022
LARGEST_PART = 0.1  # A part with a greater share of the localities stays where it is.
LEAST_GAIN = 1.6  # Parts move only if they would make the map's area so many times greater.
MOST_BOXES = 4
POINT_REACH = 0.6  # Of the usual distance between points.
MARGIN, LEAST_KM = 1.6, 1.0


@dataclass(frozen=True)
class Box:
    frame: shapely.Polygon
    reduction: float
    """How many times smaller than the mainland its content is drawn."""

    @property
    def caption(self) -> str:
        scale = tr("Moved, scale 1:{reduction:g}", reduction=self.reduction)
        return tr("Moved") if self.reduction == 1 else scale


@dataclass(frozen=True)
class Basemap:
    """All in kilometres, with north up."""

    shapes: np.ndarray
    anchors: Floats
    """A point in each shape."""
    outline: shapely.Geometry | None
    boxes: list[Box]
    countries: np.ndarray
    """The land around localities that are mere points."""

    @property
    def everything(self) -> np.ndarray:
        """Each point stands for an area round it, which is the wider the fewer they are."""
        frames = [box.frame for box in self.boxes]
        if len(self.countries):
            reach = POINT_REACH * _size(self.shapes) / np.sqrt(len(self.shapes))
            frames.append(_extent(self.shapes).buffer(reach, join_style="mitre"))
        return np.array([*self.shapes, self.outline, *frames], dtype=object)


def lay_flat(shapes: Sequence[shapely.Geometry], outline: shapely.Geometry | None) -> Basemap:
    """Project shapes that are in degrees. A country with an outline is kept in one piece."""
    degrees = np.array([*shapes, outline], dtype=object)
    flat, boxes, mainland = project_km(degrees), [], np.arange(len(shapes))
    if outline is None and (parts := _far_parts(flat[:-1], degrees[:-1])):
        mainland = np.delete(np.arange(len(shapes)), np.concatenate(parts))
        to_the_east = [_centre(flat[part])[0] > _centre(flat[mainland])[0] for part in parts]
        flat[mainland] = project_km(degrees[mainland])
        size, (west, south, east, _) = _size(flat[mainland]), shapely.total_bounds(flat[mainland])
        taken = list(shapely.envelope(flat[mainland]))
        for part, is_east in zip(parts, to_the_east, strict=True):
            corner = np.array([east if is_east else west, south])
            flat[part], box = _boxed(project_km(degrees[part]), taken, size, corner)
            taken.append(box.frame)
            boxes.append(box)
    countries = np.empty(0, dtype=object)
    if outline is None and not shapely.area(flat[:-1]).any():
        # Wide enough to fill a frame of any usual shape.
        reach, centre = MARGIN * max(_size(flat[:-1]), LEAST_KM), _centre(flat[:-1])
        countries = countries_around(
            shapely.get_coordinates(degrees[mainland])[0],
            shapely.box(*(centre - reach), *(centre + reach)),
            lambda land: project_km(land, centred_on=degrees[mainland]),
        )
    return Basemap(flat[:-1], anchors_of(flat[:-1]), flat[-1], boxes, countries)


def project_km(shapes: np.ndarray, centred_on: np.ndarray | None = None) -> np.ndarray:
    """Lambert's equal-area projection, centred in space so that the 180th meridian is no edge."""
    centred_on = shapes if centred_on is None else centred_on
    corners, owners = shapely.get_coordinates(centred_on, return_index=True)
    one_each = corners[np.unique(owners, return_index=True)[1]]
    x, y, z = unit_vectors(*one_each.T).mean(axis=0)
    lon, lat = np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))])
    projection = Proj(proj="laea", lon_0=lon, lat_0=lat, ellps="WGS84", units="km")
    return shapely.transform(shapes, lambda degrees: np.column_stack(projection(*degrees.T)))


def anchors_of(shapes: np.ndarray) -> Floats:
    """A point in the middle of each shape's largest part."""
    parts, owners = shapely.get_parts(shapes, return_index=True)
    by_size = np.lexsort((-shapely.area(parts), owners))
    largest = parts[by_size[np.unique(owners[by_size], return_index=True)[1]]]
    centres = shapely.centroid(largest)
    outside = ~shapely.intersects(largest, centres)
    centres[outside] = shapely.point_on_surface(largest[outside])
    return shapely.get_coordinates(centres)


def _far_parts(shapes: np.ndarray, degrees: np.ndarray) -> list[Ints]:
    """The rows of each small group that lies well beyond the rest, the largest group first."""
    bounds = shapely.bounds(shapes)
    low, high = np.quantile(bounds[:, :2], 0.1, axis=0), np.quantile(bounds[:, 2:], 0.9, axis=0)
    mesh = GAP * np.hypot(*(high - low))
    if not mesh:
        return []
    starts, stops = np.floor(bounds[:, :2] / mesh), np.floor(bounds[:, 2:] / mesh)
    cells, cell_of = np.unique(np.hstack([starts - 0.6, stops + 1.6]), axis=0, return_inverse=True)
    blocks = shapely.box(*cells.T)
    lands = shapely.STRtree(shapely.get_parts(shapely.union_all(blocks)))
    land_of = lands.query(shapely.centroid(blocks), "intersects")[1][cell_of]

    groups = [np.flatnonzero(land_of == land) for land in np.unique(land_of)]
    small = [group for group in groups if len(group) <= LARGEST_PART * len(shapes)]
    if not 0 < len(small) < len(groups):
        return []
    # Few points lie far apart, with land between them all the same.
    land = land_under(degrees)
    main_lands = set(np.delete(land, np.concatenate(small))) - {AT_SEA}
    small = [group for group in small if main_lands.isdisjoint(land[group])]
    if not small:
        return []
    mainland = _extent(np.delete(shapes, np.concatenate(small)))
    far = [group for group in small if mainland.distance(_extent(shapes[group])) > mesh]
    if not 0 < len(far) <= MOST_BOXES:
        return []
    kept = _extent(np.delete(shapes, np.concatenate(far))).buffer(mesh)
    if not kept.area or _extent(shapes).buffer(mesh).area < LEAST_GAIN * kept.area:
        return []
    return sorted(far, key=len, reverse=True)


def _boxed(
    part: np.ndarray, taken: list[shapely.Geometry], size: float, corner: Floats
) -> tuple[np.ndarray, Box]:
    """Move a part to a free place near `corner` that enlarges the map little."""
    reduction = max(1.0, float(np.ceil(2 * _size(part) / (BOX_SIDE * size)) / 2))
    span = np.ptp(np.reshape(shapely.total_bounds(part), (2, 2)), axis=0) / reduction
    half = np.maximum(span / 2 + BOX_PADDING * size, (0.07 * size, 0))
    half[1] += CAPTION_ROOM * size / 2

    low, high = np.reshape(shapely.total_bounds(taken), (2, 2))
    reach = half + 2 * BOX_PADDING * size
    across, up = np.linspace(low - reach, high + reach, 60).T
    centres = np.stack(np.meshgrid(across, up), axis=-1).reshape(-1, 2)
    clearance = half + BOX_PADDING * size
    rooms = shapely.box(*(centres - clearance).T, *(centres + clearance).T)
    area = np.prod(np.maximum(high, centres + half) - np.minimum(low, centres - half), axis=1)
    cost = area / size**2 + 0.3 * np.linalg.norm(centres - corner, axis=1) / size
    cost[shapely.STRtree(taken).query(rooms)[0]] = np.inf

    centre, before = centres[cost.argmin()], _centre(part)
    after = centre + np.array([0, CAPTION_ROOM * size / 2])
    moved = shapely.transform(part, lambda km: after + (km - before) / reduction)
    return moved, Box(shapely.box(*(centre - half), *(centre + half)), reduction)


def _extent(shapes: np.ndarray) -> shapely.Geometry:
    return shapely.multipoints(np.reshape(shapely.total_bounds(shapes), (2, 2))).envelope


def _centre(shapes: np.ndarray) -> Floats:
    return np.reshape(shapely.total_bounds(shapes), (2, 2)).mean(axis=0)


def _size(shapes: np.ndarray) -> float:
    return float(np.ptp(np.reshape(shapely.total_bounds(shapes), (2, 2)), axis=0).max())
