"""report.html in Chromium, set against the result files."""

import io
import re

import numpy as np
import pandas as pd
import pytest
from pypdf import PdfReader
from report.pages import column, drawn, listed, order_of, painted, priority_set, search, settled
from report.studies import AWKWARD_NAMES, IDS, study_file

from epiweave.control.budget import allocate
from epiweave.store.files import read_json, read_table
from epiweave.store.layout import Layout
from epiweave.store.windows import read_transmission
from epiweave.study import load_study
from epiweave.study.report import SCHEMES

pytestmark = pytest.mark.needs_browser


def test_the_first_screen_gives_the_three_answers(visit, study):
    page, table = visit(study), read_table(study.priority_table)
    chosen = table[table["priority"]]
    assert (
        page.text_content("#cascade-answers h1")
        == f"The cascade picks {len(chosen)} of 40 localities"
    )
    assert (
        page.locator("#cascade-where .place").all_text_contents()
        == chosen["name"].head(10).tolist()
    )
    counts = [(table["status"] == status).sum() for status in ("entered", "left", "stayed")]
    assert page.locator("#cascade-changed .tally b").all_text_contents() == list(map(str, counts))
    least = np.minimum(chosen["draws_share"], chosen["backbones_share"])
    counts = np.histogram(least, [0, 0.5, 0.8, 2])[0][::-1]
    assert page.locator("#cascade-sure .tally b").all_text_contents() == list(map(str, counts))
    warnings = read_json(study.priority_summary)["warnings"]
    assert page.locator("#cascade-answers .warnings li").all_text_contents() == warnings != []
    for part in (
        "#cascade-where",
        "#cascade-sure",
        "#cascade-changed .tally",
        "#map",
        "#window",
        ".simulated",
    ):
        box = page.locator(part).bounding_box()
        assert box["y"] + box["height"] <= 768, part
    assert painted(page) == set(chosen["locality"])


def test_the_table_agrees_with_priority_csv(visit, study):
    page, table = visit(study), read_table(study.priority_table)
    page.get_by_label("All 40").check()
    assert listed(page) == table["locality"].tolist()
    for key in ("rank", "previous_rank", "population", "recent_cases"):
        assert column(page, key) == [f"{value:,.0f}" for value in table[key]]
    for key in ("draws_share", "backbones_share", "connectivity_loss"):
        shown = [int(cell.rstrip("%")) for cell in column(page, key)]
        assert shown == np.floor(100 * table[key] + 1e-9).tolist()
    for status in ("entered", "left"):
        page.check(f"#filters [value={status}]")
        assert listed(page) == table.loc[table["status"] == status, "locality"].tolist() != []


def test_sorting(visit, study):
    page, table = visit(study), read_table(study.priority_table).query("priority")
    by_people = table.sort_values("population")["locality"].tolist()
    page.click("th.population button")
    assert listed(page) == by_people[::-1]
    page.press("th.population button", "Enter")
    assert page.get_attribute("th.population", "aria-sort") == "ascending"
    assert listed(page) == by_people
    page.click("th.name button")
    towns = [name for name in column(page, "name") if name.startswith("Town")]
    assert towns == sorted(towns) != []


def test_the_slider_shows_each_window(visit, study):
    page = visit(study)
    for window in (3, 2):
        page.press("#window", "ArrowLeft")
        assert painted(page) == set(priority_set(study, window))
        assert listed(page) == priority_set(study, window)
        assert f"Window {window} of 4" in page.text_content("#window-text")
        assert f"window {window}" in page.text_content("#chart-strengths .legend")
    page.press("#window", "Home")
    assert painted(page) == set()
    assert read_json(study.window(1).fit)["reason"] in page.text_content("#summary")
    page.click("#show-set")
    assert painted(page) == set(priority_set(study, 4))


