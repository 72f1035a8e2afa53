"""Where localities lie: GeoJSON, shapefiles, GeoPackages and points, in degrees."""

import io
import re
import warnings
import zipfile
from contextlib import suppress
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError
from pyproj import CRS
from pyproj.exceptions import ProjError

from epiweave.core import geography
from epiweave.core.arrays import Floats
from epiweave.core.errors import InputError
from epiweave.inputs.decode.encoding import decode
from epiweave.inputs.decode.unpacking import ZIP, members, unpack
from epiweave.inputs.decode.workbooks import choose_sheets
from epiweave.inputs.layout.tables import read_table, table_of_frame
from epiweave.inputs.text import words
from epiweave.inputs.text.numbers import is_number, read_numbers
from epiweave.inputs.text.table import Origin, TextTable
from epiweave.study.inputs import LocalitiesOptions

_SHAPEFILE, _GEOPACKAGE = b"\0\0\x27\x0a", b"SQLite format 3"
_JSON = re.compile(rb"(?:\xef\xbb\xbf|\xff\xfe|\xfe\xff)?[\s\0]*\{")
# GDAL passes over a misspelt feature without a word.
_GEOMETRY = re.compile(rb'"geometry"\s*:\s*\{')
_UNREADABLE = (DataSourceError, DataLayerError, ProjError, shapely.errors.ShapelyError, ValueError)

Located = tuple[TextTable, np.ndarray]
"""A table, and a geometry in degrees, or None, for each of its rows."""


def read_located(path: Path, origin: Origin, options: LocalitiesOptions) -> Located:
    content = unpack(path)
    layer: str | bytes
    if _JSON.match(content):
        layer = decode(content, origin, lambda _: False).encode(errors="replace")
    elif content.startswith(_SHAPEFILE):
        layer = str(path)
    elif content.startswith(_GEOPACKAGE):
        layer = content
    elif shapefiles := _shapefiles_in(content):
        [member] = choose_sheets(shapefiles, lambda _: True, origin)
        layer = f"/vsizip/{{{path.as_posix()}}}/{member}"
    elif path.suffix.lower() in (".geojson", ".json", ".shp", ".gpkg"):
        raise InputError(f"{path} is not what its name says, or is empty. Export it again.")
    else:
        return locate_points(read_table(path, origin), options)
    return locate_features(_read_layer(layer, origin), origin, options)


def locate_features(layer: gpd.GeoDataFrame, origin: Origin, options: LocalitiesOptions) -> Located:
    attributes = pd.DataFrame(layer.drop(columns=layer.geometry.name))
    if attributes.empty:
        raise InputError(f"{origin.source} has no features with attributes. Give each an id.")
    table = table_of_frame(attributes, origin, unit="feature")
    shapes = shapely.force_2d(layer.geometry.to_numpy()[table.lines - 1])
    shapes[shapely.is_empty(shapes)] = None
    return table, _cut_at_date_line(_in_degrees(shapes, options.crs or layer.crs, table))


def locate_points(table: TextTable, options: LocalitiesOptions) -> Located:
    lon = table.require("lon", lambda: table.headed(words.LON))
    lat = table.require("lat", lambda: table.headed(words.LAT))
    located = table.parse([lon, lat], is_number).any(axis=1)
    outside = (np.cumsum(located) == 0) | (np.cumsum(located[::-1])[::-1] == 0)
    asides = np.zeros(len(table), bool)
    for row in np.flatnonzero(~located).tolist():
        cells = set(table.row(row))
        # A locality without a position has other figures; a footnote or a row of units has none.
        asides[row] = any(map(words.is_total, cells)) or (
            outside[row] and not any(map(is_number, cells))
        )
    asides[-1] |= any(map(words.is_plain_total, table.row(-1)))
    table = table.skip(asides, "not a locality")

    return table, points_of(table, lon, lat, options.crs)


def points_of(table: TextTable, lon: int, lat: int, crs: str | None) -> np.ndarray:
    """Each row's point in degrees, or None."""
    in_degrees = crs is None and table.header[lon].casefold() not in ("x", "easting")
    x, y = (
        read_numbers(table, column, what, *(bounds if in_degrees else ()), blank=np.nan)
        for column, what, bounds in ((lon, "longitude", (-180, 360)), (lat, "latitude", (-90, 90)))
    )
    points = shapely.points(np.nan_to_num(x), np.nan_to_num(y))
    points[np.isnan(x + y)] = None
    return _in_degrees(points, crs, table)


def centroids(shapes: np.ndarray) -> tuple[Floats, Floats]:
    """Centres of area; NaN for None. Parts are averaged on the sphere, across 180 degrees too."""
    parts, owners = shapely.get_parts(shapes, return_index=True)
    solid = ~shapely.is_empty(parts)
    parts, owners = parts[solid], owners[solid]
    lon, lat = shapely.get_coordinates(shapely.centroid(parts)).T
    areas = np.maximum(shapely.area(parts), 1e-20) * np.cos(np.radians(lat))
    lon, lat = mean_points(lon, lat, areas, owners, len(shapes))
    points = shapely.get_type_id(shapes) == shapely.GeometryType.POINT
    own = points & (np.abs(shapely.get_x(shapes)) <= 180)
    return np.where(own, shapely.get_x(shapes), lon), np.where(own, shapely.get_y(shapes), lat)


