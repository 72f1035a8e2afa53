"""Windows lets nobody remove or replace a file that a program such as Excel has open."""

import time
from collections.abc import Iterable
from pathlib import Path

from epiweave.core.errors import InputError

# A virus scanner or a preview lets go by itself. These are the seconds before each look.
PAUSES = (0, 0.1, 0.4, 1.5)


def refuse_open(paths: Iterable[Path]) -> None:
    """Raise an InputError that names each of these files that stays open. Nothing is changed.

    Args:
        paths: Files, which need not exist. A folder stands for all that it holds.
    """
    held = {file for path in paths for file in (path.rglob("*") if path.is_dir() else [path])}
    for seconds in PAUSES:
        time.sleep(seconds)
        if not (held := set(filter(_is_open, held))):
            return
    verb, pronoun = ("are", "them") if len(held) > 1 else ("is", "it")
    raise InputError(
        f"{' and '.join(sorted(map(str, held)))} {verb} open in another program, such as Excel. "
        f"Close {pronoun}, and run again."
    )


def _is_open(path: Path) -> bool:
    """To give a file its own name takes the same right as to remove it, and does nothing."""
    try:
        if path.is_file():
            path.rename(path)
    except OSError as error:
        return isinstance(error, PermissionError)
    return False
