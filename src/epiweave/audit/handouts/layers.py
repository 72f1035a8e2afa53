"""The rows that hand-outs should hold, and the map layers against them."""

from datetime import date
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from epiweave.audit.findings import Check, Findings, Unusable
from epiweave.audit.output import Output, OutputWindow
from epiweave.audit.provenance import check_label
from epiweave.audit.reading import read_json, read_table

# Spreadsheets keep 15 digits.
KEPT = 1e-13
# In degrees: a locality's point is the centre of its shape, to ten decimals.
NEAR = 1e-6


def compare_rows(check: Check, what: str, found: pd.DataFrame, expected: pd.DataFrame) -> None:
    """`expected` is a table as its CSV has it, in text. `found` may have further columns."""
    if not check.equal(f"the number of rows of {what}", len(found), len(expected)) or found.empty:
        return
    at = expected.get("locality")
    for name, texts in expected.items():
        cells = [_plain(cell) for cell in found[name].tolist()]
        if any(isinstance(cell, int | float) for cell in cells):
            numbers = [[None if c == "" else c for c in each] for each in (cells, texts)]
            check.close(f"{name} in {what}", numbers[0], numbers[1], at, relative=KEPT)
        else:
            check.same(f"{name} in {what}", cells, texts, at)


def _plain(cell: Any) -> Any:
    if pd.isna(cell):
        return ""
    return str(cell) if isinstance(cell, bool | date) else cell


def cascade_rows(output: Output) -> pd.DataFrame:
    """priority.csv, with what the workbook and the GeoPackage add."""
    table, lists = read_table(output.files.priority_table, {}), output.priority
    communities = OutputWindow(output, output.window_count).communities
    groups = dict(zip(communities["locality"], communities["community"], strict=True))
    table["community"] = [str(groups.get(locality, "")) for locality in table["locality"]]
    share = lists[["draws_share", "backbones_share"]].min(axis=1).where(lists["priority"])
    levels = [share >= 0.8, share >= 0.5, share >= 0]
    table["certainty"] = np.select(levels, ["firm", "likely", "unsure"], "")
    return _with_overlap(table, output) if output.has_advice else table


def recommended_rows(output: Output) -> pd.DataFrame:
    table = read_table(output.files.recommended_table, {})
    cascade = read_table(output.files.priority_table, {}).set_index("locality")["rank"]
    return _with_overlap(table.assign(rank_cascade=table["locality"].map(cascade)), output)


def _with_overlap(table: pd.DataFrame, output: Output) -> pd.DataFrame:
    return table.assign(on_both_lists=table["locality"].isin(on_both_lists(output)).astype(str))


def on_both_lists(output: Output) -> set[str]:
    advice, cascade = output.recommended, output.priority
    return set(advice["locality"][advice["chosen"]]) & set(cascade["locality"][cascade["priority"]])


def check_layers(output: Output, findings: Findings) -> None:
    files = output.files
    places = cache(lambda: read_features(files.shapes).set_index("locality"))
    with findings.about(files.shapes, files.localities) as check:
        if check.same("locality", places().index, output.ids):
            _check_points(check, output, places()["geometry"].to_numpy())
        check_label(check, places(), output)
    layers = {files.priority_layer: files.priority_table} if output.is_whole else {}
    layers |= {files.recommended_layer: files.recommended_table} if output.has_advice else {}
    for path, table in layers.items():
        with findings.about(path, table) as check:
            compare_rows(check, "the layer", layer := read_features(path), read_table(table, {}))
            with findings.about(path, files.shapes) as on_shapes:
                compare_shapes(on_shapes, "the layer", layer, places()["geometry"])
        if output.has_advice:
            with findings.about(path, files.fingerprint) as check:
                check.equal("fingerprint", read_json(path)["fingerprint"], output.fingerprint)
    if not output.lists(files.geopackage):
        return

    latest = OutputWindow(output, output.window_count).files
    rows = {"priorities": cascade_rows} | (
        {"recommended": recommended_rows} if output.has_advice else {}
    )
    for name, rows_of in rows.items():
        with findings.about(files.geopackage, *layers.values(), latest.communities) as check:
            compare_rows(check, name, layer := _read_package(output, name), rows_of(output))
            if output.has_advice:
                check.same("fingerprint", layer["fingerprint"].unique(), [output.fingerprint])
            with findings.about(files.geopackage, files.shapes) as on_shapes:
                compare_shapes(on_shapes, name, layer, places()["geometry"])
    with findings.about(files.geopackage, latest.edges, files.localities) as check:
        _check_backbone(check, output, read_table(latest.edges, {}))


