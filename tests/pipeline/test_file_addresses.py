"""`file://` addresses under `downloads`. A server's name is only ever text here."""

import os
from pathlib import PureWindowsPath

import pytest

from epiweave import InputError
from epiweave.store import downloads
from epiweave.study.inputs import Download


@pytest.mark.parametrize(
    ("url", "path"),
    [
        ("file://server/share/week%2012.csv", r"\\server\share\week 12.csv"),
        ("file:////server/share/a.csv", r"\\server\share\a.csv"),
        ("file://///server/share/a.csv", r"\\server\share\a.csv"),
        (r"file://\\server\share\a.csv", r"\\server\share\a.csv"),
        ("file://localhost2/share/a.csv", r"\\localhost2\share\a.csv"),
        ("file:///C:/data/S%C3%A9gou%20#1.csv", r"C:\data\Ségou #1.csv"),
        ("file://localhost/C:/data/a.csv", r"C:\data\a.csv"),
        ("file://C:/data/a.csv", r"C:\data\a.csv"),
        (r"file://C:\data\a.csv", r"C:\data\a.csv"),
        ("file:///data/a.csv", r"\data\a.csv"),
    ],
)
def test_an_address_keeps_its_server_or_its_drive(url, path):
    assert str(PureWindowsPath(downloads.path_in(url))) == path


def fetch(url):
    return [path.read_text() for path in downloads.fetch([Download(path="got.csv", url=url)])]


def test_a_file_on_this_machine_is_found_however_it_is_spelt(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "sent").mkdir()
    (sent := tmp_path / "sent" / "week 12.csv").write_text("a,b")
    whole = sent.as_uri()
    for url in whole, whole.replace("//", "//localhost", 1), "file://sent/week%2012.csv":
        assert fetch(url) == ["a,b"]


@pytest.mark.skipif(os.name == "nt", reason="Windows would look for the server")
def test_other_systems_are_told_to_mount_a_share(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match="Mount //server/share"):
        fetch("file://server/share/a.csv")
