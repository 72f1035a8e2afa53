"""report.html: the data that its scripts read, and the lists and warnings of its first screen."""

import base64
import gzip
import html
import json
import re
import zlib
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from epiweave.audit.findings import Check, Findings, Unusable
from epiweave.audit.handouts.printed import (
    cells_of,
    check_warnings,
    in_its_language,
    reasons_of,
    vaccinates,
)
from epiweave.audit.output import Output, OutputWindow
from epiweave.audit.reading import read_json, read_table, unreadable
from epiweave.audit.removals import priority_set

FIRST = 10
THREE_DIGITS = 6e-3
HIDDEN = -1
NUMBER = r"\d+(?:[^\w %]\d{3})*"
PLACE = r'class="place" value="(\d+)"><bdi>(.*?)</bdi>'
UNCERTAINTY_COLUMNS = {
    **{"drawsShare": "draws_share", "backbonesShare": "backbones_share"},
    **{"rankLow": "rank_low", "rankHigh": "rank_high"},
}


class ParsedPage:
    def __init__(self, output: Output) -> None:
        self.output, self.path = output, output.files.report
        try:
            text = self.path.read_text(encoding="utf-8", errors="replace")
        except OSError as error:
            raise unreadable(self.path, error) from None
        self.markup = text.partition('<script type="application/gzip"')[0]
        blocks = re.findall(r'<script type="application/gzip" id="data-([\w-]+)">([^<]*)<', text)
        self._packed = dict(reversed(blocks))  # Of two with one id, a browser takes the first.

    def block(self, name: str) -> dict[str, Any]:
        try:
            return json.loads(gzip.decompress(base64.b64decode(self._packed[name])))
        except (EOFError, KeyError, OSError, ValueError, zlib.error):
            raise Unusable(self.path, f"has no readable block of data '{name}'") from None

    @cached_property
    def study(self) -> dict[str, Any]:
        return self.block("study")


@in_its_language
def check_page(output: Output, findings: Findings) -> None:
    files, page = output.files, None
    with findings.about(files.report, files.localities) as check:
        if _check_places(check, opened := ParsedPage(output)):
            page = opened
    if page is None:
        return
    with findings.about(files.report, files.priority_table) as check:
        _check_cascade(check, page)
    with findings.about(files.report, files.counts) as check:
        _check_counts(check, page)
    for window in (OutputWindow(output, number) for number in range(1, output.window_count + 1)):
        with findings.about(files.report, window.files.ranking, files.counts) as check:
            _check_window(check, page, window)
        with findings.about(files.report, window.files.fit) as check:
            stated = page.study["windows"][window.number - 1]["warnings"]
            check_warnings(
                check,
                f"the warnings of window {window.number}",
                stated,
                read_json(window.files.fit),
            )
    with findings.about(files.report, files.locality_forecast, files.national_forecast) as check:
        _check_forecasts(check, page)
    if not output.has_advice:
        return
    with findings.about(files.report, files.fingerprint) as check:
        stated = set(
            re.findall(r'fingerprint(?:="|">| )([\da-f-]{19})', page.markup, re.IGNORECASE)
        )
        check.same("fingerprint", stated, [output.fingerprint])
    with findings.about(files.report, files.recommended_table) as check:
        _check_advice(check, page)
    for name, table, summary in (
        ("recommended", files.recommended_table, files.recommended_summary),
        ("cascade", files.priority_table, files.priority_summary),
    ):
        with findings.about(files.report, table, summary) as check:
            _check_answers(check, page, name, read_json(summary))


def _check_places(check: Check, page: ParsedPage) -> bool:
    places, own = page.study["places"], page.output.localities
    if not check.same("locality", places["id"], own.index):
        return False
    check.same("name", places["name"], own["name"], own.index)
    check.close("population", places["population"], own["population"], own.index)
    buttons = re.findall(PLACE, page.markup, re.DOTALL)
    named = [html.unescape(name) for _, name in buttons]
    check.same("a name in the text", named, own["name"].iloc[[int(row) for row, _ in buttons]])
    return True


def _check_cascade(check: Check, page: ParsedPage) -> None:
    ids = page.output.ids
    table = page.output.priority.set_index("locality").loc[ids]
    for key, column in UNCERTAINTY_COLUMNS.items():
        check.close(column, page.study["places"][key], table[column], ids)
    for strategy, order in page.block(f"window-{page.output.window_count}")["orders"].items():
        ranks = table["rank" if strategy == "cascade" else f"rank_{strategy}"]
        check.close(f"the rank by {strategy}", _ranks(order), pd.to_numeric(ranks), ids)
    if page.output.has_advice:
        check.same("priority", page.study["advice"]["inCascade"], table["priority"], ids)


def _check_advice(check: Check, page: ParsedPage) -> None:
    advice, ids = page.study["advice"], page.output.ids
    table = page.output.recommended.set_index("locality").loc[ids]
    for column, values in advice["rows"].items():
        check.close(column, values, table[column], ids)
    check.same("chosen", advice["chosen"], table["chosen"], ids)
    if page.output.tells_doses:
        parts = zip(advice["reason"], advice["verdict"], strict=True)
        check.same(
            "reason", [" ".join(each).strip() for each in parts], reasons_of(page.output)[ids], ids
        )
    else:
        check.same("reason", advice["reason"], table["reason"], ids)
    summary = read_json(page.output.files.recommended_summary)
    for key in "unit", "budget", "measure", "averted", "lower", "upper":
        check.equal(key, advice[key], summary[key])


