"""Fill the page's templates, and put its styles, scripts, fonts and data inside it."""

import re
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup, escape

from epiweave.catalogue import N_, current_language, label, readings, tr, written
from epiweave.core.notices import Notice, notices_in, reason_in, sentences_of, statements_in
from epiweave.evaluate.track_record import at_a_tenth
from epiweave.report import groups, vocabulary
from epiweave.report.charts import loss_close_up
from epiweave.report.for_readers import about_hiding
from epiweave.report.series import lead_in
from epiweave.report.story import answers, changes, columns, methods, quality, record, situation
from epiweave.report.style import as_bytes, mark_simulated
from epiweave.report.web.blocks import blocks_of
from epiweave.report.web.packing import encode, pack, screened
from epiweave.store.files import require
from epiweave.store.national import read_result, read_study_series
from epiweave.store.run import Run
from epiweave.study.national import FORECASTING

HERE = Path(__file__).parent
STYLES = ("base", "first_screen", "map", "controls", "sections", "print")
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


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(HERE / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "written": written,
        "label": label,
        "prose": _prose,
        "css": _css_string,
        "notices": notices_in,
        "statements": statements_in,
        "reason": reason_in,
        "sentences": sentences_of,
    }
    environment.globals |= {module.__name__.rpartition(".")[2]: module for module in STORY}
    environment.globals |= {"tr": tr, "N_": N_, "Notice": Notice, "source": _source}
    return environment


def build_page(run: Run) -> str:
    least = run.study.report.hide_counts_below
    return (
        _environment()
        .get_template("page.html")
        .render(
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
            styles=_source(*(f"styles/{name}.css" for name in STYLES)),
            scripts=_source(*(f"scripts/{name}.js" for name in SCRIPTS)),
            font=lambda name: encode((HERE / "vendor" / f"{name}-normal.woff2").read_bytes()),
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


def _source(*paths: str) -> Markup:
    return Markup("\n".join((HERE / path).read_text(encoding="utf-8") for path in paths))


def _css_string(text: str) -> Markup:
    """With every mark escaped, so that no wording can end the string or the style."""
    return Markup('"' + re.sub(r"[^\w .:,-]", lambda mark: f"\\{ord(mark[0]):06x}", text) + '"')


def _prose(sentence: str) -> Markup:
    """Escaped text, in which a setting between backticks is shown as code."""
    return Markup(re.sub(r"`([^`]+)`", r"<code>\1</code>", str(escape(str(sentence)))))
