"""The localities: ids, names, populations and positions, checked."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from epiweave.core import geography
from epiweave.core.arrays import Floats
from epiweave.core.errors import InputError
from epiweave.inputs.layout.locality_columns import (
    id_columns,
    name_columns,
    population_column,
    region_columns,
    told_apart,
)
from epiweave.inputs.place.gazetteer import NOWHERE, Entry, Gazetteer
from epiweave.inputs.place.layers import Located, centroids, join_shapes
from epiweave.inputs.quality import Ledger
from epiweave.inputs.text import words
from epiweave.inputs.text.numbers import read_numbers
from epiweave.inputs.text.table import TextTable
from epiweave.inputs.text.words import shorten
from epiweave.study.inputs import LocalitiesOptions

NO_REGION = "(none)"
_FAR_KM = 1000
_NULL_ISLAND_DEGREES = 5


@dataclass(frozen=True)
class Places:
    table: TextTable
    frame: pd.DataFrame
    """The columns locality, name, population, lon, lat, geometry, `row` in the table, and maybe
    `region`."""
    aliases: tuple[tuple[str, str, str], ...] = ()
    """The label and name of what is no longer a locality, and its locality's id, or ""."""

    def gazetteer(self) -> Gazetteer:
        position = {locality: n for n, locality in enumerate(self.frame["locality"])}
        others = (Entry(label, name, position.get(to, NOWHERE)) for label, name, to in self.aliases)
        frame, table = self.frame, self.table
        cells = table.codes[frame["row"].to_numpy(int)][:, region_columns(table)].tolist()
        regions = ([table.texts[code] for code in row] for row in cells)
        return Gazetteer(
            frame["locality"], frame["name"], table.source, others, regions, frame["geometry"]
        )


def places_of(located: Located, options: LocalitiesOptions, *, with_population: bool) -> Places:
    """The localities in the file's order; NaN where a position or population is lacking."""
    table, shapes = located
    id_column = table.require("locality", lambda: id_columns(table))
    others = [column for column in table.columns if column != id_column]
    labels = table.column(id_column)
    ids = told_apart(labels, table, id_column) if options.repeated == "refuse" else labels
    name_column = table.find("name", lambda: name_columns(table, others) if ids is labels else [])
    names = labels if name_column is None else table.column(name_column)
    if (ids == "").any() and options.incomplete == "refuse":
        raise table.fault(
            (ids == "").argmax(),
            "the locality has no id. Give it one, or set `localities.incomplete: drop`.",
        )
    population = np.full(len(table), np.nan)
    if with_population:
        mend = ", or give a second file as `population: {path: FILE}`"
        population = populations_in(table, population_column(table, others, mend))
    frame = pd.DataFrame(
        {"locality": ids, "name": np.where(names != "", names, ids), "population": population}
    ).assign(geometry=shapes, row=np.arange(len(table)))
    if (regions := _regions(table, options, [c for c in others if c != name_column])) is not None:
        frame["region"] = regions
    if unnamed := int((ids == "").sum()):
        table.origin.note("locality_dropped", f"{unnamed} rows have no id", cells=unnamed)
    frame = _join_parts(frame[ids != ""], table, options)
    lon, lat = centroids(frame["geometry"].to_numpy())
    return Places(table, _without_null_island(frame.assign(lon=lon, lat=lat), options))


def _regions(table: TextTable, options: LocalitiesOptions, among: list[int]) -> np.ndarray | None:
    """A column is taken unasked only if it is the one that is headed as the regions."""

    def plain() -> list[int]:
        headed = [column for column in among if words.fold(table.header[column]) == "region"]
        larger = [column for column in region_columns(table) if column in among]
        headed = headed or [column for column in larger if table.header[column] in words.REGION]
        return headed if len(headed) == 1 else []

    column = None if options.region == "" else table.find("region", plain)
    if column is None or not (names := table.column(column)).any():
        return None
    if blank := int((names == "").sum()):
        detail = f"{blank} localities have no region; they are counted under '{NO_REGION}'"
        table.origin.note("no_region", detail, cells=blank)
    return np.where(names == "", NO_REGION, names)


