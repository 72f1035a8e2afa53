"""The sizes past which a file is refused."""

from epiweave.errors import InputError

MAX_BYTES = 2 * 10**9
MAX_UNPACKED_BYTES = 2 * 10**9
MAX_CELLS = 200_000_000
MAX_DAYS = 60_000


def check_size(size: int, limit: int, source: str, what: str) -> None:
    if size > limit:
        raise InputError(
            f"{source} is past the limit of {limit:,} {what}. "
            "Keep only the rows and columns that the study needs."
        )
