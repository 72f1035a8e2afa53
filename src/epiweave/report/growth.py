"""The map of where cases are growing."""

import numpy as np
import shapely
from matplotlib.figure import Figure

from epiweave.catalogue import label, tr, written
from epiweave.catalogue.labels import TRENDS
from epiweave.catalogue.readings import READINGS
from epiweave.core.notices import notices_in
from epiweave.report.maps import Map, MapPlaces
from epiweave.report.names import printed_names, with_printed_names
from epiweave.report.page import Page
from epiweave.report.story.situation import CurrentGrowth, counts_to, warnings_among
from epiweave.report.style import ALERT, MUTED
from epiweave.report.vocabulary import Key
from epiweave.store.run import Run

# From ColorBrewer's purple to orange, which colour blindness leaves apart.
SHADES = ("#B35806", "#F1A340", "#E3E3E0", "#B2ABD2", "#6A52A3", "#BDB9A8", "#FFFFFF")
COLOURS = dict(zip(TRENDS, SHADES, strict=True))
NAMED = 5


def draw_growth_map(run: Run) -> Figure:
    present, page = CurrentGrowth(run), Page((7.5, 7), margin=16, dpi=160, mirrors=True)
    table, summary = present.localities, run.record("nowcast_summary")
    page.text(page.left, page.top - 10, tr("Where cases are growing"), 12, weight="bold")
    about = [counts_to(run), page.shorten(run.study.name, 0.4 * page.width, 8.5)]
    if summary["completed"]:
        about.insert(1, tr("completed for late reports"))
    page.text(page.left, page.top - 24, "  ·  ".join(about), 8.5, color=MUTED)
    top = page.paragraph(page.left, page.top - 34, present.finding, page.width, 9)
    for warning in warnings_among(notices_in(summary)):
        text = with_printed_names(warning.sentence, table)
        top = page.paragraph(page.left, top, text, page.width, 8, color=ALERT)
    keys = [
        Key(f"{label(trend).capitalize()} ({written(size)})", COLOURS[trend])
        for trend, size in table.groupby("trend", sort=False).size().items()
    ]
    top = page.legend(keys, page.left, top - 14) - 10
    floor = page.bottom + 22
    page.paragraph(page.left, floor - 4, tr(READINGS["growth"]), page.width, 7, color=MUTED)

    labels = [("", name) for name in printed_names(table, present.growing.head(NAMED))]
    places = MapPlaces(
        run.shapes[table["locality"]].tolist(),
        table["trend"].map(COLOURS).to_numpy(str),
        np.select([table["trend"] == "no estimate", table["trend"] == "growing"], [0, 0.6], 0.3),
        labels,
        run.outline,
    )
    frame = shapely.box(page.left, floor + 14, page.right, top)
    Map(page, frame, places).draw(scale_at=(page.right, floor + 2))
    return page.figure
