import json
from importlib.metadata import version

from small_study import SmallStudy

from epiweave.store import manifest
from epiweave.study import load_study


def packages_of(folder):
    study = load_study(SmallStudy(folder).path)
    manifest.write_manifest(study, {})
    return json.loads((study.folder / "manifest.json").read_text())["packages"]


def test_requirements_with_a_marker_have_their_versions(tmp_path):
    packages = packages_of(tmp_path)
    assert [packages.get(name) for name in ("numba", "pyproj")] == [
        version("numba"),
        version("pyproj"),
    ]


def test_those_of_an_extra_or_of_another_platform_are_left_out(tmp_path, monkeypatch):
    needs = ["numpy>=1", "pytest; extra == 'test'", "not-installed; sys_platform == 'other'"]
    monkeypatch.setattr(manifest, "requires", lambda _: needs)
    assert list(packages_of(tmp_path)) == ["python", "epiweave", "numpy"]
