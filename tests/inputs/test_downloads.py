"""Downloads, against a server on loopback and a wheel made here."""

import gzip
import hashlib
import threading
import time
import zipfile
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from urllib.parse import unquote

import pytest
from inputs.studies import CASES, COUNTS, epiweave, snakemake

from epiweave.inputs import limits
from epiweave.store.downloads import RETRIES
from epiweave.store.sources import inputs_of
from epiweave.study import load_study

WHOLE = (200, CASES, {})
BUSY = (503, "Try later", {})
CUT_OFF = (200, CASES[:30], {"Content-Length": len(CASES)})


class Site(BaseHTTPRequestHandler):
    """Gives its answers in turn, and the last one from then on."""

    def do_GET(self):
        answers, asked = self.server.answers, self.server.asked
        status, body, headers = answers[min(len(asked), len(answers) - 1)]
        asked.append(unquote(self.path))
        self.send_response(status)
        for name, value in headers.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body.encode() if isinstance(body, str) else body)


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), Site) as site:
        site.answers, site.asked = [WHOLE], []
        site.url = f"http://127.0.0.1:{site.server_port}/cases.csv"
        threading.Thread(target=site.serve_forever, args=(0.01,), daemon=True).start()
        yield site
        site.shutdown()


def fetching(folder, **download):
    return folder.study(Path("got/cases.csv"), downloads=[{"path": "got/cases.csv", **download}])


@pytest.fixture
def download(folder, monkeypatch):
    """Gives what was printed, and the text of each file that was left."""
    monkeypatch.setattr(time, "sleep", lambda _: None)

    def download(**keys):
        result = epiweave("download", fetching(folder, **keys))
        files = [path.read_text() for path in folder.path.glob("got/*")]
        assert result.exit_code == (0 if files else 1)
        return result.output, files

    return download


@pytest.mark.slow
def test_the_rule_fetches_what_is_missing_and_then_the_study_runs(folder, server):
    checksum = hashlib.sha256(CASES.encode()).hexdigest()
    study = fetching(folder, url=server.url, sha256=checksum)
    assert "epiweave download" in epiweave("check", study).output
    assert "The report is" in snakemake(study)
    assert inputs_of(load_study(study)).panel.counts.tolist() == COUNTS
    planned = snakemake(study, "--dry-run", "--forceall")
    assert "checkpoint read_inputs" in planned and "rule download" not in planned


def test_a_local_copy_is_kept(folder, server, download):
    (folder.path / "got").mkdir()
    folder.write("got/cases.csv", "mine")
    assert download(url=server.url)[1] == ["mine"]


@pytest.mark.parametrize(
    "answers",
    [
        [BUSY, BUSY, WHOLE],
        [(429, "", {}), WHOLE],
        [CUT_OFF, WHOLE],
        [(302, "", {"Location": "/moved.csv"}), WHOLE],
        [(200, gzip.compress(CASES.encode()), {"Content-Encoding": "gzip"})],
    ],
)
def test_the_file_arrives_after_a_passing_fault(server, download, answers):
    server.answers = answers
    assert download(url=server.url)[1] == [CASES]
    assert len(server.asked) == len(answers)


@pytest.mark.parametrize(
    ("answer", "keys", "message", "tries"),
    [
        ((404, "", {}), {}, "404", 1),
        (BUSY, {}, "503", 1 + RETRIES),
        (CUT_OFF, {}, "IncompleteRead", 1 + RETRIES),
        (WHOLE, {"sha256": "a" * 64}, "checksum", 1),
        (WHOLE, {"member": "a"}, "zip", 1),
        ((200, "\n<!DOCTYPE html><title>Sign in</title>", {}), {}, "a web page", 1),
        ((200, '{"error": "quota"}', {}), {}, "JSON", 1),
        ((204, "", {}), {}, "empty", 1),
        ((200, CASES * 100, {}), {}, "past the limit", 1),
    ],
)
def test_a_failed_download_leaves_no_file(
    server, download, monkeypatch, answer, keys, message, tries
):
    monkeypatch.setattr(limits, "MAX_BYTES", 10 * len(CASES))
    server.answers = [answer]
    said, files = download(url=server.url, **keys)
    assert message in said and "put a copy at" in said
    assert (files, len(server.asked)) == ([], tries)


@pytest.mark.parametrize("written", ["données 2020", "donn%C3%A9es%202020"])
def test_an_address_may_have_spaces_and_accents(server, download, written):
    assert download(url=server.url.replace("cases", written))[1] == [CASES]
    assert server.asked == ["/données 2020.csv"]


@pytest.mark.parametrize("address", [Path.as_uri, lambda path: unquote(path.as_uri())])
def test_so_may_a_local_files(folder, download, address):
    assert download(url=address(folder.write("données 2020.csv", CASES)))[1] == [CASES]


def test_a_file_is_taken_out_of_a_wheel(folder, monkeypatch):
    with zipfile.ZipFile(folder.path / "counts-1.0-py3-none-any.whl", "w") as wheel:
        wheel.writestr("counts/cases.csv", CASES)
        wheel.writestr(
            "counts-1.0.dist-info/METADATA", "Metadata-Version: 2.1\nName: counts\nVersion: 1.0\n"
        )
        wheel.writestr("counts-1.0.dist-info/WHEEL", "Wheel-Version: 1.0\n")
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    monkeypatch.setenv("PIP_FIND_LINKS", str(folder.path))
    study = fetching(folder, package="counts==1.0", member="counts/cases.csv")
    assert epiweave("download", study).exit_code == 0
    assert (folder.path / "got" / "cases.csv").read_text() == CASES