def mean_points(
    lon: Floats, lat: Floats, weights: Floats, groups: np.ndarray, size: int
) -> tuple[Floats, Floats]:
    axes = geography.unit_vectors(lon, lat).T
    x, y, z = (np.bincount(groups, weights * axis, size) for axis in axes)
    lon, lat = np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]).round(10)
    empty = np.bincount(groups, minlength=size) == 0
    return np.where(empty, np.nan, lon), np.where(empty, np.nan, lat)


def _shapefiles_in(content: bytes) -> list[str]:
    if not content.startswith(ZIP):
        return []
    with suppress(zipfile.BadZipFile), zipfile.ZipFile(io.BytesIO(content)) as archive:
        return [name for name in members(archive) if name.lower().endswith(".shp")]
    return []


def _read_layer(source: str | bytes, origin: Origin) -> gpd.GeoDataFrame:
    try:
        with warnings.catch_warnings(action="ignore"):
            if isinstance(source, str):
                where = {"encoding": origin.options.encoding}
            elif source.startswith(_GEOPACKAGE):
                kinds = dict(pyogrio.list_layers(source))
                where = {
                    "layer": choose_sheets([*kinds], lambda name: bool(kinds[name]), origin)[0]
                }
            else:
                where = {}
            layer = pyogrio.read_dataframe(source, on_invalid="fix", **where)
    except InputError:
        raise
    except UnicodeError:
        raise InputError(
            f"{origin.source}: its text is not in the encoding that it states. "
            f"Give the right one under {origin.key('encoding')}."
        ) from None
    # pyogrio meets a .prj file that is not text with an UnboundLocalError.
    except (*_UNREADABLE, LookupError, UnboundLocalError) as error:
        reason = re.sub(r"'?/vsimem/\S+ ?", "", str(error).split(";")[0])
        raise InputError(
            f"{origin.source} is not a readable layer ({words.shorten(reason, 200)}). "
            "Export it again; a shapefile needs its .shx and .dbf beside it."
        ) from None
    if isinstance(source, bytes) and len(_GEOMETRY.findall(source)) > len(layer):
        raise InputError(f"{origin.source} has features whose type is not 'Feature'. Correct it.")
    if not isinstance(layer, gpd.GeoDataFrame):
        raise InputError(f"{origin.source} has no geometry. Export it with its shapes or points.")
    return layer


def _in_degrees(shapes: np.ndarray, crs: CRS | str | None, table: TextTable) -> np.ndarray:
    setting = table.origin.key("crs")
    if crs is not None:
        try:
            shapes = gpd.GeoSeries(shapes, crs=crs).to_crs(4326).to_numpy()
        except ProjError:
            raise InputError(
                f"{table.source}: '{words.shorten(str(crs))}' is no known coordinate system. "
                f"Give one such as EPSG:32636 under {setting}."
            ) from None
    west, south, east, north = shapely.bounds(shapes).T
    on_earth = (west >= -360) & (east <= 360) & (south >= -90) & (north <= 90)
    if (off := ~on_earth & ~shapely.is_missing(shapes)).any():
        raise table.fault(
            off.argmax(),
            f"the coordinates are not degrees. Give their system under {setting}, "
            "such as EPSG:32636.",
        )
    return shapes


def _cut_at_date_line(shapes: np.ndarray) -> np.ndarray:
    """An outline that steps from 179 to -179 degrees would else be read as circling the globe."""

    def eastwards(points: Floats) -> Floats:
        return np.column_stack([points[:, 0] % 360, points[:, 1]])

    def width(shape: np.ndarray) -> Floats:
        bounds = shapely.bounds(shape)
        return bounds[..., 2] - bounds[..., 0]

    shapes = shapes.copy()
    for row in np.flatnonzero(width(shapes) > 180):
        parts = []
        for part in shapely.get_parts(shapes[row]):
            if width(part) <= 180 or width(shifted := shapely.transform(part, eastwards)) > 180:
                parts.append(part)
                continue
            east, west = (
                shapely.intersection(shapely.make_valid(shifted), shapely.box(x, -90, x + 180, 90))
                for x in (0, 180)
            )
            parts += [east, shapely.transform(west, lambda points: points - np.array([360, 0]))]
        if len(parts) > shapely.get_num_geometries(shapes[row]):
            shapes[row] = join_shapes(np.array(parts))
    return shapes


def join_shapes(shapes: np.ndarray) -> shapely.Geometry | None:
    shapes = shapes[~shapely.is_missing(shapes)]
    return shapely.union_all(shapely.make_valid(shapes)) if len(shapes) else None
