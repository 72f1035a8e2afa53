"""The list on a printed map.

The image says what it prints, and where. That is compared with the table, and is then drawn again
and compared with the pixels.
"""

import json
from importlib.metadata import version
from math import ceil
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from PIL import Image

from epiweave.audit.findings import Check, Findings, Unusable
from epiweave.audit.handouts.printed import (
    cells_of,
    check_names,
    check_notices,
    in_its_language,
    totals_of,
    vaccinates,
    whole,
)
from epiweave.audit.output import Output, OutputWindow
from epiweave.audit.reading import read_json, unreadable

NAMED, DPI = 20, 300
# Of 255 greys. A rule or a tint behind the letters differs by less, and a stroke by more.
SAME_GREY = 80
SIDE_PIXELS = 16
# Earlier releases' maps had these columns, and named them by their headings.
HEADINGS = {
    "population": "People",
    "recent_cases": "New cases",
    "expected_cases": "Expected",
    "connectivity_loss": "Cut",
}


def can_compare_pixels(output: Output) -> bool:
    """Another release may shape a letter differently."""
    return output.manifest.packages.get("matplotlib") == version("matplotlib")


@in_its_language
def check_maps(output: Output, findings: Findings) -> None:
    files = output.files
    for path, table, summary, rows_of in (
        (files.recommended_map, files.recommended_table, files.recommended_summary, _recommended),
        (files.priority_map, files.priority_table, files.priority_summary, _cascade),
    ):
        if not output.lists(path):
            continue
        with findings.about(path, table, summary, files.fingerprint) as check:
            pixels, texts = _read(path)
            printed = pd.DataFrame(texts).groupby("gid")["text"].agg(list).to_dict()
            everything = " ".join(text["text"] for text in texts)
            check_notices(check, output, everything, read_json(summary))
            _check_list(check, output, printed, *rows_of(output))
            if can_compare_pixels(output):
                _check_pixels(check, pixels, texts)


def _recommended(output: Output) -> tuple[pd.DataFrame, list[str]]:
    return output.recommended.query("chosen"), [
        *_given(output),
        "recent_cases",
        "expected_cases",
        "chance",
    ]


def _cascade(output: Output) -> tuple[pd.DataFrame, list[str]]:
    """Without a set, the map names the most exposed or, without a fit, those with most cases."""
    table, latest = output.priority, OutputWindow(output, output.window_count)
    if table["priority"].any():
        return table.query("priority"), [*_given(output), "recent_cases", "connectivity_loss"]
    count = ceil(len(table) / 2) if latest.fit.fitted else (latest.recent.sum() > 0).sum()
    return table.head(count), ["population", "recent_cases"]


def _given(output: Output) -> list[str]:
    if not output.tells_doses:
        return ["population"]
    return ["share_covered", "people_covered", *(["doses"] if vaccinates(output) else [])]


def _check_list(
    check: Check,
    output: Output,
    printed: dict[str, list[str]],
    listed: pd.DataFrame,
    keys: list[str],
) -> None:
    rows = listed.head(NAMED)
    check_names(check, printed.get("name", [])[: len(rows)], rows)
    cells = cells_of(output, rows) if output.tells_doses else cells_of(output, rows, "unknown")
    cells["rank"] = ["" if pd.isna(rank) else whole(output, rank) for rank in rows["rank"]]
    if not output.tells_doses:
        printed = printed | {key: printed.get(title, []) for key, title in HEADINGS.items()}
        keys = [key for key in keys if key in HEADINGS]
    for key in "rank", *keys:
        check.same(
            f"the printed {key}", printed.get(key, [])[: len(rows)], cells[key], rows["locality"]
        )
    for key, total in totals_of(output, listed).items():
        if key in keys:
            check.equal(f"the total of {key}", printed[key][-1], total)


def _read(path: Path) -> tuple[np.ndarray, list[dict[str, Any]]]:
    try:
        with Image.open(path) as image:
            return np.asarray(image.convert("L"), np.int16), json.loads(image.info["Transcript"])
    except FileNotFoundError as error:
        raise unreadable(path, error) from None
    except (KeyError, OSError, SyntaxError, ValueError):
        raise Unusable(path, "is not a readable map of epiweave's") from None


def _check_pixels(check: Check, pixels: np.ndarray, texts: list[dict[str, Any]]) -> None:
    from matplotlib.transforms import IdentityTransform

    from epiweave.report.style import A4, new_figure

    figure = new_figure(*A4)
    figure.set_dpi(DPI)
    artists = []
    for text in texts:
        look = {key: text[key] for key in ("size", "weight", "color", "ha")}
        x, y = text["pixel"]
        artists.append(figure.text(x, y, text["text"], transform=IdentityTransform(), **look))
    packed, size = figure.canvas.print_to_buffer()  # type: ignore[attr-defined]
    drawn = np.asarray(Image.frombytes("RGBA", size, packed).convert("L"), np.int16)
    if not check.equal("the size of the image", pixels.shape, drawn.shape):
        return
    for artist in filter(lambda artist: artist.get_text(), artists):
        left, bottom, right, top = np.rint(artist.get_window_extent().extents).astype(int)
        # Room for a new digit.
        side = SIDE_PIXELS if artist.get_horizontalalignment() == "right" else 0
        box = np.s_[len(drawn) - top : len(drawn) - bottom, left - side : right]
        apart = np.abs(pixels[box] - drawn[box])
        fault = f"its pixels do not show '{artist.get_text()}' where they should"
        check.holds(apart.size and apart.max() <= SAME_GREY, fault)
