"""Every figure that hand-outs share is read from each of them, and held to the result files."""

import re
from decimal import ROUND_FLOOR, ROUND_HALF_UP, Decimal

import openpyxl
import pandas as pd
import pytest
from pypdf import PdfReader
from report.kinds import KINDS
from report.pages import column, saved
from report.studies import run

from epiweave.store.files import read_json, read_table
from epiweave.store.layout import Layout

pytestmark = [pytest.mark.slow, pytest.mark.needs_browser]
N = r"([\d,]+)"
P = r"([<>]?\d+%)"
WHEN = r"((?:the week to \d+ )?[A-Z][a-z]+ \d{4})"
SENTENCES = {
    "size": rf"first (?:in )?{N} of {N} localities",
    "count": rf"Reported in {WHEN}: {N} cases, against {N} cases",
    "nowcast": rf"last \w+'s {N} cases should come to about {N}",
    "forecast": rf"For {WHEN}, the middle forecast is {N} cases, with a 90% interval of {N} to {N}",
    "growing": rf"growing in {N} of \d+ localities, and declining in {N}",
    "shares": rf"covers {P} of the people, and {P} of .*? last (\d+ \w+)\. It should hold {P}",
    "campaign": rf"among {N} people in .*? avert {N} of the {N} cases .*? interval {N} to {N}\)",
    "restriction": rf"with {N} people may avert {N} to {N} of the {N} cases",
    "doses": rf"It takes {N} doses",
    "part": rf"reaches only {P} of (Town \d+)",
    "record": rf"would have held {P} of .*? against {P} for the latest incidence",
    "changes": rf"{N} entered,? {N} left,? {N} stayed",
}


def whole(number):
    return f"{Decimal(str(float(number))).quantize(1, ROUND_HALF_UP):,}"


def percent(share, rounding=ROUND_HALF_UP):
    points = Decimal(f"{100 * share:.8f}").quantize(1, rounding)
    return "<1%" if share and not points else ">99%" if share < 1 <= points / 100 else f"{points}%"


def figures_in(text):
    found = {name: re.search(form, " ".join(text.split())) for name, form in SENTENCES.items()}
    return {name: match.groups() for name, match in found.items() if match}


def due_figures(files, kind):
    """From the result files, by this test's own arithmetic."""
    table, summary = read_table(files.recommended_table), read_json(files.recommended_summary)
    counts = pd.read_csv(files.counts, index_col=0, parse_dates=True)
    chosen, share = table[table["chosen"]], table.set_index("locality")["share_covered"]
    steps, days_to_end = {"weekly": (1, 6), "monthly": (1, 0)}.get(kind, (7, 0))

    def named(day):
        end = pd.Timestamp(day) + pd.Timedelta(days=days_to_end)
        return f"{end:%B %Y}" if kind == "monthly" else f"the week to {end.day} {end:%B %Y}"

    last, before = (counts.sum(axis=1).rolling(steps).sum().iloc[-at] for at in (1, 1 + steps))
    hub = read_table(files.hub_forecast).astype({"output_type_id": float})
    hub = hub[~hub["location"].isin(table["locality"])].query("horizon == horizon.max()")
    ahead = hub.set_index(hub["output_type_id"].round(3))["value"][[0.5, 0.05, 0.95]]
    ahead_end = pd.Timestamp(hub["target_end_date"].iloc[0]) - pd.Timedelta(days=days_to_end)
    recent = counts[summary["recent_since"] :]
    trends = read_table(files.rt).query("date == date.max()")["trend"]
    record = read_table(files.track_record).query("budget == 0.1")
    record = record[record["unit"] == summary["record_unit"]]
    if kind == "hidden":
        held = (record["reach"] * record["cases"] / 30 + 0.5 + 1e-6) // 1 * 30
        record = record.assign(reach=held / record["cases"])
    reach, people = record.groupby("strategy")["reach"].mean(), chosen["people_covered"].sum()
    unit = {"weekly": "weeks", "monthly": "months"}.get(kind, "days")
    due = {
        "size": (whole(len(chosen)), "20"),
        "count": (named(counts.index[-1]), whole(last), whole(before)),
        "forecast": (named(ahead_end), *map(whole, ahead)),
        "growing": tuple(whole((trends == trend).sum()) for trend in ("growing", "declining")),
        "shares": (
            percent(people / table["population"].sum()),
            percent((recent.sum() * share).sum() / recent.sum().sum()),
            f"{len(recent)} {unit}",
            percent(
                table["expected_cases"] @ table["share_covered"] / table["expected_cases"].sum()
            ),
        ),
        "record": (percent(reach["recommended"]), percent(reach["incidence"])),
        "changes": tuple(
            whole((table["status"] == each).sum()) for each in ("entered", "left", "stayed")
        ),
    }
    if summary["measure"] == "vaccination":
        keys = "averted", "projected", "lower", "upper"
        due["campaign"] = whole(people), *(whole(summary[key]) for key in keys)
        due["doses"] = (whole(chosen["doses"].sum()),)
    else:
        due["restriction"] = (
            whole(people),
            *(whole(summary[k]) for k in ("lower", "upper", "projected")),
        )
    for row in chosen.query("share_covered < 1").itertuples():
        due["part"] = percent(row.share_covered), row.name
    if kind == "nowcast":
        completed = read_table(files.national_nowcast).tail(7)["mean"].sum()
        (notice,) = (each for each in summary["notices"] if each["code"] == "completed")
        assert notice["values"]["expected"] == pytest.approx(completed, rel=0.02)
        due["nowcast"] = whole(last), whole(notice["values"]["expected"])
    return due


