"""A study file as Windows' editors and PowerShell write it."""

import codecs
import json
import subprocess
import sys

import pytest
import yaml
from inputs.studies import epiweave
from small_study import SmallStudy

NAME = "Choléra à Ségou"
MARKS = {
    "utf-16-le": codecs.BOM_UTF16_LE,
    "utf-16-be": codecs.BOM_UTF16_BE,
    "utf-8": codecs.BOM_UTF8,
}


def dry_run(study):
    command = [sys.executable, "-m", "epiweave", "run", study.path, "--dry-run"]
    return subprocess.run(command, cwd=study.folder, capture_output=True, check=True).stdout.decode(
        errors="replace"
    )


@pytest.mark.parametrize("encoding", MARKS)
def test_a_mark_is_heeded_by_the_commands(tmp_path, encoding):
    study = SmallStudy(tmp_path, name=NAME)
    text = study.path.read_text("utf-8").replace("\n", "\r\n")
    study.path.write_bytes(MARKS[encoding] + text.encode(encoding))
    assert epiweave("check", study.path).exit_code == 0
    assert "read_inputs" in dry_run(study)
    assert yaml.safe_load((study.output / "study.resolved.yaml").read_bytes())["name"] == NAME


def test_so_is_the_mark_of_a_study_in_json(tmp_path):
    study = SmallStudy(tmp_path, name=NAME)
    study.path = tmp_path / "study.json"
    study.path.write_text(json.dumps(study.settings, indent=2), "utf-16")
    assert "read_inputs" in dry_run(study)


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (f"seed: 1\nname: {NAME}\n".encode("cp1252"), "study.yaml, line 2: this is not UTF-8"),
        (b"name: a\n\n" + "seed: 1\r\n".encode("utf-16-le"), "line 3: this is not UTF-8"),
        ("name: a\n".encode("utf-16") + b"seed: 1\r\n", "line 2: this is not UTF-16"),
        (b"name: Cholera: North\n", "needs quotes"),
        (b'cases: {path: "C:\\Users\\cases.csv"}', "single quotes"),
        (b'cases: {path: "D:\\data.csv"}', "single quotes"),
    ],
)
def test_a_file_that_cannot_be_read_is_refused_with_the_mend(tmp_path, content, said):
    (tmp_path / "study.yaml").write_bytes(content)
    for command in "check", "run":
        refused = epiweave(command, tmp_path / "study.yaml")
        assert refused.exit_code == 1
        assert said in refused.output
