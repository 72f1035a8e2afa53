"""Whatever is printed stays text: no name, path or cell can send a terminal commands."""

import io
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from textwrap import fill
from typing import TextIO

# Control codes but the line's end, and the marks that turn the rest of a line around.
_COMMANDS = re.compile("[\0-\t\v-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")


def printable(text: str) -> str:
    return _COMMANDS.sub(" ", text)


@contextmanager
def plain_text() -> Iterator[None]:
    """Within this, all that Python prints is made printable."""
    with redirect_stdout(_Plain(sys.stdout)), redirect_stderr(_Plain(sys.stderr)):
        yield


class _Plain(io.TextIOBase):
    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def write(self, text: str) -> int:
        # A pipe on Windows has a code page, which lacks most of the world's letters.
        encoding = self._stream.encoding or "utf-8"
        self._stream.write(printable(text).encode(encoding, "replace").decode(encoding))
        return len(text)

    def flush(self) -> None:
        if not self._stream.closed:
            self._stream.flush()

    def isatty(self) -> bool:
        return self._stream.isatty()


def wrapped(sentence: str, indent: str = "") -> str:
    """As a paragraph of a run's summary, whose further lines hang under its `indent`."""
    return fill(sentence, 100, initial_indent=indent, subsequent_indent=f"{indent}  ")
