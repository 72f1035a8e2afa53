"""Read the two files that a simulation starts from."""

from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from epiweave.core.errors import InputError


def read_outline(path: Path) -> shapely.Geometry:
    """All the polygons of a GeoJSON file, as one shape."""
    try:
        shapes = shapely.from_geojson(path.read_text(encoding="utf-8-sig"))
    except (shapely.errors.GEOSException, UnicodeDecodeError) as error:
        raise InputError(f"{path} is not GeoJSON ({error}). Export the outline again.") from None
    outline = shapely.union_all(shapely.make_valid(shapely.get_parts(shapes))).buffer(0)
    if outline.is_empty:
        raise InputError(f"{path} holds no polygon. Give the country's outline as one.")
    if not shapely.box(-180, -90, 180, 90).covers(outline):
        raise InputError(f"{path} is not in longitude and latitude. Export it as EPSG:4326.")
    return outline


def read_schedule(path: Path) -> pd.Series:
    """The reproduction number, by date."""
    try:
        table = pd.read_csv(path, dtype=str, keep_default_na=False)
    except ValueError as error:
        raise InputError(f"{path} is not a CSV ({str(error).strip()}). Save it as one.") from None
    if table.empty or not {"date", "reproduction"} <= set(table):
        raise InputError(f"{path} needs the columns 'date' and 'reproduction', and a row or more.")

    dates = pd.to_datetime(table["date"], format="%Y-%m-%d", errors="coerce")
    numbers = pd.to_numeric(table["reproduction"], errors="coerce")
    for column, wrong, mend in (
        ("date", dates.isna(), "Write a date, as in 2020-02-21"),
        ("date", dates <= dates.shift(), "Give a date later than that of the row above"),
        ("reproduction", ~np.isfinite(numbers) | (numbers < 0), "Give a number, 0 or more"),
    ):
        if wrong.any():
            row = wrong.argmax()
            raise InputError(f"{path}, row {row + 2}: {column} is '{table[column][row]}'. {mend}.")
    return pd.Series(numbers.to_numpy(float), index=pd.DatetimeIndex(dates), name="reproduction")
