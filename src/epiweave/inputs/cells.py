"""Parsers for single cells. Each raises ValueError with the mend, and never guesses."""

import math
import re
from collections.abc import Callable, Collection
from datetime import date

import pandas as pd

from epiweave.errors import did_you_mean

_ISO_DAY = re.compile(r"(\d{4})[-/.](\d{1,2})[-/.](\d{1,2})(?:[T ]\d\d?:\d\d.*)?")
# "1.000" is left out: it is one in English and a thousand in German.
_WHOLE = re.compile(r"([+-]?\d{1,12})(?:\.0{1,2}|\.0{4,})?")
_GROUPED = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_EPOCH = date(1970, 1, 1)


def parse_day(text: str) -> int:
    """Days since 1970."""
    match = _ISO_DAY.fullmatch(text)
    try:
        if match:
            return (date(*map(int, match.groups())) - _EPOCH).days
    except ValueError:
        pass
    raise ValueError(f"the date '{text}' is not a day written year first, as in 2020-02-21.")


def count_parser(missing: Collection[str]) -> Callable[[str], float]:
    def parse_count(text: str) -> float:
        if text in missing:
            return math.nan
        if match := _WHOLE.fullmatch(text.replace("\N{MINUS SIGN}", "-")):
            return float(match[1])
        raise ValueError(
            f"the count '{text}' is not a whole number. Write digits only; or, if it means "
            "'unknown', list it under `cases.missing` in the study."
        )

    return parse_count


def locality_parser(ids: pd.Index, source: str) -> Callable[[str], int]:
    """Gives a locality's position among `ids`, which came from `source`."""
    positions = {locality: position for position, locality in enumerate(ids)}

    def parse_locality(text: str) -> int:
        if text not in positions:
            raise ValueError(
                f"the locality '{text}' is not in {source}.{did_you_mean(text, positions)} "
                "Correct the id, or add the locality there."
            )
        return positions[text]

    return parse_locality


def number_parser(
    what: str, low: float = -math.inf, high: float = math.inf
) -> Callable[[str], float]:
    def parse_number(text: str) -> float:
        try:
            number = float(text)
        except ValueError:
            number = math.nan
        if not math.isfinite(number):
            raise ValueError(f"the {what} '{text}' is not a number. Write it as in 1234.5.")
        if not low <= number <= high:
            raise ValueError(f"the {what} {text} is not between {low:g} and {high:g}. Correct it.")
        return number

    return parse_number


def parse_population(text: str) -> float:
    if _GROUPED.fullmatch(text):
        raise ValueError(f"the population '{text}' is ambiguous. Drop the thousands separator.")
    return number_parser("population", 0, 1e10)(text)
