"""`audit`, `explain` and `budget` on what `epiweave recommend` leaves."""

import shutil

import pytest
import yaml
from audit.folders import Folder, run
from small_study import SmallStudy

from epiweave.store.files import read_table


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    study = SmallStudy(tmp_path_factory.mktemp("recommended"), 60)
    assert run("recommend", study.path).exit_code == 0
    return study


@pytest.fixture
def copy(study, tmp_path):
    return Folder(shutil.copytree(study.output, tmp_path / "copy"))


def replace_in(folder, name, old, new):
    text = (folder.root / name).read_text()
    assert old in text
    (folder.root / name).write_text(text.replace(old, new, 1))


def test_the_audit_passes_and_says_how_far_it_went(copy):
    result = copy.audit()
    assert result.exit_code == 0, result.stdout
    assert "only the recommendation is audited" in result.stdout
    assert "compared with inputs/" in result.stdout


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("recommended.csv", "True", "False"),
        ("inputs/counts.csv", "2021-03-02,", "2021-03-02,1"),
        ("recommended.geojson", "Town 1", "Town 9"),
        ("control/track_record.csv", ",incidence,people,0.01,0.0", ",incidence,people,0.01,0.9"),
        ("study.resolved.yaml", "efficacy: 0.7", "efficacy: 0.9"),
    ],
)
def test_it_finds_an_edit(copy, name, old, new):
    replace_in(copy, name, old, new)
    assert f"{name}: " in copy.faults()


def test_a_lost_manifest_is_still_a_fault(folder):
    (folder.root / "manifest.json").unlink()
    assert "manifest.json: is missing" in folder.faults()


def test_explain_gives_the_recommendation_and_the_counts(study, copy):
    first = copy.table("recommended.csv").iloc[0]
    text = copy.explain(first["name"])
    assert "It has rank 1 of 20" in text and first["reason"] in text
    assert f"had {study.counts[first['locality']][:60].sum():,} cases" in text
    replace_in(copy, "recommended.csv", "True", "False")
    assert "not the one in fingerprint.json" in run("explain", copy.root, "000").stderr


def test_budget_follows_the_recommendation_and_changes_nothing(study, tmp_path):
    before = study.written_at()
    assert "follows 'recommended'" in run("budget", study.path).stdout
    assert run("budget", study.path, "--output", tmp_path).exit_code == 0
    listed = read_table(study.output / "recommended.csv").query("chosen")["locality"]
    assert read_table(tmp_path / "budget.csv")["locality"].tolist() == listed.tolist()
    largest = study.places.nlargest(1, "population")["name"].item()
    assert (
        f"{largest} " in run("budget", study.path, "--strategy=population", "--localities=1").stdout
    )
    assert "Run `epiweave run`" in run("budget", study.path, "--strategy=degree").stderr
    assert study.written_at() == before


def test_all_three_leave_out_what_an_earlier_whole_run_left(finished, tmp_path):
    sources = shutil.copytree(finished.parent / "sources", tmp_path / "sources")
    folder = Folder(shutil.copytree(finished, tmp_path / "out"))
    settings = yaml.safe_load((path := sources / "study.yaml").read_text())
    # The last window keeps its number, and has other days.
    path.write_text(yaml.safe_dump(settings | {"output": str(folder.root), "end": "2021-04-25"}))
    assert run("recommend", path).exit_code == 0
    result = folder.audit()
    assert result.exit_code == 0, result.stdout
    assert "It has none yet" in folder.explain("000")
    said = run("budget", path).stdout
    assert "follows 'recommended'" in said and "counts to 2021-04-25" in said
