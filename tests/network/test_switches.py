"""A jump between two maxima is told as one, and a close maximum counts in the uncertainty."""

import shutil

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from network.test_steady_state import ROW, SETTINGS
from small_study import SmallStudy
from two_maxima import dengue_study, divided_country

from epiweave.cli import main
from epiweave.network.verdicts import summarise
from epiweave.store.files import read_json, read_table
from epiweave.store.layout import Layout
from epiweave.store.run import Run
from epiweave.store.windows import tabulate_topology
from epiweave.study import load_study

NO_CHANGE = "no change in the epidemic"


def command(*words):
    result = CliRunner().invoke(main, [*map(str, words)], catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.output


def divided_study(folder, days=120):
    """Windows end on days 55, 110 and 120. Another maximum becomes the best in the last."""
    settings = {"model": {"slopes": "common"}, "windows": {"days": 55}, "doubt": {"draws": 40}}
    study, panel = SmallStudy(folder, **settings), divided_country(1)
    panel.localities.to_csv(folder / "places.csv", index=False)
    study.counts = pd.DataFrame(panel.counts, panel.dates.rename("date"), panel.ids).astype(int)
    study.write_cases(days)
    return study


def codes(path):
    return [notice["code"] for notice in read_json(path)["notices"]]


@pytest.fixture(scope="module")
def divided(tmp_path_factory):
    study = divided_study(tmp_path_factory.mktemp("divided"))
    command("read", study.path)
    for window in 1, 2, 3:
        for step in "fit", "network":
            command(step, study.path, "--window", window)
    command("topology", study.path, "--windows", 3)
    for step in "doubt", "priority":
        command(step, study.path, "--window", 3)
    return Layout(study.output)


def test_fit_json_has_the_close_maximum_and_the_list_warns_of_it(divided):
    before, fit = (read_json(divided.window(window).fit) for window in (2, 3))
    assert "close_maximum" in codes(divided.window(3).fit)
    assert "close_maximum" in codes(divided.priority_summary)
    (other,) = fit["other_maxima"]
    assert other["close"]
    assert max(before["median_phi"], other["median_phi"]) < fit["median_phi"] / 1.5


def test_the_other_maximum_gets_its_share_of_the_draws(divided):
    (maximum,) = read_json(divided.doubt_summary)["close_maxima"]
    (other,) = read_json(divided.window(3).fit)["other_maxima"]
    assert maximum["draws"] == round(40 * other["chance"]) > 5
    assert maximum["edges"] < len(read_table(divided.window(3).edges)) / 2
    # The best maximum's set is much the larger, and none can be in it as often as it would alone.
    shares = read_table(divided.doubt)["draws_share"]
    sizes = read_table(divided.priority_table)["priority"].sum(), maximum["priority_set"]
    mixed = np.average(sizes, weights=[1 - other["chance"], other["chance"]])
    assert abs(shares.sum() - mixed) < abs(shares.sum() - sizes[0])


def test_a_jump_between_maxima_moves_no_locality_in_or_out(divided):
    topology, table = read_table(divided.topology), read_table(divided.priority_table)
    assert topology["edges"][2] > 2 * topology["edges"][1]
    assert table[["status", "previous_rank", "rank_change"]].isna().all(axis=None)
    assert "switched_maximum" in codes(divided.priority_summary)
    assert topology["switched"].tolist() == [False, False, True]
    assert NO_CHANGE in " ".join(read_json(divided.network_summary)["sentences"])


def test_a_jump_between_maxima_is_no_part_of_a_trend():
    rows = [
        ROW | {"window": window, "alpha": alpha, "switched": window == 4}
        for window, alpha in enumerate([2.5, 2.6, 2.5, 4.0, 4.1], start=1)
    ]
    summary = summarise(tabulate_topology(rows, SETTINGS), SETTINGS)
    assert summary["trends"][0]["change"] == pytest.approx(0.1)
    assert "In window 4 another maximum" in summary["sentences"][1]


@pytest.fixture(scope="module")
def refreshed(tmp_path_factory):
    """A whole run at the earlier maximum, and a refresh that comes to the other."""
    study = divided_study(tmp_path_factory.mktemp("refreshed"), days=111)
    study.run()
    study.write_cases(120)
    study.run()
    return Layout(study.output)


@pytest.mark.slow
def test_a_refresh_names_the_jump_and_equals_the_single_steps(refreshed, divided):
    assert "another maximum" in " ".join(read_json(refreshed.changes)["sentences"])
    assert refreshed.window(3).fit.read_bytes() == divided.window(3).fit.read_bytes()


@pytest.mark.slow
def test_the_audit_passes_and_finds_a_close_maximum_that_is_hidden(refreshed, tmp_path):
    command("audit", refreshed.root)
    copy = Layout(shutil.copytree(refreshed.root, tmp_path / "copy"))
    path = copy.window(3).fit
    path.write_text(path.read_text().replace('"close": true', '"close": false'))
    assert "whether it is close" in CliRunner().invoke(main, ["audit", str(copy.root)]).output


@pytest.mark.slow
@pytest.mark.needs_browser
def test_the_page_tells_of_the_jump_and_shows_no_moves(refreshed):
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.goto(refreshed.report.as_uri())
        page.wait_for_selector("body[data-ready]")
        page.locator("#show-set").dispatch_event("click")
        page.wait_for_selector("body[aria-busy=false]")
        for part in "#cascade-answers .warnings", "#fit-warnings":
            assert NO_CHANGE in page.text_content(part)
            assert "two maxima" in page.text_content(part)
        assert "another maximum" in page.text_content("#cascade-changed")
        assert not page.locator("#cascade-changed .tally, #list-table .entered").count()
        page.get_by_text("Another maximum from here").first.wait_for(state="attached")


@pytest.mark.real_data
def test_dengues_links_jump_once_and_with_a_notice(real_data, tmp_path):
    """The windows around the jump. benchmarks/maxima.py counts those of all 40."""
    path, windows = dengue_study(real_data, tmp_path), range(20, 30)
    path.write_text(f"{path.read_text()}\noutput: {tmp_path / 'out'}\n")
    command("read", path)
    for window in windows:
        for step in "fit", "network":
            command(step, path, "--window", window)
    run = Run(load_study(path), Layout(tmp_path / "out"))
    links = {window: len(run.window(window).edges) for window in windows}
    jumps = [n for n in windows[1:] if not 1 / 1.5 <= links[n] / links[n - 1] <= 1.5]
    assert jumps == [22]
    assert [n for n in windows[1:] if run.window(n).switch] == jumps
    assert "close_maximum" in codes(run.window(22).files.fit)
