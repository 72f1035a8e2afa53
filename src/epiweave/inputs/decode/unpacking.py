"""A file's bytes, out of their gzip or zip, a chunk at a time and within the limits."""

import gzip
import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from epiweave.core.errors import InputError
from epiweave.inputs import limits

ZIP, _GZIP = b"PK\x03\x04", b"\x1f\x8b"
DAMAGE = (OSError, EOFError, ValueError, RuntimeError, zlib.error, zipfile.BadZipFile)
CHUNK_BYTES = 2**23
_LEAFLETS = (".pdf", ".html", ".htm", ".md", "info.txt", "readme.txt")


def chunks_of(path: Path) -> Iterator[bytes]:
    """The content, cut at line ends. A zip of several files, such as a workbook, stays a zip."""
    size = 0
    with _opened(path) as (stream, stated):
        while chunk := stream.read(CHUNK_BYTES) + stream.readline(CHUNK_BYTES):
            size += len(chunk)
            # A cut-off gzip states a size that is noise, so only large ones are held to it.
            _check_unpacked(
                max(size, stated) if size > limits.MAX_UNPACKED_BYTES // 20 else size, path
            )
            yield chunk


def opening_of(path: Path) -> bytes:
    """Enough of the content to tell its kind."""
    with _opened(path) as (stream, _):
        return stream.read(1000)


def unpack(path: Path) -> bytes:
    """All of the content."""
    content = io.BytesIO()
    for chunk in chunks_of(path):
        content.write(chunk)
        limits.check_size(content.tell(), limits.MAX_HELD_BYTES, str(path), "bytes for its kind")
    return content.getvalue()


def members(archive: zipfile.ZipFile) -> list[str]:
    return [
        name for name in archive.namelist() if not name.endswith("/") and "__MACOSX" not in name
    ]


@contextmanager
def _opened(path: Path) -> Iterator[tuple[Any, int]]:
    """The stream, and the size that a gzip states for it."""
    limits.check_size(path.stat().st_size, limits.MAX_BYTES, str(path), "bytes")
    with ExitStack() as stack:
        stream: Any = stack.enter_context(path.open("rb"))
        stated = 0
        try:
            if stream.peek(2).startswith(_GZIP):
                stream.seek(-4, io.SEEK_END)
                stated = int.from_bytes(stream.read(), "little")
                stream.seek(0)
                stream = stack.enter_context(gzip.open(stream))
            # Twice, for a workbook that is itself sent in a zip.
            for _ in range(2):
                if stream.peek(4).startswith(ZIP):
                    stream = _only_member(stream, path, stack)
            yield stream, stated
        except InputError:
            raise
        except DAMAGE as error:
            raise InputError(f"{path} is damaged or locked ({error}). Get it again.") from None


def _only_member(stream: Any, path: Path, stack: ExitStack) -> Any:
    """The one file of a zip, apart from leaflets; or the zip itself."""
    archive = stack.enter_context(zipfile.ZipFile(stream))
    size = sum(member.file_size for member in archive.infolist())
    _check_unpacked(size, path)
    names = members(archive)
    names = [name for name in names if not name.lower().endswith(_LEAFLETS)] or names
    if len(names) == 1:
        return stack.enter_context(archive.open(names[0]))
    limits.check_size(size, 3 * limits.MAX_HELD_BYTES, str(path), "bytes unpacked, for its kind")
    stream.seek(0)
    return stream


def _check_unpacked(size: int, path: Path) -> None:
    limits.check_size(size, limits.MAX_UNPACKED_BYTES, str(path), "bytes unpacked")
