"""Fill the page's templates, and put its styles, scripts, fonts and data inside it."""

from importlib import import_module
from typing import Any

from epiweave.catalogue import current_language, readings
from epiweave.evaluate.track_record import at_a_tenth
from epiweave.report import groups, vocabulary
from epiweave.report.charts import loss_close_up
from epiweave.report.for_readers import about_hiding
from epiweave.report.series import lead_in
from epiweave.report.story import answers, changes, columns, methods, quality, record, situation
from epiweave.report.story.signals import Unusual
from epiweave.report.style import as_bytes, mark_simulated
from epiweave.report.web.blocks import blocks_of
from epiweave.report.web.packing import encode, pack, screened
from epiweave.report.web.templating import environment, source
from epiweave.store.files import require
from epiweave.store.national import read_result, read_study_series
from epiweave.store.run import Run
from epiweave.study.national import FORECASTING

STYLES = ("base", "first_screen", "map", "controls", "sections", "signals", "print")
# They run as one module, in this order.
SCRIPTS = (
    "basics",
    "wording",
    "budget",
    "state",
    "address",
    "answers",
    "colouring",
    "map_labels",
    "map",
    "controls",
    "search",
    "table",
    "charts",
    "locality",
    "record",
    "forecast_record",
    "present",
    "chapters",
    "main",
)
STORY = (
    answers,
    changes,
    columns,
    groups,
    methods,
    quality,
    readings,
    record,
    situation,
    vocabulary,
)


def build_page(run: Run) -> str:
    least = run.study.report.hide_counts_below
    story = {module.__name__.rpartition(".")[2]: module for module in STORY}
    return (
        environment()
        .get_template("page.html")
        .render(
            **story,
            unusual=Unusual(run) if run.layout.signals.is_file() else None,
            run=run,
            study=run.study,
            language=current_language(),
            listing=run.listing,
            on_both=answers.on_both_lists(run),
            reach=at_a_tenth(run.table("track_record"), run.recommendation.summary["record_unit"]),
            forecast_from=run.panel.dates[-lead_in(run) :][0].date(),
            has_close_up=bool(loss_close_up(run.listing)),
            row_of=run.panel.ids.get_loc,
            name_of=dict(run.panel.localities[["locality", "name"]].to_numpy()),
            growth_map=encode(require(run.layout.growth_map).read_bytes()),
            national=_national(run),
            about_hiding=about_hiding(run),
            blocks=((name, pack(screened(block, least))) for name, block in blocks_of(run)),
            styles=source(*(f"styles/{name}.css" for name in STYLES)),
            scripts=source(*(f"scripts/{name}.js" for name in SCRIPTS)),
        )
    )


def _national(run: Run) -> list[dict[str, Any]]:
    """The comparison of forecasts, if there is one, and then each model."""
    names: list[str] = list(run.study.national.models)
    sections = []
    for name in ["forecasts", *names] if set(names) & set(FORECASTING) else names:
        summary, image = run.national(name)
        if summary["suited"] and current_language().is_translated:
            image = _drawn_again(run, name)
        sections.append(summary | {"model": name, "image": encode(image)})
    return sections


def _drawn_again(run: Run, model: str) -> bytes:
    """The figure under national/ is a result, and so in English."""
    draw = import_module(f"epiweave.report.national.{model}").draw
    figure = draw(read_result(run.layout, model), read_study_series(run.layout, run.study.name))
    if run.study.is_simulated:
        mark_simulated(figure)
    return as_bytes(figure, "png")
