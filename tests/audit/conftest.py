import json
import shutil

import geopandas as gpd
import pytest
from audit.folders import Folder, run
from small_study import SmallStudy

NAMES = ["Twin", "Twin", "São Tomé", "=بيروت"]
HOSTILE = "<b onclick=\"x()\">&amp; '{{ 7 }}' $x$</b>\x1b[2J\x9b0m"


@pytest.fixture(scope="session")
def finished(tmp_path_factory):
    """The whole workflow's output, moved away from its sources, which have moved too.

    Its first window has too few cases for a fit. A list for its second was handed out before.
    """
    home = tmp_path_factory.mktemp("audit")
    settings = {"localities": {"path": "places.geojson"}, "report": {"hide_counts_below": 4}}
    study = SmallStudy(home / "study", simulated=True, doubt={"draws": 5}, **settings)
    study.counts.iloc[:20] = 0
    study.counts.iloc[0, 0] = 1
    study.counts.iloc[45, 3] = -2
    study.counts.iloc[40:60, 17] = [0] * 17 + [1, 0, 2]
    places = study.places
    places.loc[[1, 2, 3, 4, 15, 19], "name"] = [*NAMES, HOSTILE, "@بَيْرُوت"]
    shapes = gpd.points_from_xy(places["lon"], places["lat"]).buffer(0.01, 1)
    layer = gpd.GeoDataFrame(places.drop(columns=["lon", "lat"]), geometry=shapes, crs=4326)
    layer.to_file(study.folder / "places.geojson")
    study.write_cases(40)
    assert run("recommend", study.path).exit_code == 0
    study.write_cases(60)
    study.run()
    study.output.rename(home / "it's moved")
    study.folder.rename(home / "sources")
    return home / "it's moved"


@pytest.fixture(scope="session")
def tables(finished, tmp_path_factory):
    """The same without the hand-outs and figures, which are most of the audit's time here."""
    copy = Folder(shutil.copytree(finished, tmp_path_factory.mktemp("tables") / "out"))
    manifest = copy.record("manifest.json")
    for name in list(manifest["files"]):
        if name.endswith((".png", ".pdf", ".gif", ".html", ".xlsx", ".docx", ".gpkg")):
            (copy.root / name).unlink()
            del manifest["files"][name]
    copy.write("manifest.json", json.dumps(manifest))
    return copy.root


@pytest.fixture
def folder(tables, tmp_path):
    """A copy to edit."""
    return Folder(shutil.copytree(tables, tmp_path / "copy"))


@pytest.fixture
def handed_out(finished, tmp_path):
    """A copy to edit, with the hand-outs."""
    return Folder(shutil.copytree(finished, tmp_path / "whole"))


@pytest.fixture
def with_sources(folder, finished, tmp_path):
    """The copy, which now finds a copy of its sources."""
    sources = shutil.copytree(finished.parent / "sources", tmp_path / "sources")
    for name in "study.resolved.yaml", "manifest.json":
        text = (folder.root / name).read_text()
        (folder.root / name).write_text(text.replace(str(finished.parent / "study"), str(sources)))
    return sources