def _check_window(check: Check, page: ParsedPage, window: OutputWindow) -> None:
    output, ids, of = page.output, page.output.ids, f"in window {window.number}"
    about, block = page.study["windows"][window.number - 1], page.block(f"window-{window.number}")
    ranks = window.ranking.set_index("locality")["rank"].reindex(ids)
    if "rank" in about:  # Earlier releases' pages had it beside the order.
        check.close(f"the rank {of}", about["rank"], ranks, ids)
    if len(window.ranking):
        check.close(f"the cascade's order {of}", _ranks(block["orders"]["cascade"]), ranks, ids)
        size = len(window.ranking[priority_set(window.ranking)])
        check.equal(f"the size of the priority set {of}", about["setSize"], size)
    recent = window.recent.sum(min_count=1)
    check.close(
        f"new cases {of}", block["recent"], recent.mask(output.is_hidden(recent), HIDDEN), ids
    )


def _check_counts(check: Check, page: ParsedPage) -> None:
    counts, series, shown = page.output.counts, page.block("series"), page.output.shown
    check.close("the national count", page.study["curve"]["cases"], shown(counts.sum(axis=1)))
    for part in filter(None, map(series.get, ("fit", "last"))):
        ends = counts.index.get_indexer(pd.to_datetime(part["date"]))
        steps = ends[1] - ends[0] if len(ends) > 1 else 1
        sums = sum(counts.to_numpy()[ends - back] for back in range(steps))
        found = np.array(part["values"]["observed"], dtype=float).ravel()
        at = page.output.ids.repeat(len(ends))
        check.close("a count", found, shown(np.transpose(sums).ravel()), at, relative=THREE_DIGITS)


def _check_forecasts(check: Check, page: ParsedPage) -> None:
    files, ids = page.output.files, page.output.ids
    national = read_table(files.national_forecast, {})
    for name, values in page.block("charts")["forecast"].items():
        if name.startswith("q"):
            check.close(f"the nation's {name}", values, national[name], relative=1e-5)
    if ahead := page.block("series").get("forecast"):
        table = read_table(files.locality_forecast, dict.fromkeys(ahead["values"], float))
        cells = pd.MultiIndex.from_product([ids, ahead["date"]])
        table = table.set_index(["locality", "date"]).reindex(cells)
        for name, grid in ahead["values"].items():
            at = ids.repeat(len(ahead["date"]))
            check.close(name, np.ravel(grid), table[name], at, relative=THREE_DIGITS)


def _check_answers(check: Check, page: ParsedPage, name: str, summary: dict[str, Any]) -> None:
    output = page.output
    part = page.markup.partition(f'<div id="{name}-answers"')[2].partition('sure">')[0]
    table, flag = (
        (output.priority, "priority") if name == "cascade" else (output.recommended, "chosen")
    )
    chosen = table[table[flag]]
    if len(chosen):
        headline = part.partition("<h1>")[2].partition("</h1>")[0]
        sizes = sorted(re.sub(r"\D", "", number) for number in re.findall(NUMBER, headline))
        check.holds(
            sizes == sorted(map(str, (len(chosen), len(table)))),
            f"the headline does not give the size of the {name} list",
        )
        first = part.partition('<ol class="first">')[2].partition("</ol>")[0]
        rows = [int(row) for row, _ in re.findall(PLACE, first, re.DOTALL)]
        check.same(f"the {name} list", output.ids[rows], chosen["locality"][:FIRST])
        check.close("rank", re.findall(r'"badge">(\d+)<', first), chosen["rank"][:FIRST])
        if name == "recommended" and output.tells_doses:
            _check_given(check, output, first, chosen[:FIRST])
    listed = part.partition('<ul class="warnings">')[2].partition("</ul>")[0]
    items = re.findall("<li>(.*?)</li>", listed, re.DOTALL)
    stated = [html.unescape(re.sub("</?code>", "`", item)) for item in items]
    check_warnings(check, f"the {name} list's warnings", stated, summary)


def _check_given(check: Check, output: Output, markup: str, rows: pd.DataFrame) -> None:
    """Beside each of the first names stand its doses, or its people, and the share covered."""
    notes, cells = re.findall(r'<span class="note">(.*?)</span>', markup), cells_of(output, rows)
    due = zip(
        cells["doses" if vaccinates(output) else "people_covered"],
        cells["share_covered"],
        strict=True,
    )
    for note, figures, locality in zip(
        map(html.unescape, notes), due, rows["locality"], strict=True
    ):
        stated = {*re.findall(f"[<>]?{NUMBER}%?", note)}
        check.holds(stated == set(figures), f"the first screen gives {locality} '{note}'")


def _ranks(order: list[int]) -> np.ndarray:
    ranks = np.full(len(order), np.nan)
    ranks[order] = np.arange(1, len(order) + 1)
    return ranks
