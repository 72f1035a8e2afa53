"""Fetch the files that a study names under `downloads`."""

import io
import os
import re
import shutil
import subprocess
import sys
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from http import HTTPStatus
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from urllib.parse import unquote

from epiweave.core.errors import InputError
from epiweave.inputs import limits
from epiweave.inputs.decode.unpacking import DAMAGE
from epiweave.store.files import replacing
from epiweave.study.inputs import Download

RETRIES = 3
"""pooch waits a second before the first, and a second longer before each further one."""
_PATIENCE_SECONDS = 60
_PASSING = (HTTPStatus.REQUEST_TIMEOUT, HTTPStatus.TOO_MANY_REQUESTS)
# What servers send with a status of 200 in a file's place: a login page, or a record of an error.
_PAGE = re.compile(rb"(?:\xef\xbb\xbf)?\s*<(?:!doctype|!--|\?xml|html|head|body|script)", re.I)
_RECORD = re.compile(rb'\s*\{\s*"')
_MARKUP = (".htm", ".html", ".xml")
_NEVER_JSON = (".csv", ".tsv", ".xls", ".xlsx", ".parquet", ".gpkg", ".gz", ".zip")


def fetch(downloads: Sequence[Download]) -> Iterator[Path]:
    """Each file once it is in place. A source that holds several files is fetched once."""
    with TemporaryDirectory() as scratch:
        fetched: dict[str, Path] = {}
        for download in downloads:
            source = str(download.url or download.package)
            try:
                if source not in fetched:
                    folder = Path(scratch, str(len(fetched)))
                    folder.mkdir()
                    fetched[source] = (_get_url if download.url else _get_wheel)(source, folder)
                _place(fetched[source], download)
            except (KeyError, *DAMAGE) as error:
                raise InputError(
                    f"Could not get {download.path.name} from {source}: {str(error).rstrip('.')}. "
                    f"Try again, or put a copy at {download.path}."
                ) from None
            yield download.path


class _Capped(io.BufferedWriter):
    """A file that takes no more than could be read."""

    def __init__(self, path: Path | str) -> None:
        super().__init__(io.FileIO(path, "w"))

    def write(self, chunk: Any) -> int:
        if self.tell() + len(chunk) > limits.MAX_BYTES:
            raise OSError(f"it is past the limit of {limits.MAX_BYTES:,} bytes")
        return super().write(chunk)


def _get_url(url: str, folder: Path) -> Path:
    import pooch

    if url.startswith("file:"):
        return _find_file(url)
    pooch.get_logger().setLevel("WARNING")
    store = pooch.create(
        folder, "", registry={"file": None}, urls={"file": url}, retry_if_failed=RETRIES
    )
    return Path(store.fetch("file", downloader=_try_once))


def path_in(url: str) -> str:
    """The path that a `file://` address stands for. One on a server starts with `//server`."""
    server, slash, rest = unquote(url.removeprefix("file://")).partition("/")
    if server.lower() in ("", "localhost"):
        server = ""
    path = server + slash + rest
    if drive := re.fullmatch(r"/?([A-Za-z])[:|]([/\\].*)", path):
        return f"{drive[1]}:{drive[2]}"
    return "//" + path.lstrip("/\\") if server or rest.startswith("/") else path


def _find_file(url: str) -> Path:
    # Some studies put a path from the working directory where the server's name belongs.
    if re.match(r"file://[\w.]", url) and (near := Path(unquote(url[len("file://") :]))).is_file():
        return near
    path = path_in(url)
    if os.name != "nt" and path.startswith("//") and not url.startswith("file:///"):
        raise OSError(
            f"only Windows opens a share by its server's name. Mount {Path(path).parent}, and "
            "give the file's path there, as in file:///mnt/share/cases.csv"
        )
    return Path(path)


def _try_once(url: str, path: str, store: Any) -> None:
    """pooch tries again after any error of `requests`, so a lasting refusal becomes another."""
    from pooch import HTTPDownloader
    from requests import HTTPError

    try:
        with _Capped(path) as file:
            HTTPDownloader(timeout=_PATIENCE_SECONDS, chunk_size=2**20)(url, file, store)
    except HTTPError as error:
        answer = error.response
        if answer is None or answer.status_code >= 500 or answer.status_code in _PASSING:
            raise
        raise OSError(f"the server answers {answer.status_code} {answer.reason}") from None


def _get_wheel(package: str, folder: Path) -> Path:
    # Only a wheel: to fetch a source archive, pip would run its code.
    options = ["--quiet", "--no-input", "--no-deps", "--only-binary=:all:", "--dest", str(folder)]
    command = [sys.executable, "-m", "pip", "download", *options, package]
    pip = subprocess.run(command, capture_output=True, text=True, errors="replace")
    if pip.returncode:
        raise OSError((pip.stderr.strip() or "pip failed").splitlines()[-1])
    return next(folder.iterdir())


def _place(fetched: Path, download: Download) -> None:
    with replacing(download.path) as partial:
        with ExitStack() as stack:
            content: Any = stack.enter_context(fetched.open("rb"))
            if download.member:
                archive = stack.enter_context(zipfile.ZipFile(content))
                content = stack.enter_context(archive.open(download.member))
            shutil.copyfileobj(content, stack.enter_context(_Capped(partial)))
        _verify(partial, download)


def _verify(path: Path, download: Download) -> None:
    """A file that is in place is never fetched again, so a bad one would stay for good."""
    from pooch import file_hash

    if download.sha256:
        if (checksum := file_hash(path)) != download.sha256.lower():
            raise ValueError(f"its checksum is {checksum}, not the study's `sha256`")
        return
    with path.open("rb") as file:
        opening, kind = file.read(4096), path.suffix.lower()
    if not opening.strip():
        raise ValueError("what came is empty")
    if _PAGE.match(opening) and kind not in _MARKUP:
        raise ValueError("what came is a web page, not the file")
    if _RECORD.match(opening) and kind in _NEVER_JSON:
        raise ValueError("what came is a message in JSON, not the file")
