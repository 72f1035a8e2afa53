"""The error that a user can mend, and help with wording it."""

from collections.abc import Iterable
from difflib import get_close_matches

from epiweave.core.terminal import printable as printable


class InputError(ValueError):
    """Bad input. The message names the file, the place and the mend, and needs no traceback."""


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A sentence, with a leading space, that offers the nearest known word; empty if none is."""
    by_folded = {name.casefold(): name for name in known}
    nearest = get_close_matches(word.casefold(), by_folded, n=1)
    return f" Did you mean '{by_folded[nearest[0]]}'?" if nearest else ""
