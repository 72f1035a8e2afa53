"""Numbers as people write them. What `1.234` means is settled by the whole column."""

import math
import re
from collections.abc import Callable

from epiweave.core.arrays import Floats
from epiweave.inputs.questions import Question
from epiweave.inputs.text.table import Columns, TextTable
from epiweave.inputs.text.words import FOOTNOTE_MARKS, is_unknown, plain_digits, shorten

FIGURE = re.compile(r"[-+<]?\d[\d.,/: -]*")
_SIGNS = str.maketrans(
    {
        "\N{MINUS SIGN}": "-",
        "\N{EN DASH}": "-",
        "\N{ARABIC DECIMAL SEPARATOR}": ".",
        "\N{FULLWIDTH FULL STOP}": ".",
        "\N{FULLWIDTH COMMA}": ",",
        "\N{FULLWIDTH HYPHEN-MINUS}": "-",
        **dict.fromkeys("'\N{RIGHT SINGLE QUOTATION MARK}\N{ARABIC THOUSANDS SEPARATOR}", " "),
    }
)
_OTHER = {".": ",", ",": "."}
_NUMBER = {
    mark: re.compile(
        rf"[+-]?(?:\d*|[1-9]\d{{0,2}}(?:[ {other}]\d\d)*(?:[ {other}]\d{{3}})+)"
        rf"(?:[{mark}]\d*)?(?:[eE][+-]?\d{{1,3}})?"
    )
    for mark, other in _OTHER.items()
}
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_BELOW = re.compile(r"(<=?|≤) ?(\d{1,3})")
_RANGE = re.compile(r"(\d{1,2}) ?(?:-|to) ?(\d{1,2})")


def is_number(text: str) -> bool:
    text = _plain(text)
    return any(_value(text, mark) is not None for mark in _OTHER)


def read_numbers(
    table: TextTable,
    columns: Columns,
    what: str,
    low: float = -math.inf,
    high: float = math.inf,
    *,
    whole: bool = False,
    blank: float | None = None,
) -> Floats:
    """`whole` is for things that are counted, of which `1,234` is more than a thousand.

    An empty cell is refused, unless `blank` stands for it.
    """
    parse = number_parser(table, table.distinct(columns)[0], what, whole=whole, small=high < 1000)

    def parse_number(text: str) -> float:
        if blank is not None and is_unknown(text):
            return blank
        number = parse(text)
        if number is None:
            raise ValueError(f"the {what} '{shorten(text)}' is not a number. Write it as 1234.5.")
        if not low <= number <= high:
            bounds = f"between {low:g} and {high:g}" if high < math.inf else f"{low:g} or more"
            raise ValueError(f"the {what} {text} is not {bounds}. Correct it.")
        return number

    return table.parse(columns, parse_number, float)


def suppressed_range(text: str) -> tuple[int, int] | None:
    """The least and the greatest count that `<5` or `1-4` may hide."""
    if text.isdecimal():
        return None
    low, high = 1, 0
    if match := _BELOW.fullmatch(_plain(text)):
        high = int(match[2]) - (match[1] == "<")
    elif match := _RANGE.fullmatch(_plain(text)):
        low, high = int(match[1]), int(match[2])
    return (low, high) if low <= high else None


def is_small_number(text: str) -> bool:
    """Such a cell may be a count, an age, an id or a code for a word."""
    return text.isdecimal() and len(text) < 4


def is_count(text: str) -> bool:
    return is_number(text) or suppressed_range(text) is not None


def rough_number(text: str) -> float:
    """For weighing evidence before the column is settled: `1.234` is whole. NaN if no number."""
    if text.isdecimal() and len(text) < 60:
        return float(text)
    text = _plain(text)
    values = (_value(text, mark) for mark in _OTHER)
    return max((value for value in values if value is not None), key=abs, default=math.nan)


def _plain(text: str) -> str:
    return plain_digits(text.rstrip(FOOTNOTE_MARKS).strip()).translate(_SIGNS)


def _value(text: str, decimal: str) -> float | None:
    if len(text) > 60 or not _NUMBER[decimal].fullmatch(text):
        return None
    try:
        number = float(text.replace(" ", "").replace(_OTHER[decimal], "").replace(",", "."))
    except ValueError:
        return None
    return number if math.isfinite(number) else None


def number_parser(
    table: TextTable, texts: list[str], what: str, *, whole: bool, small: bool
) -> Callable[[str], float | None]:
    texts = [text if text.isdecimal() else _plain(text) for text in texts]
    stated = table.origin.options.decimal
    either = [text for text in texts if not text.isdecimal() and _EITHER.fullmatch(text)]
    decimal = stated or (_decimal_mark(texts, either, table, whole, small) if either else ".")
    if not stated and decimal and (grouped := [text for text in either if decimal not in text]):
        detail = f"the {what} '{grouped[0]}' is read as {_value(grouped[0], decimal):.0f}"
        table.origin.note("thousands", f"{detail}, and so on")

    def parse(text: str) -> float | None:
        if text.isdecimal() and len(text) < 60:
            return float(text)
        text = _plain(text)
        if decimal is None and _EITHER.fullmatch(text):
            raise Question(
                f"the {what} '{text}' may have thousands or decimals.",
                [table.origin.choice(f"{_value(text, m):g}", decimal=m) for m in _OTHER],
            )
        number = _value(text, decimal or ".")
        return _value(text, _OTHER[decimal or "."]) if number is None and not stated else number

    return parse


def _decimal_mark(
    texts: list[str], either: list[str], table: TextTable, whole: bool, small: bool
) -> str | None:
    """The mark that the other cells show, or that the kind of number leaves possible."""
    shown: set[str] = set()
    for text in texts:
        if "." in text or "," in text:
            marks = [mark for mark in _OTHER if _value(text, mark) is not None]
            shown.update(marks if len(marks) == 1 else ())
    used = {text[-4] for text in either}
    if len(used) > 1 or len(shown) > 1:
        return None
    mark = used.pop()
    if shown or small:
        return shown.pop() if shown else mark
    if not whole:
        return "." if mark == "." and table.separator != ";" else None
    ungrouped = [text for text in texts if text.isdecimal()]
    padded = all(text.endswith("000") for text in either) and set(ungrouped) <= {"0"}
    if mark == ",":
        return None if padded and table.separator == ";" else "."
    return None if padded or any(len(text) > 3 for text in ungrouped) else ","