def test_each_strategy_has_its_own_list(visit, study):
    page, size = visit(study), len(priority_set(study, 4))
    curves = read_table(study.loss_curves).query("removed == @size")
    assert len(curves) == page.locator("#strategy option").count() == 10
    for strategy, loss in zip(curves["strategy"], curves["connectivity_loss"], strict=True):
        page.select_option("#strategy", strategy)
        if strategy == "recommended":  # Its order is by locality now, and starts with the forced.
            assert (listed(page)[0], len(listed(page))) == ("039", size)
            continue
        assert listed(page) == order_of(study, strategy)[:size]
        assert f"lost: {int(100 * loss + 1e-9)}%" in page.text_content("#summary")
    page.select_option("#strategy", "impact")
    page.press("#window", "ArrowLeft")
    assert painted(page) == set()
    assert "latest window only" in page.text_content("#summary")


def test_the_study_budget_gives_budget_csv(visit, study):
    page, expected = visit(study), read_table(study.budget_table)
    page.select_option("#unit", "people")
    settled(page).fill("#budget", "120000")
    assert painted(page) == set(expected["locality"])
    assert page.locator("#budget-list .place").all_text_contents() == expected["name"].tolist()
    assert read_json(study.budget_summary)["finding"] in page.text_content("#plan")


@pytest.mark.parametrize("unit", ["localities", "people"])
def test_any_budget_is_spent_as_the_pipeline_would(visit, study, unit):
    page, localities = visit(study), read_table(study.localities)
    budget = load_study(study_file(study)).budget
    order = np.array([IDS.index(locality) for locality in order_of(study, "cascade")])
    page.select_option("#unit", unit)
    for amount in np.random.default_rng(1).integers(
        *((1, 40) if unit == "localities" else (3e4, 2.5e5)), 4
    ):
        settled(page).fill("#budget", str(amount))
        settings = budget.model_copy(update={"people": None, unit: int(amount)})
        assert painted(page) == {IDS[row] for row in allocate(order, localities, settings).chosen}
    page.press("#budget-slider", "End")
    assert len(painted(page)) == 39  # All but the one that the study excludes.


def test_layers(visit, study):
    page, files = visit(study), study.window(4)
    assert page.locator("#map .links path").count() == 0
    page.check("#backbone")
    paths = settled(page).locator("#map .links path")
    segments = "".join(paths.evaluate_all("all => all.map(path => path.getAttribute('d'))"))
    assert segments.count("M") == len(read_table(files.edges))

    page.get_by_label("Communities").check()
    keys = settled(page).locator("#map-legend .swatch")
    colours = keys.evaluate_all("all => all.map(key => key.style.getPropertyValue('--colour'))")
    communities = read_table(files.communities).groupby("community")["locality"]
    assert 1 < len(communities) <= 7
    assert [painted(page, [each]) for each in colours[: len(communities)]] == [
        set(members) for _, members in communities
    ]


def test_a_click_opens_a_locality(visit, study):
    page, row = visit(study), read_table(study.priority_table).iloc[-1]
    locality = row["locality"]
    page.locator(f"[data-locality='{locality}']").click(position={"x": 4, "y": 4})
    assert settled(page).text_content("#locality-name") == row["name"]
    assert page.text_content("#locality-facts .rank dd") == "Rank 40"
    assert page.text_content("#locality-facts .rank_low dd").startswith(str(row["rank_low"]))
    assert f"{int(100 * row['draws_share'])}% of the parameter" in page.text_content(
        "#locality-doubt"
    )

    counts = pd.read_csv(study.counts)[locality].tolist()
    assert counts == drawn(page, "locality-counts", abs=0.01)
    rankings = (read_table(study.window(number).ranking) for number in (2, 3, 4))
    ranks = [ranking.set_index("locality")["rank"][locality] for ranking in rankings]
    assert ranks == drawn(page, "locality-ranks", abs=0.01)

    # The stacked bands end at the sum of the three components.
    parts = read_table(study.components).query("locality == @locality").iloc[-1]
    script = """svg => [...svg.querySelectorAll('[aria-label=area] path')].map(path => {
        const points = path.getAttribute('d').match(/[-\\d.]+,[-\\d.]+/g).map(p => p.split(','));
        const right = Math.max(...points.map(([x]) => x));
        const [top, bottom] = points.filter(([x]) => x == right).map(([, y]) => y);
        return svg.scale('y').invert(top) - svg.scale('y').invert(bottom);
    })"""
    bands = page.locator("#locality-counts > svg").evaluate(script)
    assert bands == pytest.approx(
        parts[["travel", "within", "between"]].tolist(), rel=0.01, abs=0.01
    )

    matrix, names = read_transmission(study, 4), read_table(study.localities).set_index("locality")
    for side, weights in ("sources", matrix.loc[locality]), ("targets", matrix[locality]):
        main = weights.nlargest(5)
        shown = page.locator(f"#locality-{side} .place").all_text_contents()
        assert shown == names["name"][main.index].tolist()
        values = map(float, page.locator(f"#locality-{side} li > span").all_text_contents())
        assert list(values) == pytest.approx(main.tolist(), rel=0.006)


