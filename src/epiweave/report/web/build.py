"""Fill the page's templates, and put its styles, scripts, fonts and data inside it."""

import re
from datetime import date
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup, escape

from epiweave.core.words import counted
from epiweave.evaluate.track_record import at_a_tenth
from epiweave.report import advice_text, groups, vocabulary
from epiweave.report import priority_text as words
from epiweave.report.answers import BOTH, advice_of, answers_of, on_both_lists, rank_range
from epiweave.report.charts import loss_close_up
from epiweave.report.for_readers import about_hiding
from epiweave.report.growth import CurrentGrowth
from epiweave.report.national.page import TITLES
from epiweave.report.series import lead_in
from epiweave.report.web.blocks import blocks_of
from epiweave.report.web.packing import encode, pack, screened
from epiweave.store.files import require
from epiweave.store.run import Run
from epiweave.study.national import FORECASTING

HERE = Path(__file__).parent
STYLES = ("base", "first_screen", "map", "controls", "sections", "print")
# They run as one module, in this order.
SCRIPTS = (
    "basics",
    "budget",
    "state",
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
MOST_QUALITY_ROWS = 30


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
        "number": _number,
        "day": lambda day: words.spell(date.fromisoformat(str(day))),
        "counted": counted,
        "prose": _prose,
        "rank_range": rank_range,
        "percent": words.percent,
    }
    return environment


def build_page(run: Run) -> str:
    quality, least = run.table("quality"), run.study.report.hide_counts_below
    file_total = quality.loc[quality["kind"] == "file_total", "cases"].sum()
    quality = quality[~quality["kind"].isin(["file_total", "model_total"])]
    quality = quality.sort_values("cases", ascending=False, kind="stable")
    texts = ["locality", "date", "detail"]
    quality = quality.astype(dict.fromkeys(texts, object)).fillna(dict.fromkeys(texts, ""))
    kinds = quality.groupby("kind", sort=False).agg(
        notes=("kind", "size"),
        cases=("cases", _total),
        change=("change", _total),
        example=("detail", "first"),
    )
    return (
        _environment()
        .get_template("page.html")
        .render(
            run=run,
            study=run.study,
            listing=run.listing,
            answers=answers_of(run),
            advice=advice_of(run),
            advice_text=advice_text,
            groups=groups,
            on_both=on_both_lists(run),
            both=BOTH,
            reach=at_a_tenth(run.table("track_record"), run.recommendation.summary["record_unit"]),
            words=words,
            forecast_from=run.panel.dates[-lead_in(run) :][0].date(),
            has_close_up=bool(loss_close_up(run.listing)),
            row_of=run.panel.ids.get_loc,
            name_of=dict(run.panel.localities[["locality", "name"]].to_numpy()),
            file_total=file_total,
            quality_kinds=kinds,
            quality_notes=quality.head(MOST_QUALITY_ROWS),
            window_remarks=_window_remarks(run),
            present=CurrentGrowth(run),
            growth_map=encode(require(run.layout.growth_map).read_bytes()),
            national=_national(run),
            vocabulary=vocabulary,
            about_hiding=about_hiding(run),
            blocks=((name, pack(screened(block, least))) for name, block in blocks_of(run)),
            styles=_source(*(f"styles/{name}.css" for name in STYLES)),
            scripts=_source(*(f"scripts/{name}.js" for name in SCRIPTS)),
            source=_source,
            font=lambda name: encode((HERE / "vendor" / f"{name}-normal.woff2").read_bytes()),
        )
    )


def _total(cases: pd.Series) -> float:
    """Blank if a part of it is hidden."""
    return cases.sum(skipna=False)


def _national(run: Run) -> list[dict[str, Any]]:
    """The comparison of forecasts, if there is one, and then each model."""
    names: list[str] = list(run.study.national.models)
    sections = []
    for name in ["forecasts", *names] if set(names) & set(FORECASTING) else names:
        record, image = run.national(name)
        about = {"title": TITLES[name], "reading": vocabulary.NATIONAL_READINGS[name]}
        sections.append(record | about | {"image": encode(image)})
    return sections


def _window_remarks(run: Run) -> list[tuple[str, list[str]]]:
    """Each distinct reason or warning, with the runs of windows that have it."""
    windows: dict[str, list[list[int]]] = {}
    for window in reversed(run.windows):
        fit = window.fit
        remarks = fit["warnings"] if fit["fitted"] else [f"Not fitted. {fit['reason']}"]
        for remark in [*remarks, str(window.switch)] if window.switch else remarks:
            runs = windows.setdefault(remark, [])
            if runs and runs[0][0] == window.number + 1:
                runs[0][0] = window.number
            else:
                runs.insert(0, [window.number] * 2)
    return [
        (remark, ["\N{EN DASH}".join(map(str, dict.fromkeys(ends))) for ends in runs])
        for remark, runs in windows.items()
    ]


def _source(*paths: str) -> Markup:
    return Markup("\n".join((HERE / path).read_text(encoding="utf-8") for path in paths))


def _number(value: float, pattern: str = ",.0f") -> str:
    return (
        "\N{EN DASH}" if pd.isna(value) else format(value, pattern).replace("-", "\N{MINUS SIGN}")
    )


def _prose(sentence: str) -> Markup:
    """Escaped text, in which a setting between backticks is shown as code."""
    return Markup(re.sub(r"`([^`]+)`", r"<code>\1</code>", str(escape(sentence))))
