"""Write the workbook, the GeoPackage and the animation: atomically, and without the time."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, time
from io import BytesIO
from itertools import compress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from epiweave.catalogue import current_language, label, machine_made, tr
from epiweave.core.errors import InputError
from epiweave.store.files import SIMULATED, replacing, write_bytes

if TYPE_CHECKING:
    from PIL.Image import Image

FRAME_MS, FIRST_MS, LAST_MS = 260, 1500, 3500
DATE_COLUMNS = ("date", "last_day", "recent_since")
PERCENT_COLUMNS = (
    "connectivity_loss",
    "draws_share",
    "backbones_share",
    "share_averted",
    "chance",
    "share_covered",
    "probability",
    "reach",
    "budget",
)
WIDEST_COLUMN = 48
INDENT = {"indent": 1}
LINE_POINTS = 15
MOST_ROWS = 1_048_570  # Excel's limit, less the heading.


@dataclass(frozen=True)
class Worksheet:
    name: str
    title: str
    note: str
    """One line above the table."""
    table: pd.DataFrame
    is_prose: bool = False
    """Whether its cells are sentences, to wrap, and not data to filter."""


def write_workbook(
    sheets: Sequence[Worksheet], path: Path, day: date, fingerprint: str, *, simulated: bool
) -> None:
    """Text is stored as text, so that no name is a formula, a link or a number."""
    from xlsxwriter import Workbook

    with Workbook(content := BytesIO(), {"in_memory": True}) as book:
        subject = {"subject": SIMULATED} if simulated else {}
        book.set_properties({"created": datetime.combine(day, time()), **subject})
        for sheet in sheets:
            note = f"{sheet.note} {_marked(fingerprint)}. {machine_made()}".rstrip()
            _write_sheet(book, replace(sheet, note=note), simulated=simulated)
    write_bytes(content.getvalue(), path)


def _marked(fingerprint: str) -> str:
    return tr("Fingerprint {mark}", mark=fingerprint)


def _write_sheet(book: Any, sheet: Worksheet, *, simulated: bool) -> None:
    page, table = book.add_worksheet(sheet.name), sheet.table.head(MOST_ROWS)
    title = {"bold": True, "font_size": 14} | ({"font_color": "#A3281A"} if simulated else {})
    heading = {"bold": True, "font_color": "white", "bg_color": "#1F2429"}
    cut = tr("Only the first {rows:whole} rows fit.", rows=MOST_ROWS)
    note = f"{sheet.note} {cut}" if len(table) < len(sheet.table) else sheet.note
    mark = f"{label(SIMULATED)}: " if simulated else ""
    page.write_string(0, 0, mark + sheet.title, book.add_format(title))
    page.write_string(1, 0, note, book.add_format({"font_color": "#59626B"}))

    for place, (name, column) in enumerate(table.items()):
        text_side = {"align": "left" if current_language().direction == "ltr" else "right"}
        side = {"align": "right", "indent": 2} if column.dtype.kind in "iuf" else text_side | INDENT
        page.write_string(2, place, str(name), book.add_format(heading | side))
        if name in DATE_COLUMNS:
            days = pd.to_datetime(column, format="%Y-%m-%d", errors="coerce")
            column = days.astype(object).where(days.notna(), column)
        look = book.add_format(side | _look_of(str(name), column, is_prose=sheet.is_prose))
        cells = list(compress(enumerate(column.tolist(), 3), column.notna().tolist()))
        write = page.write_number if column.dtype.kind in "iuf" else page.write
        for row, cell in cells:
            (page.write_string if isinstance(cell, str) else write)(row, place, cell, look)
        longest = max((len(cell) for _, cell in cells if isinstance(cell, str)), default=0)
        widest = 2 * WIDEST_COLUMN if sheet.is_prose else WIDEST_COLUMN
        page.set_column(place, place, min(widest, max(14, len(str(name)) + 6, longest + 4)))

    if current_language().direction == "rtl":
        page.right_to_left()
    page.set_landscape()
    page.fit_to_pages(1, 0)
    page.repeat_rows(0, 2)
    if sheet.is_prose:
        page.hide_gridlines(2)
        for row, text in enumerate(table.iloc[:, -1], 3):
            page.set_row(row, LINE_POINTS * (len(text) // (2 * WIDEST_COLUMN - 8) + 1.4))
    else:
        page.freeze_panes(3, 0)
        page.autofilter(2, 0, 2 + len(table), len(table.columns) - 1)


def _look_of(name: str, column: pd.Series, *, is_prose: bool) -> dict[str, Any]:
    if name in DATE_COLUMNS:
        return {"num_format": "yyyy-mm-dd"}
    if name in PERCENT_COLUMNS:
        return {"num_format": "0.0%"}
    if column.dtype.kind not in "iuf":
        # The prefix keeps a cell text even after someone has edited it.
        return {"quote_prefix": True, "text_wrap": is_prose, "valign": "top"}
    known = column.dropna()
    is_whole = (known % 1 == 0).all() or known.abs().median() >= 100
    return {"num_format": "#,##0" if is_whole else "#,##0.000"}


def write_geopackage(
    layers: Mapping[str, pd.DataFrame], path: Path, day: date, fingerprint: str, *, simulated: bool
) -> None:
    """Each layer has a `geometry` column, in degrees."""
    import pyogrio
    from geopandas import GeoDataFrame
    from pyogrio.errors import DataLayerError, DataSourceError

    # GDAL would otherwise store the time of writing.
    pyogrio.set_gdal_config_options({"OGR_CURRENT_DATE": f"{day}T00:00:00.000Z"})
    try:
        with replacing(path) as partial:
            for name, table in layers.items():
                layer = GeoDataFrame(table.assign(data=SIMULATED) if simulated else table, crs=4326)
                layer["fingerprint"] = fingerprint
                # QGIS warns of a version that is newer than its own GDAL.
                pyogrio.write_dataframe(
                    layer, partial, layer=name, driver="GPKG", dataset_options={"VERSION": "1.2"}
                )
    except (DataLayerError, DataSourceError) as error:  # GDAL does not say what the system said.
        raise InputError(
            f"{path} could not be written ({error}). If the disk is full, make room, and run again."
        ) from None
    finally:
        pyogrio.set_gdal_config_options({"OGR_CURRENT_DATE": None})


def write_animation(
    frames: Sequence["Image"], path: Path, fingerprint: str, *, simulated: bool
) -> None:
    """A GIF that lingers on its first and last frames."""
    from matplotlib.font_manager import findfont
    from PIL.ImageDraw import Draw
    from PIL.ImageFont import truetype

    font = truetype(findfont("DejaVu Sans"), 9)
    for frame in frames:
        corner = (frame.width - 24, frame.height - 2)
        Draw(frame).text(corner, _marked(fingerprint), "#59626B", font, anchor="rd")
    durations = [FIRST_MS, *[FRAME_MS] * (len(frames) - 1)]
    durations[-1] = LAST_MS
    with replacing(path) as partial:
        frames[0].save(
            partial,
            save_all=True,
            append_images=frames[1:],
            duration=durations if len(frames) > 1 else LAST_MS,
            loop=0,
            optimize=False,
            comment=SIMULATED if simulated else "",
        )
