"""The language in which hand-outs are being written: English, or that of a `.po` file."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import cached_property
from gettext import GNUTranslations, NullTranslations
from pathlib import Path

from babel import Locale

TEMPLATE = Path(__file__).with_name("epiweave.pot")
TRANSLATIONS = TEMPLATE.with_name("translations")


@dataclass(frozen=True)
class Language:
    code: str = "en"
    translations: NullTranslations = field(default_factory=NullTranslations)
    messages: dict[str, str] = field(default_factory=dict)
    """The translations again, by their English, for the page's scripts."""
    is_machine_made: bool = False

    @property
    def is_translated(self) -> bool:
        return isinstance(self.translations, GNUTranslations)

    @cached_property
    def locale(self) -> Locale:
        return Locale.parse(self.code)

    @cached_property
    def direction(self) -> str:
        """`ltr` or `rtl`."""
        return self.locale.text_direction

    @cached_property
    def months(self) -> dict[str, list[str]]:
        """Their `wide` and their `abbreviated` names, from January."""
        names = self.locale.months["format"]
        return {width: [names[width][n] for n in range(1, 13)] for width in ("wide", "abbreviated")}

    @cached_property
    def symbols(self) -> dict[str, str]:
        """What it writes for the comma and the point of 1,234.5."""
        symbols = self.locale.number_symbols["latn"]
        return {",": symbols["group"], ".": symbols["decimal"]}


ENGLISH = Language()
_CURRENT = ContextVar("language", default=ENGLISH)


def current_language() -> Language:
    return _CURRENT.get()


@contextmanager
def speaking(language: Language) -> Iterator[None]:
    """Word everything in a language for a while. Results are written outside this, in English."""
    token = _CURRENT.set(language)
    try:
        yield
    finally:
        _CURRENT.reset(token)