def complete(places: Places, options: LocalitiesOptions, population_source: str) -> Places:
    """Refuse or drop localities that the model cannot use."""
    table, frame = places.table, places.frame
    unplaced = frame["lon"].isna()
    lacking = frame[unplaced | frame["population"].isna()]
    for position, locality in lacking.iterrows():
        what = "position" if unplaced[position] else "population"
        if options.incomplete == "refuse" or len(lacking) == len(frame):
            where = f" in {population_source}" if population_source and what != "position" else ""
            more = f", and {len(lacking) - 1} more are incomplete" if len(lacking) > 1 else ""
            raise table.fault(
                locality["row"],
                f"'{shorten(locality['locality'])}' has no {what}{where}{more}. Fill it in, or "
                "set `localities.incomplete: drop` to leave such places and their cases out.",
            )
        table.origin.note("locality_dropped", f"no {what}", locality["locality"], cells=1)
    frame = frame.drop(lacking.index).reset_index(drop=True)
    if len(frame) < 2:
        raise InputError(f"{table.source} has fewer than two localities. A network needs more.")
    if not frame["population"].any():
        source = population_source or table.source
        raise InputError(f"{source}: every population is 0. Fill them in.")
    if (frame["population"] % 1 == 0).all():
        frame = frame.astype({"population": np.int64})
    dropped = [(row.locality, row.name, "") for row in lacking.itertuples()]
    _note_flags(frame, table.origin.ledger)
    return Places(table, frame, (*places.aliases, *dropped))


def shapes_of(places: Places) -> gpd.GeoDataFrame:
    """Each locality's outline, or its point."""
    frame = places.frame
    shapes = frame["geometry"].to_numpy()
    points = shapely.points(frame["lon"], frame["lat"])
    shapes = np.where(shapely.get_dimensions(shapes) == 2, shapes, points)
    return gpd.GeoDataFrame(frame[["locality"]].astype(str), geometry=shapes, crs=4326)


def populations_in(table: TextTable, column: int) -> Floats:
    return read_numbers(table, column, "population", 0, 1e10, whole=True, blank=np.nan)


def _join_parts(frame: pd.DataFrame, table: TextTable, options: LocalitiesOptions) -> pd.DataFrame:
    again, shapes = frame["locality"].duplicated(keep=False), frame["geometry"].to_dict()
    for locality, parts in frame[again].groupby("locality", sort=False):
        alike = len(parts.drop_duplicates(["name", "population"])) == 1
        if options.repeated == "refuse" or not alike:
            mend = (
                "or set `localities.repeated: merge` if they are its parts"
                if alike
                else "or give each part the whole locality's name and population"
            )
            raise table.fault(
                parts["row"].iloc[1],
                f"the locality '{shorten(locality)}' is listed twice. Keep one row, {mend}.",
            )
        shapes[parts.index[0]] = join_shapes(parts["geometry"].to_numpy())
        table.origin.note("parts_joined", f"{len(parts)} rows are its parts", locality, len(parts))
    frame = frame.assign(geometry=pd.Series(shapes, dtype=object))
    return frame.drop_duplicates("locality", ignore_index=True)


def _without_null_island(frame: pd.DataFrame, options: LocalitiesOptions) -> pd.DataFrame:
    """Files put ships and unknown places at 0, 0."""
    distance = np.hypot(frame["lon"], frame["lat"])
    at_zero = distance == 0
    alone = (distance[~at_zero].dropna() > _NULL_ISLAND_DEGREES).all()
    if alone and (at_zero.sum() > 1 or options.incomplete == "drop"):
        frame.loc[at_zero, ["lon", "lat", "geometry"]] = [np.nan, np.nan, None]
    return frame


def _note_flags(frame: pd.DataFrame, ledger: Ledger) -> None:
    ids = frame["locality"].to_numpy()
    points = geography.unit_vectors(frame["lon"].to_numpy(), frame["lat"].to_numpy())
    nearest = KDTree(points).query(points, k=2)[0][:, 1] * geography.EARTH_RADIUS_KM
    apart = f"shares its point with another; taken as {geography.COINCIDENT_DISTANCE_KM} km away"
    for locality in ids[nearest < geography.COINCIDENT_KM]:
        ledger.note("coincident_point", apart, locality)
    for n in np.flatnonzero(nearest > max(_FAR_KM, 20 * np.median(nearest))):
        ledger.note("far_point", f"{nearest[n]:.0f} km from any other; check its position", ids[n])
    empty = "population 0; taken as uninhabited"
    for locality in ids[frame["population"] == 0]:
        ledger.note("no_population", empty, locality)
