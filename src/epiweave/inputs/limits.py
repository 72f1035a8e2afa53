"""The sizes past which a file is refused. Whatever is within them is read in 8 GB."""

from epiweave.core.errors import InputError

MAX_BYTES = 4 * 10**9
MAX_UNPACKED_BYTES = 4 * 10**9
MAX_ROWS = 100_000_000
"""Of a line list, which is added up as it is read."""

# What is held whole.
MAX_HELD_BYTES = 500_000_000
MAX_CELLS = 200_000_000
MAX_DISTINCT_CELLS = 10_000_000
MAX_SHEET_CELLS = 30_000_000
MAX_COUNTS = 30_000_000
MAX_DAYS = 60_000


def check_size(size: int, limit: int, source: str, what: str) -> None:
    if size > limit:
        raise InputError(
            f"{source} is past the limit of {limit:,} {what}. "
            "Keep only the rows and columns that the study needs."
        )
