import subprocess
import sys
from dataclasses import fields

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from epiweave.cli import main
from epiweave.network.scale_free import TailTests
from epiweave.network.topology import NullModel
from epiweave.store.files import read_json, read_table, write_json, write_table
from epiweave.store.layout import Layout

IDS = [f"{number:03d}" for number in range(30)]
MEASURES = ["modularity", "communities", "clustering", "path_length", "connected_share"]
POWER_LAW = ["alpha", "alpha_se", "xmin", "tail_size"]
TAIL_TESTS = [field.name for field in fields(TailTests)]
NULL_MODEL = [field.name for field in fields(NullModel)]


@pytest.fixture(scope="module")
def layout(tmp_path_factory):
    """Three windows: not fitted, too weak for any edge, and ordinary but not converged."""
    layout = Layout(tmp_path_factory.mktemp("study"))
    layout.study.write_text(
        f"name: toy\noutput: {layout.root}\nsimulated: true\n"
        "cases: {path: cases.csv}\nlocalities: {path: inputs/localities.csv}\n"
    )
    (layout.root / "cases.csv").touch()
    lon, lat, phi = np.random.default_rng(0).random((3, len(IDS)))
    places = pd.DataFrame({"locality": IDS, "name": IDS, "population": 9, "lon": lon, "lat": lat})
    write_table(places, layout.localities, simulated=True)
    for number, scale in enumerate([0, 1e-23, 1], start=1):
        files = layout.window(number)
        fit = {"last_day": f"2020-0{number}-01", "fitted": number > 1, "converged": number == 2}
        fit |= {"decay": 2, "model": {"coupling": "distance"}}
        write_json(fit, files.fit, simulated=True)
        write_table(places[["locality"]].assign(phi=phi * scale), files.rates, simulated=True)
        assert run("network", layout.study, "--window", number).exit_code == 0
    assert run("topology", layout.study, "--windows", 3).exit_code == 0
    return layout


def run(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


def test_a_window_without_a_fit_has_only_headers(layout):
    for name in ("edges", "ranking", "communities"):
        empty, full = (read_table(getattr(layout.window(number), name)) for number in (1, 3))
        assert empty.empty
        assert list(empty.columns) == list(full.columns)


def test_an_empty_backbone_still_ranks_by_strength(layout):
    ranking = read_table(layout.window(2).ranking)
    assert sorted(ranking.locality) == IDS
    assert ranking.strength.is_monotonic_decreasing
    assert ranking.connectivity_loss.isna().all()


def test_every_table_says_unconverged_and_simulated(layout):
    files = layout.window(3)
    for table in (
        read_table(files.edges),
        read_table(files.ranking),
        read_table(layout.topology)[2:],
    ):
        assert set(table.converged) == {False}
        assert set(table.data) == {"SIMULATED"}
    assert read_json(files.topology)["data"] == "SIMULATED"


def test_topology_is_blank_only_where_it_is_undefined(layout):
    table = pd.read_csv(layout.topology, dtype=str, keep_default_na=False)
    about = ["window", "last_day", "fitted", "converged", "edges"]
    measured = [*MEASURES, *POWER_LAW, *TAIL_TESTS, *NULL_MODEL, "communities_by"]
    assert list(table.columns) == [*about, *measured, "switched", "steady_since", "data"]
    assert set(table.pop("steady_since")) == {""}
    assert list(table.edges) == ["", "0", str(len(read_table(layout.window(3).edges)))]
    blank = [list(row.index[row == ""]) for _, row in table.iterrows()]
    assert blank == [["edges", *measured], [*MEASURES, *NULL_MODEL, "communities_by"], []]


def test_a_new_process_writes_the_same_bytes_without_loading_matplotlib(layout):
    files = layout.window(3)
    paths = (files.edges, files.ranking, files.communities, files.topology)
    before = [path.read_bytes() for path in paths]
    command = [sys.executable, "-X", "importtime", "-m", "epiweave", "network", layout.study]
    job = subprocess.run([*command, "--window", "3"], capture_output=True, text=True, check=True)
    assert [path.read_bytes() for path in paths] == before
    assert "igraph" in job.stderr
    assert not [name for name in ("pyplot", "statsmodels", "powerlaw") if name in job.stderr]


def test_a_missing_window_is_named(layout):
    for result in (
        run("network", layout.study, "--window", 4),
        run("topology", layout.study, "--windows", 4),
    ):
        assert result.exit_code == 1
        assert str(layout.window(4).fit.parent) in result.output
