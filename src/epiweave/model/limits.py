"""The largest panel that is fitted. Memory grows with the counts, and with any pairs held."""

from epiweave.core.errors import InputError
from epiweave.study.model import ModelSettings

MAX_LOCALITIES, MAX_WITH_ALL_PAIRS = 50_000, 20_000
MAX_COUNTS = 25_000_000


def refuse_too_large(
    localities: int, steps: int, groups: int = 1, settings: ModelSettings | None = None
) -> None:
    holds_pairs = settings and (settings.coupling == "hops" or settings.far_pairs == "exact")
    if holds_pairs and localities > MAX_WITH_ALL_PAIRS:
        raise InputError(
            f"The study has {localities:,} localities, and all their pairs fit in memory only up "
            f"to {MAX_WITH_ALL_PAIRS:,}. Remove `model.coupling: hops` or `model.far_pairs`."
        )
    if localities > MAX_LOCALITIES:
        raise InputError(
            f"The study has {localities:,} localities; the limit is {MAX_LOCALITIES:,}. "
            "Merge them into larger units, or study one region at a time."
        )
    if localities * steps * groups > MAX_COUNTS:
        by_age = f" in {groups} age groups" if groups > 1 else ""
        raise InputError(
            f"The study has {localities:,} localities{by_age} and {steps:,} dates; the limit is "
            f"{MAX_COUNTS:,} counts. Shorten it with `start` and `end`, or merge localities."
        )
