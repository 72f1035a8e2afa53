"""The audited folder hides counts under 4. Its locality 017 has had 1 and then 2 of late."""

import re
from shutil import which

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from audit.changes import block_of, leaves
from audit.folders import run
from small_study import SmallStudy

import epiweave
from epiweave.report.for_readers import for_readers
from epiweave.report.story.answers import advice_of
from epiweave.steps.forecast import assess_present
from epiweave.store.files import read_table
from epiweave.store.run import Run
from epiweave.study import load_study


def small(values):
    values = np.array(values, dtype=float)
    return values[(values > 0) & (values < 4)].tolist()


def test_no_table_that_is_handed_out_has_a_small_count(finished):
    assert small(read_table(finished / "inputs/counts.csv")["017"][40:]) == [1, 2]
    reading = {"header": 2, "dtype": {"locality": str}, "engine": "openpyxl"}
    sheets = pd.read_excel(finished / "priority.xlsx", None, **reading)
    lists = [
        *(read_table(finished / f"{name}.csv") for name in ("priority", "recommended")),
        *(gpd.read_file(finished / f"{name}.geojson") for name in ("priority", "recommended")),
        *(
            gpd.read_file(finished / "priority.gpkg", layer=n)
            for n in ("priorities", "recommended")
        ),
        *(sheets[name] for name in ("Priorities", "Recommended")),
    ]
    for table in lists:
        (row,) = table[table["cases_hidden"]].to_dict("records")
        assert row["locality"] == "017"
        assert pd.isna(row["recent_cases"])
        assert row.get("reason", "Under 4 cases").startswith("Under 4 cases")
    for table in *lists, *sheets.values(), *map(read_table, finished.glob("figures/*.csv")):
        counts = table.filter(["recent_cases", "cases", "observed", "change"])
        assert not small(counts.select_dtypes("number").abs())
    assert "taken from" in (finished / "inputs/quality.csv").read_text()
    assert not sheets["Data quality"]["detail"].str.contains("taken from").any()


def test_no_share_of_a_total_gives_a_count_back(finished):
    """In the track record, a list of 1 in 20 localities holds one locality's count."""
    exact = read_table(finished / "control/track_record.csv")
    sheet = pd.read_excel(finished / "priority.xlsx", "Track record", header=2, engine="openpyxl")
    held, true = (table["reach"] * table["cases"] for table in (sheet, exact))
    assert held.to_numpy() == pytest.approx((held / 4).round() * 4)
    assert 1 < (held - true).abs().max() < 2.001
    by_date = pd.DataFrame(
        block_of((finished / "report.html").read_text(), "charts")["reachByDate"]
    )
    held = by_date["reach"] * by_date["date"].map(exact.groupby("date")["cases"].first())
    assert len(held) and held.to_numpy() == pytest.approx((held / 4).round() * 4, abs=0.01)


def test_nor_does_the_nations_growth(tmp_path):
    study = SmallStudy(tmp_path, report={"hide_counts_below": 4})
    study.counts.iloc[10:17] = 0
    study.counts.iloc[13, 0] = 2
    study.write_cases(40)
    assert run("read", study.path).exit_code == 0
    plain = Run(load_study(study.path))
    assess_present(plain.study, plain.layout, plain.layout)
    exact, shown = (
        each.table("national_rt").set_index("date") for each in (plain, for_readers(plain))
    )
    # The week with 2 cases, and the week that is compared with it.
    telling = ["2021-03-17", "2021-03-24"]
    assert exact.loc[telling, "growth_rate"].notna().all()
    assert (
        shown.loc[telling, ["growth_rate", "growth_upper", "doubling_days"]].isna().all(axis=None)
    )
    assert shown.drop(telling)["growth_rate"].equals(exact.drop(telling)["growth_rate"])


def test_nor_has_the_pages_data(finished):
    page = (finished / "report.html").read_text()
    series, charts = block_of(page, "series"), block_of(page, "charts")
    assert block_of(page, "window-3")["recent"][17] == block_of(page, "window-1")["recent"][0] == -1
    for part in "fit", "last":
        assert series[part]["values"]["observed"][17][-4:] == [0, None, 0, None]
        assert not small(series[part]["values"]["observed"])
    # The spread within a locality is a multiple of its count of the day before.
    assert series["fit"]["values"]["within"][17][-4:] == [0, None, None, None]
    assert not small(block_of(page, "study")["curve"]["cases"])
    assert not small([v for table in charts.values() for v in table.get("observed", [])])
    texts = " ".join(str(holder[key]) for holder, key in leaves(block_of(page, "study")))
    assert not re.search(r"\b[123] cases? in the last", texts)


@pytest.mark.slow
@pytest.mark.needs_browser
def test_the_page_says_under_four(finished):
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=which("chromium")).new_page()
        page.goto((finished / "report.html").as_uri())
        page.wait_for_selector("body[data-ready]")
        page.fill("#search", "Town 17")
        page.press("#search", "Enter")
        page.wait_for_selector("body[aria-busy=false]")
        assert page.text_content("#locality-facts .recent_cases dd") == "<4"
        assert "Counts under 4 are hidden" in page.text_content("#hiding")


def test_no_rank_and_no_share_changes(tmp_path):
    runs = []
    for least in 0, 60:
        study = SmallStudy(tmp_path / str(least), 10, report={"hide_counts_below": least})
        assert run("recommend", study.path).exit_code == 0
        runs.append(epiweave.open(study.output))
    plain, hidden = (
        each.recommendation.table.drop(columns=["recent_cases", "reason"]) for each in runs
    )
    assert 3 < hidden.pop("cases_hidden").sum() < 17
    pd.testing.assert_frame_equal(plain, hidden)
    assert advice_of(runs[0]).finding == advice_of(runs[1]).finding
