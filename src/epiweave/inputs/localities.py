"""The localities, from GeoJSON or a CSV of points."""

import warnings
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyogrio.errors import DataLayerError, DataSourceError
from scipy.spatial import KDTree

from epiweave import geography
from epiweave.arrays import Floats
from epiweave.errors import InputError
from epiweave.inputs.cells import number_parser, parse_population
from epiweave.inputs.quality import Note
from epiweave.inputs.text_table import TextTable, read_text_table


def read_localities(path: Path) -> gpd.GeoDataFrame:
    """The columns locality, name, population, lon, lat and geometry, in the file's order."""
    if path.suffix.lower() in (".geojson", ".json"):
        table, shapes = _read_layer(path)
        lon, lat = _centroids(shapes)
    else:
        table = read_text_table(path)
        lon_column = table.require(["lon", "longitude", "lng", "long"])
        lon = table.parse(lon_column, number_parser("longitude", -180, 360))
        lat = table.parse(table.require(["lat", "latitude"]), number_parser("latitude", -90, 90))
        shapes = shapely.points(lon, lat)
    return gpd.GeoDataFrame(describe(table).assign(lon=lon, lat=lat), geometry=shapes, crs=4326)


def describe(table: TextTable) -> pd.DataFrame:
    """The checked locality, name and population of each row."""
    ids = pd.Series(table.parse(table.require(["locality", "id"]), _parse_id), dtype=str)
    if ids.duplicated().any():
        row = int(ids.duplicated().argmax())
        raise table.fault(row, f"the locality '{ids[row]}' is listed twice. Keep one of them.")
    if len(ids) < 2:
        raise InputError(f"{table.source} has one locality. A network needs at least two.")
    population = table.parse(table.require(["population", "pop"]), parse_population)
    if not population.any():
        raise InputError(f"{table.source}: every population is 0. Fill them in.")
    if (population % 1 == 0).all():
        population = population.astype(np.int64)
    name_column = table.find(["name"])
    names = pd.Series(table.parse(name_column, str), dtype=str) if name_column else ids
    return pd.DataFrame(
        {"locality": ids, "name": names.where(names != "", ids), "population": population}
    )


def doubts_about(localities: pd.DataFrame) -> list[Note]:
    ids = localities["locality"].to_numpy()
    points = geography.unit_vectors(localities["lon"].to_numpy(), localities["lat"].to_numpy())
    nearest = KDTree(points).query(points, k=2)[0][:, 1] * geography.EARTH_RADIUS_KM
    apart = f"shares its point with another; taken as {geography.COINCIDENT_DISTANCE_KM} km away"
    empty = "population 0; the model gives it the smallest population of the others"
    return [
        *(Note("coincident_point", id_, detail=apart)
          for id_ in ids[nearest < geography.COINCIDENT_KM]),
        *(Note("no_population", id_, detail=empty) for id_ in ids[localities["population"] == 0]),
    ]  # fmt: skip


def _parse_id(text: str) -> str:
    if not text:
        raise ValueError("the locality has no id. Give it one.")
    return text


def _read_layer(path: Path) -> tuple[TextTable, np.ndarray]:
    try:
        with warnings.catch_warnings(action="ignore"):
            layer = gpd.read_file(path, on_invalid="fix")
    except (DataSourceError, DataLayerError, UnicodeDecodeError) as error:
        reason = str(error).split(";")[0]
        raise InputError(f"{path} is not GeoJSON ({reason}). Export it again, as UTF-8.") from None
    if layer.empty:
        raise InputError(f"{path} has no features. Add one for each locality.")
    cells = pd.DataFrame(layer.drop(columns="geometry")).astype(str).fillna("")
    table = TextTable(str(path), cells.set_axis(cells.index + 1), unit="feature")
    shapes = layer.geometry.to_crs(4326).force_2d().to_numpy()
    west, south, east, north = shapely.bounds(shapes).T
    on_earth = (west >= -360) & (east <= 360) & (south >= -90) & (north <= 90)
    if not on_earth.all():
        raise table.fault(
            int(on_earth.argmin()),
            "the geometry is missing, or not in degrees. Export the layer as EPSG:4326.",
        )
    return table, shapes


def _centroids(shapes: np.ndarray) -> tuple[Floats, Floats]:
    """Centres of area. Parts are averaged on the sphere, as they may straddle 180 degrees."""
    parts, owners = shapely.get_parts(shapes, return_index=True)
    lon, lat = shapely.get_coordinates(shapely.centroid(parts)).T
    areas = np.maximum(shapely.area(parts), 1e-20) * np.cos(np.radians(lat))
    x, y, z = (np.bincount(owners, areas * axis) for axis in geography.unit_vectors(lon, lat).T)
    # Rounding, to 0.01 mm, returns a point's own coordinates.
    lon, lat = np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]).round(10)
    return lon, lat