def due_cells(chosen):
    """Each locality's figures, as every list should print them."""
    hidden = chosen.get("cases_hidden", pd.Series(False, chosen.index))
    cells = chosen[["people_covered", "expected_cases", "lower", "upper", "averted_covered"]].map(
        whole
    )
    return cells.assign(
        name=chosen["name"],
        share_covered=chosen["share_covered"].map(percent),
        doses=chosen["doses"].map(whole, na_action="ignore"),
        recent_cases=chosen["recent_cases"].map(whole, na_action="ignore").mask(hidden, "<30"),
        chance=[percent(chance, ROUND_FLOOR) for chance in chosen["chance"]],
    )


@pytest.mark.xdist_group("kinds")
@pytest.mark.parametrize("kind", KINDS)
def test_the_page_the_brief_the_workbook_the_csv_and_the_terminal_agree(visit, run_of, kind):
    study = run_of(kind)
    files = Layout(study.output)
    page, book = visit(files, tab=None), openpyxl.load_workbook(files.workbook)
    front, *back = (" ".join(each.extract_text().split()) for each in PdfReader(files.brief).pages)
    rows = book["Summary"].iter_rows(4, values_only=True)
    texts = {
        "page": page.inner_text("main"),
        "brief": " ".join([front, *back]),
        "workbook": " ".join(row[1] for row in rows if row[0] != "The sheet Budget"),
        "terminal": study.said,
    }
    due = due_figures(files, kind)
    assert {name: figures_in(text) for name, text in texts.items()} == dict.fromkeys(texts, due)
    assert figures_in(front).keys() >= due.keys() - {"changes"}
    assert "`" not in texts["brief"] + texts["workbook"]

    table = read_table(files.recommended_table)
    chosen, is_dosed = table[table["chosen"]], "doses" in due
    cells = due_cells(chosen)
    given = ["share_covered", "people_covered", *(["doses"] if is_dosed else [])]
    for key in "name", *given, "recent_cases", "chance", *(["averted_covered"] if is_dosed else []):
        assert column(page, key) == cells[key].tolist(), key
    ahead = cells["expected_cases"] + " (" + cells["lower"] + "\N{EN DASH}" + cells["upper"] + ")"
    assert column(page, "expected_cases") == ahead.tolist()
    assert column(page, "reason") == chosen["reason"].tolist()
    for place, row in enumerate(cells.to_dict("records")):
        own = [row[key] for key in given]
        assert (" ".join([row["name"], *own]) in front) == (place < 12)
        said = f"{row['name']}: {own[0]} covered, {own[1]} people covered"
        assert (said + (f", {own[2]} doses\n" if is_dosed else "\n") in study.said) == (place < 5)
        more = [
            row["recent_cases"],
            row["expected_cases"],
            f"{row['lower']}\N{EN DASH}{row['upper']}",
        ]
        more += [row["averted_covered"], row["chance"]] if is_dosed else [row["chance"]]
        assert (" ".join([own[0], own[-1], *more]) in " ".join(back)) == (place < 15)
    totals = [whole(chosen[key].sum()) for key in given[1:]]
    assert f"All {len(chosen)} on the list {' '.join(totals)}" in front
    assert (
        page.locator("#list-table tfoot .number").all_text_contents()[3:][: len(totals)] == totals
    )

    heading, *rows = book["Recommended"].iter_rows(3, values_only=True)
    keys = [
        *given,
        "rank",
        "expected_cases",
        "lower",
        "upper",
        "averted_covered",
        "chance",
        "recent_cases",
    ]
    for copy in pd.DataFrame(rows, columns=heading).query("chosen"), saved(page):
        copy = copy.assign(recent_cases=pd.to_numeric(copy["recent_cases"], errors="coerce"))
        for key in "locality", "name", "reason", "status":
            assert copy[key].tolist() == chosen[key].tolist(), key
        for key in keys:
            assert copy[key].tolist() == pytest.approx(chosen[key].tolist(), 1e-12, nan_ok=True), (
                key
            )
    assert kind != "hidden" or "<30" in set(cells["recent_cases"])
    assert kind != "daily" or "part" in due
    run("audit", study.output)