def test_search_needs_no_mouse_accents_or_vowel_marks(visit, study):
    page = visit(study)
    assert search(page, "FORLI") == "Forlì"
    assert search(page, "بيروت") == "بَيْرُوت"
    assert search(page, "039") == read_table(study.localities)["name"].iloc[-1]
    page.keyboard.press("Escape")
    assert settled(page).is_hidden("#locality")
    assert page.evaluate("document.activeElement.id") == "search"

    page.keyboard.type("town 00")
    second = page.locator("#matches bdi").nth(1).text_content()
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Enter")
    assert settled(page).text_content("#locality-name") == second
    page.fill("#search", "nowhere")
    assert page.text_content("#matches") == "No such locality"


def test_every_control_is_reached_by_tab_and_has_a_name(visit, study):
    page, reached = visit(study), set()
    for _ in range(70):
        page.keyboard.press("Tab")
        reached.add(page.evaluate("document.activeElement.id || document.activeElement.name"))
    controls = {"window", "search", "strategy", "unit", "budget", "budget-slider", "backbone"}
    assert controls | {"zoom-in", "colouring", "filter", "save"} <= reached
    outline = page.locator("body").aria_snapshot()
    assert 'slider "Window"' in outline
    assert not re.findall(
        r"- (?:button|slider|combobox|radio|checkbox|spinbutton|img)(?! \")", outline
    )

    before = page.locator("#map .areas").bounding_box()["width"]
    page.press("#map > svg", "+")
    zoomed = page.locator("#map .areas").bounding_box()
    assert zoomed["width"] == pytest.approx(2 * before, rel=0.02)
    page.keyboard.press("0")
    assert page.locator("#map .areas").bounding_box()["width"] == pytest.approx(before)


def test_names_stay_text(visit, study):
    page = visit(study)
    assert page.text_content(".masthead > b") == "<b>A $test$</b>"
    page.get_by_label("All 40").check()
    assert set(AWKWARD_NAMES) <= set(column(page, "name"))
    for name in AWKWARD_NAMES:
        assert search(page, name) == name
    assert page.evaluate("window.attacked") is None
    with page.expect_download() as download:
        page.click("#save")
    assert "'=1+1" in download.value.path().read_text(encoding="utf-8-sig")
    saved, table = read_table(download.value.path()), read_table(study.priority_table)
    assert saved[["rank", "locality", "name", "data"]].equals(
        table[["rank", "locality", "name", "data"]]
    )


def test_charts_show_the_result_files_and_say_how_to_read_them(visit, study):
    page, topology = visit(study), read_table(study.topology)
    for measure in ("modularity", "clustering", "path_length", "alpha"):
        assert topology[measure].dropna().tolist() == drawn(page, f"chart-{measure}", rel=1e-3)
    observed = read_table(study.window(4).components)["observed"].tolist()
    assert observed == drawn(page, "chart-components", abs=0.01)
    strengths = sorted(read_table(study.window(4).ranking)["strength"])
    assert page.locator("#chart-strengths circle").count() == len(strengths)
    assert page.locator("#chart-loss [aria-label=line] path").count() == 10
    last = read_json(study.forecast)["last_period"]
    assert f"{last['q05']:,.0f} to {last['q95']:,.0f}" in page.inner_text("#forecast")
    record = read_json(study.forecast)["record"]
    assert f"was {record['national']['relative_wis']:.2f} times" in page.inner_text("#forecast")
    fans = page.locator("#chart-forecast-record [aria-label=area] path")
    assert fans.count() == 2 * record["origins"] > 0

    figures = page.locator("figure").all()
    assert len(figures) >= 12
    for figure in figures:
        assert figure.locator("svg, table, img").first.is_visible()
        assert figure.locator("figcaption p").text_content().endswith(".")
    marks = page.locator("#chart-components [aria-label=text] text").all_text_contents()
    assert marks == ["1Lockdown </script> $x$", "2Vaccination starts"]
    assert "doubt.draws" in page.locator("#remedies code").all_text_contents()
    assert page.locator("main code").count() == page.locator("#data code").count()
    assert (
        f"file has {pd.read_csv(study.counts, index_col=0).sum(axis=None):,} cases"
        in page.inner_text("#quality")
    )
    assert "Long before" not in page.inner_text("main")
    assert "Not fitted" in page.text_content("#fit-warnings")
    assert page.locator("#national img").evaluate("image => image.naturalWidth") > 1000


