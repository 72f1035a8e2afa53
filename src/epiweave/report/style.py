"""What all figures share: the look, the colours, and saving with the SIMULATED mark."""

import json
from functools import cache
from io import BytesIO
from pathlib import Path
from typing import Any, cast

import matplotlib as mpl
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from PIL import Image
from PIL.PngImagePlugin import PngInfo

from epiweave.catalogue import label, machine_made, tr
from epiweave.report.names import FONT
from epiweave.store.files import SIMULATED, write_bytes

# Okabe and Ito's colours, which stay apart under the common kinds of colour blindness.
PALETTE = {
    "blue": "#0072B2",
    "vermilion": "#D55E00",
    "green": "#009E73",
    "orange": "#E69F00",
    "sky": "#56B4E9",
    "purple": "#CC79A7",
    "yellow": "#F0E442",
    "black": "#000000",
}
INK = "#1F2429"
MUTED = "#59626B"
RULE = "#D3D7DB"
ALERT = "#A3281A"
A4 = (8.27, 11.69)
MIRRORED = "mirrored"  # The `gid` of a figure that is laid out from the right.

_STYLE: dict[Any, Any] = {
    "figure.dpi": 200,
    "font.family": FONT,
    "font.size": 9,
    "text.color": INK,
    "text.parse_math": False,  # A locality may be called `$x$`.
    "text.hinting": "no_hinting",  # A line is then as wide in a PDF as it was measured.
    "pdf.fonttype": 42,  # Text that can be searched and copied.
    "axes.prop_cycle": cycler(color=list(PALETTE.values())),
    "axes.edgecolor": MUTED,
    "axes.labelcolor": INK,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 10,
    "axes.titleweight": "bold",
    "grid.color": RULE,
    "grid.linewidth": 0.5,
    "legend.frameon": False,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
}


def new_figure(width_in: float, height_in: float) -> Figure:
    """A blank figure in the project's style, which replaces any `matplotlibrc` from here on.

    Text is never read as mathematics, so a logarithmic axis needs a plain tick formatter.
    """
    mpl.rcdefaults()
    mpl.rcParams.update(_STYLE)
    figure = Figure(figsize=(width_in, height_in))
    FigureCanvasAgg(figure)
    return figure


def save_figure(
    figure: Figure, *paths: Path, simulated: bool, fingerprint: str = "", note: str = ""
) -> None:
    """Write the figure atomically, as a PNG or a PDF for each path."""
    _mark(figure, fingerprint, note, simulated=simulated)
    about = {"Software": "epiweave"} | ({"Description": SIMULATED} if simulated else {})
    about |= {"Transcript": _transcript(figure)} if fingerprint else {}
    for path in paths:
        if path.suffix == ".png":
            write_bytes(_as_png(figure, about), path)
        else:
            write_bytes(_as_pdf(figure, simulated=simulated), path)


def as_bytes(figure: Figure, kind: str) -> bytes:
    """A `pdf` or a `png`, for another hand-out to hold."""
    return _as_png(figure, {}) if kind == "png" else _as_pdf(figure, simulated=False)


def snapshot(canvas: FigureCanvasAgg) -> Image.Image:
    """What has been drawn on it."""
    return Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")


def _as_png(figure: Figure, about: dict[str, str]) -> bytes:
    """`savefig` would pack a channel for transparency too, in half as much time again."""
    canvas, info, content = cast(FigureCanvasAgg, figure.canvas), PngInfo(), BytesIO()
    canvas.draw()
    for key, text in about.items():
        info.add_text(key, text)
    snapshot(canvas).save(content, "png", pnginfo=info, dpi=(figure.dpi,) * 2, compress_level=3)
    return content.getvalue()


def _as_pdf(figure: Figure, *, simulated: bool) -> bytes:
    """Without a date, so that equal results give equal files."""
    _embed_fonts_without_layout()
    label = {"Subject": SIMULATED} if simulated else {}
    about = {"Creator": "epiweave", "CreationDate": None, **label}
    figure.savefig(content := BytesIO(), format="pdf", dpi=figure.dpi, metadata=about)
    return content.getvalue()


def _mark(figure: Figure, fingerprint: str, note: str = "", *, simulated: bool) -> None:
    if simulated:
        mark_simulated(figure)
    if fingerprint:
        width, height = figure.get_size_inches()
        right, up = (0.5, 0.33) if (width, height) == A4 else (0.22, 0.05)
        at, mark = (1 - right / width, up / height), tr("Fingerprint {mark}", mark=fingerprint)
        text = f"{note}  {mark}".strip()
        figure.text(*at, text, size=6, color=MUTED, ha="right", gid="fingerprint")
        if machine_made():
            at = (right / width, up / height + (0.11 / height if note else 0))
            figure.text(*at, machine_made(), size=6, color=MUTED, gid="machine_made")


def _transcript(figure: Figure) -> str:
    """Each text that has a `gid`, and where it lies: the audit holds the pixels to it."""
    texts = [*(text for axes in figure.axes for text in axes.texts), *figure.texts]
    return json.dumps(
        [
            {
                "gid": text.get_gid(),
                "text": text.get_text(),
                "pixel": text.get_transform().transform(text.get_position()).tolist(),
                "size": text.get_fontsize(),
                "weight": text.get_fontweight(),
                "color": text.get_color(),
                "ha": text.get_horizontalalignment(),
            }
            for text in texts
            if text.get_gid()
        ]
    )


@cache
def _embed_fonts_without_layout() -> None:
    """A PDF places every letter itself, and cutting down these tables was half of its cost.

    matplotlib has no setting for it. Should fontTools rename its list, PDFs are merely slower.
    """
    from fontTools.subset import Options

    getattr(Options, "_drop_tables_default", []).extend(["GDEF", "GPOS", "GSUB", "MATH", "kern"])


def mark_simulated(figure: Figure) -> None:
    """The mark takes 1.4 x 0.4 inches of the top corner in which the title's line ends."""
    width, height = figure.get_size_inches()
    inset = 0.55 if (width, height) == A4 else 0.14  # Printers leave a page's edge blank.
    is_mirrored = figure.get_gid() == MIRRORED
    figure.text(
        inset / width if is_mirrored else 1 - inset / width,
        1 - inset / height,
        label(SIMULATED),
        ha="left" if is_mirrored else "right",
        va="top",
        color="white",
        size=12,
        weight="bold",
        bbox={"boxstyle": "square,pad=0.35", "facecolor": ALERT, "edgecolor": "none"},
    )
