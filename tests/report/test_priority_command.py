import json

import geopandas as gpd
import pandas as pd
import pytest
import shapely
import yaml
from click.testing import CliRunner
from PIL import Image

from epiweave.cli import main
from epiweave.control import cascade
from epiweave.report.page import Page
from epiweave.store.files import read_table, write_json, write_table
from epiweave.store.layout import Layout

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")

DATES = pd.date_range("2020-03-01", periods=45).strftime("%Y-%m-%d")
FIT = {
    "fitted": True,
    "converged": True,
    "reason": None,
    "first_day": DATES[0],
    "last_day": DATES[-1],
    "warnings": [],
}


@pytest.fixture
def printed(monkeypatch):
    """Every line of text that reaches the page."""
    lines, write = [], Page.text

    def record(page, x, baseline, text, size, **style):
        lines.append(text)
        return write(page, x, baseline, text, size, **style)

    monkeypatch.setattr(Page, "text", record)
    return lines


@pytest.fixture
def run(tmp_path):
    """Map localities in a chain, the nth of which has n cases a day."""

    def run(names, shapes=None, *, linked=True, simulated=False, window=3, **fit):
        ids = [f"{number:03d}" for number in range(1, len(names) + 1)]
        shapes = shapes or [shapely.Point(35 + int(id_) / 9, 33 + int(id_) % 2 / 9) for id_ in ids]
        places = {"locality": ids, "name": names, "population": 1000}
        gpd.GeoDataFrame(places, geometry=shapes, crs=4326).to_file(tmp_path / "places.geojson")
        rows = [(day, id_, int(id_)) for day in DATES for id_ in ids]
        cases = pd.DataFrame(rows, columns=["date", "locality", "cases"])
        cases.to_csv(tmp_path / "cases.csv", index=False)
        settings = {
            "name": "A $test$",
            "output": str(tmp_path),
            "simulated": simulated,
            "cases": {"path": "cases.csv", "cumulative": False},
            "localities": {"path": "places.geojson"},
        }
        study, layout, fit = tmp_path / "study.yaml", Layout(tmp_path), FIT | fit
        study.write_text(yaml.safe_dump(settings))
        CliRunner().invoke(main, ["read", str(study)], catch_exceptions=False)

        edges = pd.DataFrame({"source": ids[:-1], "target": ids[1:], "weight": 0.1})
        edges = edges if linked else edges[:0]
        ranking = cascade(edges, pd.Series(1.0, ids) if fit["fitted"] else None)
        write_json(fit, layout.window(3).fit, simulated=simulated)
        write_table(edges, layout.window(3).edges, simulated=simulated)
        write_table(ranking, layout.window(3).ranking, simulated=simulated)
        arguments = ["priority", str(study), "--window", str(window)]
        result = CliRunner().invoke(main, arguments, catch_exceptions=False)
        if not result.exit_code:
            CliRunner().invoke(main, ["map", str(study)], catch_exceptions=False)
        return result, layout

    return run


def test_table_layer_and_map_tell_the_same(run, printed):
    shapes = [shapely.box(west, 33, west + 1, 34) for west in range(30, 35)]
    _, layout = run(list("ABCDE"), shapes)
    table, layer = read_table(layout.priority_table), gpd.read_file(layout.priority_layer)

    assert table.loc[table["priority"], "name"].tolist() == ["C"]
    assert table["recent_cases"].tolist() == [20 * int(id_) for id_ in table["locality"]]
    assert table.loc[0, ["recent_since", "date"]].tolist() == ["2020-03-26", "2020-04-14"]
    assert list(layer) == [*table, "geometry"]
    shared = ["rank", "locality", "priority", "connectivity_loss"]
    pd.testing.assert_frame_equal(layer[shared], table[shared], check_dtype=False)
    assert layer.geometry[0].equals(shapes[2])

    assert {"1  C", "A", "Priority 1", "No priority", "How the list was made"} <= set(printed)
    assert "14 April 2020" in " ".join(printed)
    assert "SIMULATED" not in " ".join(printed) + layout.priority_layer.read_text()
    with Image.open(layout.priority_map) as image:
        assert image.size == pytest.approx((2480, 3508), abs=1)  # A4 at 300 dpi


def test_simulated_results_say_so_and_repeat_exactly(run, printed):
    _, layout = run(["A", "B"], simulated=True)
    files = (layout.priority_table, layout.priority_layer, layout.priority_map)
    first = [file.read_bytes() for file in files]
    assert all(b"SIMULATED" in content for content in first)
    assert "SIMULATED" in printed
    run(["A", "B"], simulated=True)
    assert first == [file.read_bytes() for file in files]


def test_names_stay_text(run, printed):
    names = ["$x$", r"$\frac{$", "بيروت", "=1+1", "NA", "東京", "Twin", "Twin"]
    _, layout = run(names, linked=False, fitted=False, reason="Too few cases.")
    features = json.loads(layout.priority_layer.read_text(encoding="utf-8"))["features"]
    assert [feature["properties"]["name"] for feature in features] == names[::-1]
    assert read_table(layout.priority_table)["name"].tolist() == names[::-1]
    assert {*names[:5], "006", "Twin (007)", "Twin (008)"} <= set(printed)


@pytest.mark.parametrize(
    ("changes", "sentence"),
    [
        ({"fitted": False, "reason": "Too few cases.", "linked": False}, "fitted. Too few cases"),
        ({"linked": False}, "The backbone is empty"),
        ({"converged": False}, "did not converge"),
    ],
)
def test_the_map_carries_the_warnings(run, printed, changes, sentence):
    result, _ = run(["A", "B", "C"], **changes)
    assert sentence in " ".join(printed)
    assert sentence in result.output
    assert ("The cascade picks 1 of 3 localities" in printed) == changes.get("linked", True)


def test_localities_may_share_one_point(run, printed):
    run(["A", "B", "C"], [shapely.Point(35, 33)] * 3)
    assert "1  B" in printed


def test_a_window_past_the_end_is_refused(run):
    result, layout = run(["A", "B"], window=4)
    assert result.exit_code == 1
    assert "The latest is 3" in result.output
    assert not layout.priority_table.exists()