def test_a_phone(visit, study):
    page = visit(study, 360, 740, has_touch=True, is_mobile=True)
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    assert page.locator("#map").bounding_box()["width"] == 360
    row = read_table(study.priority_table).iloc[-1]
    page.locator(f"[data-locality='{row['locality']}']").tap(position={"x": 3, "y": 3})
    assert settled(page).text_content("#locality-name") == row["name"]
    assert 0 <= page.locator("#locality-name").bounding_box()["y"] < 740
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_paper_has_the_answers_and_the_map_first_and_no_controls(visit, study):
    sheets = [
        page.extract_text() for page in PdfReader(io.BytesIO(visit(study, tab=None).pdf())).pages
    ]
    for words in ("SIMULATED", "Restrict first", "entered", "unsure", "No priority"):
        assert words in sheets[0].replace("ﬁ", "fi")
    assert "sends nothing" in sheets[-1]
    assert all("SIMULATED" in sheet for sheet in sheets)
    assert "Show the backbone" not in "".join(sheets)
    assert "A restriction stops" in "".join(sheets)  # It is folded on the screen.


def test_one_window(visit, one_window):
    page = visit(one_window)
    assert "no earlier list" in page.inner_text("#cascade-changed")
    assert page.is_hidden("#window")
    assert painted(page, SCHEMES["orange"]) == set(priority_set(one_window, 1))
    assert page.locator("#map circle[data-locality]").count() == 40
    assert search(page, "forli") == "Forlì"
    text = page.inner_text("body")
    assert "Cases a week" in text
    assert not re.search(r"SIMULATED|NaN|\bnan\b|undefined|null|None\b", text)


def test_no_fitted_window(visit, unfitted):
    page = visit(unfitted)
    assert page.text_content("#cascade-answers h1") == "No priority list yet"
    assert read_json(unfitted.window(2).fit)["reason"] in page.inner_text("#cascade-answers")
    assert painted(page, SCHEMES["orange"]) == set()
    assert len(listed(page)) == 40
    assert search(page, "forli") == "Forlì"
    assert "the forecast is a simple rule" in page.inner_text("#forecast")
    assert not re.search(r"NaN|\bnan\b|undefined|null", page.inner_text("body"))


def test_a_crowded_map_shares_paths_and_still_finds_a_locality(study, visit, tmp_path):
    crowded = Layout(tmp_path)
    text = study.report.read_text()
    crowded.report.write_text(text.replace("MOST_ELEMENTS = 5000", "MOST_ELEMENTS = 5"))
    plain, page = visit(study), visit(crowded)
    assert not page.locator("#map [data-locality]").count()
    paths = page.locator("#map .areas path")
    drawn = paths.evaluate_all("all => all.map(e => [e.getAttribute('fill'), e.getAttribute('d')])")
    dark = sum(d.count("M") for fill, d in drawn if fill in SCHEMES["purple"])
    assert dark == len(painted(plain))
    box = plain.locator("#map [data-locality='017']").bounding_box()
    page.mouse.click(box["x"] + 0.8 * box["width"], box["y"] + 0.8 * box["height"])
    assert settled(page).text_content("#locality-about").startswith("017")
