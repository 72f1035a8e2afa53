"""GeoJSON as RFC 7946 has it: shells wind anticlockwise, and no shape passes 180 degrees."""

import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from epiweave.store.files import SIMULATED, read_json, to_json, write_text

if TYPE_CHECKING:
    import shapely


def write_shapes(shapes: pd.DataFrame, path: Path, *, simulated: bool) -> None:
    """`shapes` has a `locality` and a `geometry` in degrees."""
    import shapely

    geometries = shapely.orient_polygons(within_180(shapes["geometry"].to_numpy()))
    table = pd.DataFrame({"locality": shapes["locality"]})
    _write(table, shapely.to_geojson(geometries), path, {}, simulated=simulated)


def write_layer(
    table: pd.DataFrame, shapes: Path, path: Path, fingerprint: str, *, simulated: bool
) -> None:
    """A feature for each row, with its locality's geometry from the file `shapes`."""
    geometries = read_geometries(shapes)
    texts = (json.dumps(geometries[locality]) for locality in table["locality"])
    _write(table, texts, path, {"fingerprint": fingerprint}, simulated=simulated)


def read_geometries(path: Path) -> dict[str, Any]:
    features = read_json(path)["features"]
    return {feature["properties"]["locality"]: feature["geometry"] for feature in features}


def within_180(shapes: np.ndarray) -> np.ndarray:
    """Longitudes that run on past 180 degrees are brought round, and what straddles it is cut."""
    import shapely

    west, _, east, _ = shapely.bounds(shapes).T
    shapes = shapes.copy()
    for row in np.flatnonzero((west < -180) | (east > 180)):
        parts = shapely.get_parts([_brought_round(part) for part in shapely.get_parts(shapes[row])])
        gather = (shapely.multilinestrings, shapely.multipolygons)[bool(shapely.area(parts).any())]
        shapes[row] = parts[0] if len(parts) == 1 else gather(parts)
    return shapes


def _brought_round(part: "shapely.Geometry") -> "shapely.Geometry":
    import antimeridian
    import shapely

    turn = np.array([360.0, 0])
    part = shapely.transform(part, lambda xy: xy - turn * ((xy[:, 0].min() + 180) // 360))
    if part.bounds[2] <= 180:
        return part
    # The library cuts where a ring jumps, and needs the winding to tell inside from outside.
    part = shapely.orient_polygons(shapely.segmentize(part, 90))
    jumping = shapely.transform(part, lambda xy: xy - turn * (xy[:, :1] > 180))
    cut = antimeridian.fix_shape(jumping, fix_winding=False, great_circle=False)
    return shapely.geometry.shape(cut)


def _write(
    table: pd.DataFrame,
    geometries: Iterable[str],
    path: Path,
    members: Mapping[str, str],
    *,
    simulated: bool,
) -> None:
    """One feature a line."""
    if simulated:
        table = table.assign(data=SIMULATED)
    rows = table.astype(object).where(table.notna(), None).to_dict("records")
    properties = map(to_json, rows)
    features = ",\n".join(
        f'{{"type": "Feature", "properties": {own}, "geometry": {geometry}}}'
        for own, geometry in zip(properties, geometries, strict=True)
    )
    head = json.dumps({"type": "FeatureCollection", **members}).removesuffix("}")
    write_text(f'{head}, "features": [\n{features}\n]}}\n', path)