def read_features(path: Path) -> pd.DataFrame:
    """The properties, and `geometry`."""
    try:
        features = (layer := read_json(path))["features"]
        if layer["type"] != "FeatureCollection" or any(f["type"] != "Feature" for f in features):
            raise Unusable(path, "is not a collection of features")
        shapes = [shapely.geometry.shape(feature["geometry"]) for feature in features]
        properties = pd.DataFrame([feature["properties"] for feature in features], dtype=object)
    except (AttributeError, LookupError, TypeError, shapely.errors.ShapelyError) as error:
        raise Unusable(path, f"is not a GeoJSON layer ({error!r})") from None
    return properties.assign(geometry=shapes)


def compare_shapes(check: Check, what: str, layer: pd.DataFrame, shapes: pd.Series) -> None:
    """A GeoPackage may hold a polygon as a multi-polygon of one part."""
    found, own = layer["geometry"].to_numpy(), shapes[layer["locality"]].to_numpy()
    agree = shapely.equals_exact(found, own)
    agree[~agree] = shapely.equals(*(shapely.make_valid(each[~agree]) for each in (found, own)))
    for locality in layer["locality"][~agree][:1]:
        more = f" ({(~agree).sum() - 1:,} more differ)" if (~agree).sum() > 1 else ""
        check.holds(False, f"the shape of {locality} in {what} is not that locality's{more}")


def _check_points(check: Check, output: Output, shapes: np.ndarray) -> None:
    """Loosely: the centre of a shape's parts on the sphere may lie outside their box."""
    west, south, east, north = shapely.bounds(shapes).T
    lon, lat = (output.localities[axis].to_numpy() for axis in ("lon", "lat"))
    slack = NEAR + (east - west) / 4
    inside = (lon - west + slack) % 360 <= east - west + 2 * slack
    inside &= (south - slack <= lat) & (lat <= north + slack)
    for locality in output.ids[~inside][:1]:
        check.holds(False, f"the shape of {locality} does not lie at its longitude and latitude")


def _read_package(output: Output, name: str) -> pd.DataFrame:
    import pyogrio
    from pyogrio.errors import DataLayerError, DataSourceError

    try:
        return pd.DataFrame(pyogrio.read_dataframe(output.files.geopackage, layer=name))
    except (DataLayerError, DataSourceError):
        raise Unusable(output.files.geopackage, f"has no readable layer '{name}'") from None


def _check_backbone(check: Check, output: Output, edges: pd.DataFrame) -> None:
    compare_rows(check, "backbone", links := _read_package(output, "backbone"), edges)
    if len(links) == len(edges) > 0:
        corners, rows = shapely.get_coordinates(links["geometry"].to_numpy(), return_index=True)
        for end, side, back in ("source", "left", 0), ("target", "right", 1):
            found = corners[np.searchsorted(rows, edges.index, side) - back]  # type: ignore[call-overload]
            apart = found - output.localities.loc[edges[end], ["lon", "lat"]].to_numpy()
            at_place = np.abs((apart + 180) % 360 - 180).max(axis=1) < NEAR
            check.holds(at_place.all(), f"a line of the backbone does not end at its {end}")
