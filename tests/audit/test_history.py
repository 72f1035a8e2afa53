"""The fingerprint, the chain of earlier lists, and the source files."""

import hashlib
import json
import shutil

import pytest
from audit.folders import Folder, run
from PIL import Image
from pypdf import PdfReader
from small_study import SmallStudy

from epiweave.store.fingerprint import hash_of

EARLIER = "history/2021-04-09/"


def fingerprint_of(folder, home=""):
    return folder.record(home + "fingerprint.json")["fingerprint"]


def test_every_hand_out_has_the_fingerprint(finished):
    mark, root = fingerprint_of(Folder(finished)), finished
    for name in "recommended.png", "priority.png", "forecast/growth.png", "figures/11_alpha.png":
        assert mark in Image.open(root / name).info["Transcript"]
    for name in "brief.pdf", "figures/11_alpha.pdf":
        assert all(mark in page.extract_text() for page in PdfReader(root / name).pages)
    for name in "report.html", "priority.gpkg", "priority.geojson", "recommended.geojson":
        assert mark.encode() in (root / name).read_bytes()


def test_this_runs_fingerprint_and_an_earlier_one_are_confirmed(folder):
    result = folder.audit("--fingerprint", fingerprint_of(folder).upper().replace("-", " "))
    assert "is the latest run's" in result.stdout
    assert "The audit passed" in result.stdout
    result = folder.audit("--fingerprint", fingerprint_of(folder, EARLIER))
    assert result.exit_code == 0
    assert f"an earlier run's. Its lists are unchanged in {EARLIER}" in result.stdout


def test_another_fingerprint_is_not(folder):
    assert "no earlier run here has 0123-" in folder.faults("--fingerprint", "0123456789abcdef")
    assert "is no fingerprint" in folder.audit("--fingerprint", "0123").stderr


@pytest.mark.slow
def test_a_recommendation_alone_is_kept_and_confirmed_wherever_it_was_made(tmp_path):
    here, there = (SmallStudy(tmp_path / name, 10) for name in "ab")
    run("recommend", there.path)
    first = fingerprint_of(Folder(there.output))
    there.configure(doubt={"draws": 3})
    here.configure(doubt={"draws": 3}, report={"colours": "blue"})
    for study in here, there:
        run("recommend", study.path)
    assert fingerprint_of(Folder(here.output)) == fingerprint_of(Folder(there.output)) != first
    result = Folder(there.output).audit("--fingerprint", first)
    assert result.exit_code == 0
    assert "only the recommendation is audited" in result.stdout


def reorder(table):
    table.loc[[0, 1], ["locality", "name"]] = table.loc[[1, 0], ["locality", "name"]].to_numpy()


def drop_first_link(folder):
    shutil.rmtree(folder.root / EARLIER)
    folder.edit("history/index.json", lambda index: index["chain"].pop(0) and None)


def rewrite_chain(folder):
    """As one would who knows how the chain is made."""
    folder.edit(EARLIER + "recommended.csv", reorder)
    index, previous = folder.record("history/index.json"), None
    for link in index["chain"]:
        for name in link["files"]:
            content = (folder.root / "history" / link["folder"] / name).read_bytes()
            link["files"][name] = hashlib.sha256(content).hexdigest()
        del link["hash"]
        link["previous"] = previous
        link["hash"] = previous = hash_of(link)
    folder.write("history/index.json", json.dumps(index))
    folder.edit("history/changes.json", lambda record: record.update(link=previous))


def add_list(folder):
    shutil.copytree(folder.root / EARLIER, folder.root / "history/2021-04-01")


@pytest.mark.parametrize(
    ("edit", "fault"),
    [
        (lambda f: f.edit(EARLIER + "recommended.csv", reorder), "changed since it was kept"),
        (lambda f: (f.root / EARLIER / "recommended.png").unlink(), "recommended.png: is missing"),
        (drop_first_link, "a link before link 1 is not as it was"),
        (rewrite_chain, "recommended.csv: is not the file that its fingerprint was made from"),
        (add_list, "2021-04-01/recommended.csv: is in no link"),
        (lambda f: (f.root / "history/index.json").unlink(), "index.json: is missing"),
    ],
    ids=["edited", "lost", "dropped", "rewritten", "added", "no index"],
)
def test_a_change_to_the_history_shows(folder, edit, fault):
    edit(folder)
    assert fault in folder.faults()


def test_the_sources_are_read_again(folder, with_sources):
    result = folder.audit()
    assert result.exit_code == 0, result.stdout
    assert "read again, and compared with inputs/" in result.stdout

    cases = with_sources / "cases.csv"
    cases.write_text(cases.read_text().replace("2021-03-01,000,1", "2021-03-01,000,2"))
    result = folder.audit()
    assert result.exit_code == 0
    assert "differ from it in 1 of its 1,200 counts" in result.stdout

    claimed = {str(cases): hashlib.sha256(cases.read_bytes()).hexdigest()}
    folder.edit("manifest.json", lambda record: record["sources"].update(claimed))
    assert "inputs/counts.csv: by the sources, 000 for 2021-03-01 is '1'" in folder.faults()
