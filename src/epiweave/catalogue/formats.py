"""How a value is written, by the format in its placeholder. `wording.js` follows the same rules."""

import re
from collections.abc import Callable
from datetime import date
from math import floor
from numbers import Real
from string import Formatter
from typing import Any
from unicodedata import bidirectional

from epiweave.catalogue.language import current_language

BLANK = "\N{EN DASH}"
LRM, RLM = "\N{LEFT-TO-RIGHT MARK}", "\N{RIGHT-TO-LEFT MARK}"
_NEEDS_FENCE = re.compile(r"[^\W\d]|[-+]\d")
# As formats, these count: `{n:cases}` is "1 case" or "1,200 cases".
NOUNS = {
    "cases": ("{count} case", "{count} cases"),
    "dates": ("{count} earlier date", "{count} earlier dates"),
    "days": ("{count} day", "{count} days"),
    "doses": ("{count} dose", "{count} doses"),
    "fortnights": ("{count} fortnight", "{count} fortnights"),
    "links": ("{count} link", "{count} links"),
    "localities": ("{count} locality", "{count} localities"),
    "months": ("{count} month", "{count} months"),
    "people": ("{count} person", "{count} people"),
    "times": ("{count} time", "{count} times"),
    "weeks": ("{count} week", "{count} weeks"),
}


def N_(message: str) -> str:
    """Mark a constant for the catalogue. It is translated where it is shown."""
    return message


def label(text: str) -> str:
    """The translation of a constant, or of a label in a table, if the catalogue has one."""
    return current_language().translations.gettext(text) if text else text


def tr(message: str, /, **values: Any) -> str:
    """A message in the current language.

    Args:
        message: Its English. A placeholder's format is one of `FORMATS` or `NOUNS`, or Python's.
        **values: One for each placeholder.
    """
    return _FORMATTER.vformat(label(message), (), values)


def written(value: Any, form: str = "whole") -> str:
    """One value, as a message would write it.

    Args:
        value: A number, a day, text, or a list of those.
        form: A placeholder's format.
    """
    if isinstance(value, list | tuple):
        if form in JOINS:
            return JOINS[form]([written(each, "") for each in value])
        return ", ".join(written(each, form) for each in value)
    if value is None or (isinstance(value, Real) and value != value):
        return BLANK
    if form in NOUNS:
        noun = current_language().translations.ngettext(*NOUNS[form], _nearest(value))
        return noun.format(count=written(value))
    if form in FORMATS:
        return FORMATS[form](value)
    return _number(value, form) if isinstance(value, Real) else str(value)


def kept_in_order(text: str) -> str:
    """Among right-to-left words: a Latin name or a signed number, fenced off from its neighbours.

    These marks serve in a browser, in typst, in matplotlib and in Word alike. Isolates do not.
    """
    if current_language().direction == "ltr" or runs_right_to_left(text):
        return text
    return f"{RLM}{LRM}{text}{LRM}{RLM}" if _NEEDS_FENCE.search(text) else text


def with_commas(text: str) -> str:
    """Arabic has a comma of its own."""
    return text.replace(", ", "\N{ARABIC COMMA} ") if current_language().code[:2] == "ar" else text


def runs_right_to_left(text: str) -> bool:
    """Whether any of its letters does."""
    return not text.isascii() and any(bidirectional(letter) in ("R", "AL") for letter in text)


def machine_made() -> str:
    """What every hand-out says in one of epiweave's own translations."""
    if not current_language().is_machine_made:
        return ""
    return tr("The wording is a machine translation, which no translator has checked.")


def _number(value: Any, form: str) -> str:
    return format(value, form).translate(str.maketrans(current_language().symbols))


def _nearest(value: float) -> int:
    """A half goes up, as in a spreadsheet and a browser. Python would take it to an even number."""
    return floor(value + 0.5)


def _percent(share: float, points: int) -> str:
    """Neither some nor nearly all may look like none or all."""
    if share > 0 and points == 0:
        return "<1%"
    return ">99%" if share < 1 - 1e-9 and points == 100 else f"{points}%"


def _dated(message: str, day: date | str, width: str = "wide") -> str:
    day = date.fromisoformat(day) if isinstance(day, str) else day
    month = current_language().months[width][day.month - 1]
    return tr(message, day=day.day, month=month, year=day.year)


FORMATS: dict[str, Callable[[Any], str]] = {
    "whole": lambda value: _number(_nearest(value), ","),
    # The slack keeps sums that differ in their last digits on one side of a half.
    "percent": lambda share: _percent(share, _nearest(100 * share + 1e-9)),
    # For a share that is held against a threshold, which it must not seem to reach.
    "percent_down": lambda share: _percent(share, floor(100 * share + 1e-9)),
    "day": lambda day: _dated(N_("{day} {month} {year}"), day),
    "month": lambda day: _dated(N_("{month} {year}"), day),
    "short_day": lambda day: _dated(N_("{day} {month}"), day, "abbreviated"),
    "short_month": lambda day: current_language().months["abbreviated"][day.month - 1],
    "label": lambda text: label(str(text)),
    "lower": lambda text: label(str(text)).lower(),
}


def _with_and(items: list[str]) -> str:
    *others, last = items
    return tr("{others} and {last}", others=others, last=last) if others else last


JOINS: dict[str, Callable[[list[str]], str]] = {"and": _with_and, "sentences": " ".join}


class _MessageFormatter(Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        # A format may itself have come from a placeholder.
        text = written(value, format_spec.strip(LRM + RLM))
        return with_commas(text) if runs_right_to_left(text) else kept_in_order(text)


_FORMATTER = _MessageFormatter()
