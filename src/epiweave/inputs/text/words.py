"""Text as people type it, and the vocabularies of words.toml."""

import re
import tomllib
import unicodedata
from functools import cache, lru_cache
from pathlib import Path

_INVISIBLE = re.compile(
    "\x1b\\[[0-9;]*m|[\0-\x08\x0e-\x1b\x7f-\x84\x86-\x9f\xad\u061c\u200b\u200e\u200f\u202a-\u202e\u2066-\u2069\ufeff]"
)
_SPREADSHEET_TEXT = re.compile(r'="(.*)"')
# Accents, and Arabic vowels. The marks of other scripts make different letters.
_ACCENTS = re.compile("[\u0300-\u036f\u0640\u064b-\u065f]")
_STROKED = str.maketrans("øłđ\N{LATIN SMALL LETTER DOTLESS I}", "oldi")
_WORD = re.compile(r"(?:[^\W\d_]|[\u0300-\u036f\u064b-\u065f\u0900-\u0eff])+|\d{9,}")
_DIGIT = re.compile(r"\d")
_AS_DECIMAL = re.compile(r"(\d+)(?:[.,](\d+))?(?:[eE]\+?(\d\d?))?")
_MARKUP = re.compile(r"</?\w+>|&\w+;")
_JOINT = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[^\W\d])(?=\d)|(?<=\d)(?=[^\W\d])|[|<>+=]")
_UNSPACED = re.compile("[\u3040-\u9fff\uac00-\ud7af]+")
# No name or date is longer, and a run of accents takes the square of its length to put in order.
_TELLING_LETTERS = 1000
FOOTNOTE_MARKS = "*†‡¹²³⁴⁵⁶⁷⁸⁹"


def clean(text: str) -> str:
    """A cell without what cannot be seen in it."""
    if text.isascii() and text.isalnum():
        return text
    text = " ".join(_INVISIBLE.sub("", text).split())
    # Accents join their letters, but Arabic vowels keep the order in which they were typed.
    if len(text) <= _TELLING_LETTERS:
        text = min(text, unicodedata.normalize("NFC", text), key=len)
    return match[1] if (match := _SPREADSHEET_TEXT.fullmatch(text)) else text


def plain_digits(text: str) -> str:
    return text if text.isascii() else _DIGIT.sub(lambda digit: str(int(digit[0])), text)


def plain_whole(text: str) -> str:
    """`25` for a spreadsheet's `25.0` or `2.5E+01`. Not so `4.71E+05`, which has lost digits."""
    if not (match := _AS_DECIMAL.fullmatch(text)):
        return text
    whole, decimals, power = match[1], match[2] or "", int(match[3] or 0)
    is_exact = len(decimals) >= power and decimals[power:] in ("", "0", "00")
    return whole + decimals[:power] if is_exact else text


def has_digit(text: str) -> bool:
    return bool(_DIGIT.search(text))


def plain_letters(text: str) -> str:
    """Lower case, without accents or footnote marks, and with Latin digits."""
    text = unicodedata.normalize("NFKD", text[:_TELLING_LETTERS].rstrip(FOOTNOTE_MARKS)).casefold()
    return plain_digits(_ACCENTS.sub("", text).translate(_STROKED))


@lru_cache(maxsize=100_000)
def fold(text: str) -> str:
    """What is left of a name without case, accents and punctuation. Numbers keep their signs."""
    text = plain_letters(text)
    if not any(map(str.isalpha, text)):
        return text.strip()
    spaced = (" " if unicodedata.category(sign)[0] == "P" else sign for sign in text)
    return " ".join("".join(spaced).split())


class Words:
    """A vocabulary, from lists with commas."""

    def __init__(self, *lists: str) -> None:
        self.words = tuple(fold(word) for words in lists for word in re.split("[,\n]", words))
        self._set = frozenset(self.words)

    def __or__(self, other: "Words") -> "Words":
        return _union(self, other)

    def __contains__(self, text: str) -> bool:
        return fold(text) in self._set

    @property
    def pattern(self) -> str:
        """A regular expression for any of these, in text that has plain letters."""
        longest_first = sorted(self.words, key=len, reverse=True)
        return rf"(?<![^\W\d_])(?:{'|'.join(longest_first)})(?![^\W\d_])".replace(" ", "[ /.]")

    def occur_in(self, text: str) -> bool:
        """Whether the text is one of these, or has one among its words."""
        return text in self or not self._set.isdisjoint(_phrases(text))


@cache
def _union(first: Words, second: Words) -> Words:
    return Words(*first.words, *second.words)


@lru_cache(maxsize=10_000)
def _phrases(text: str) -> frozenset[str]:
    """Each run of up to three words. `admin2Name` has three words."""
    parts = fold(_JOINT.sub(" ", text[:300])).split()
    runs = [" ".join(parts[n : n + size]) for n in range(len(parts)) for size in (1, 2, 3)]
    # Chinese, Japanese and Korean join their words.
    for part in _UNSPACED.findall(unicodedata.normalize("NFC", text[:40])):
        runs += [fold(part[n : n + size]) for n in range(len(part) - 1) for size in (2, 3, 4)]
    return frozenset(runs)


_LISTS = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))


def _listed(*names: str) -> Words:
    return Words(*(_LISTS[name] for name in names))


DAY, WEEK, MONTH, YEAR, PERIOD = map(_listed, ("day", "week", "month", "year", "period"))
DATE, WEEKDAYS, UNTIL, SINCE = map(_listed, ("date", "weekdays", "until", "since"))
ISO, MMWR, EPIDEMIOLOGICAL = map(_listed, ("iso", "mmwr", "epidemiological"))
ENDING, BEGINNING = map(_listed, ("ending", "beginning"))
FILLER = _listed("filler", "iso", "mmwr", "epidemiological", "week", "year")
MONTHS, DISEASES = (list(map(Words, _LISTS[name])) for name in ("months", "diseases"))

CODE, NAME, PLACE = map(_listed, ("code", "name", "place"))
REGION = _listed("region")
LANGUAGE, OUTLINE = map(_listed, ("language", "outline"))
POPULATION, NOT_POPULATION = map(_listed, ("population", "not_population"))
LON, LAT, SOURCE, TARGET, WEIGHT = map(_listed, ("lon", "lat", "source", "target", "weight"))

CASES, COUNT = _listed("cases"), _listed("cases", "amount")
NEW_CASES, NEW = map(_listed, ("new_cases", "new"))
CUMULATIVE, YEAR_TO_DATE = _listed("running", "year_to_date"), _listed("year_to_date")
ROLLING, DAYS, WEEKS = map(_listed, ("rolling", "days", "weeks"))
OTHER_MEASURES = _listed("other_measures", "derived")
NOT_CASES = _listed("other_measures", "derived", "age")

SENDING, SUMMARY = map(_listed, ("sending", "summary"))
VERSION, DELAY, AGE, SEX, SEXES = map(_listed, ("version", "delay", "age", "sex", "sexes"))
STRATA, UNDER, OVER = _listed("strata", "age", "sex"), _listed("under"), _listed("over")
CLASSES, CONFIRMED, YES, NO = map(_listed, ("classes", "confirmed", "yes", "no"))
DISCARDED, NEGATIVE = map(_listed, ("discarded", "negative"))
CLASSIFICATION, CASE_KINDS, LABORATORY = map(
    _listed, ("classification", "case_kinds", "laboratory")
)
STATUS, DISEASE, OTHER_ILLNESS = map(_listed, ("status", "disease", "other_illness"))
PERSON, NUMBER, CASE_ID, OTHER_ID = map(_listed, ("person", "number", "case_id", "other_id"))
ASIDE, REMARK, BLAND = map(_listed, ("aside", "remark", "bland"))

KEYS, KEY = (PLACE, CODE, NAME), PLACE | CODE | NAME
NO_PLACE = COUNT | NOT_CASES | STRATA | DATE | WEEK | MONTH | YEAR | DAYS | CLASSIFICATION | STATUS
HEADINGS = (*KEYS, DATE, WEEK, MONTH, COUNT, POPULATION, LON, LAT, SOURCE, TARGET, WEIGHT)

_PERSONAL = _listed("personal")
_TOTAL, _ALL, _UNKNOWN, _NOTHING = map(_listed, ("total", "all", "unknown", "nothing"))
_IDLE = _listed("filler", "of", "person", "number", "code", "name", "cases", "final")
_QUOTABLE = (
    _IDLE
    | Words(*_LISTS["diseases"])
    | _listed(
        *(
            "total",
            "all",
            "unknown",
            "nothing",
            "remark",
            "place",
            "date",
            "amount",
            "other_measures",
        ),
        *("sexes", "classes", "case_kinds", "discarded", "negative", "yes", "no", "age", "strata"),
    )
)
_TOTAL_OF = re.compile(
    rf"(?:sub |sous )?(?:{_TOTAL.pattern}|jumlah) (?:{_listed('of').pattern} )?(.+)"
    rf"|(.+?) ?(?:{_TOTAL.pattern}|[合小]?計)"
)
_ALL_OF = tuple(f"all {word[:3]}" for word in _listed("place", "all_of").words)


def disease_in(text: str) -> str:
    """The English name of the first disease that a text names; empty if none."""
    return next((names.words[0] for names in DISEASES if names.occur_in(text)), "")


def is_total(text: str) -> bool:
    """Whether a label sums others up: `All districts` does, `All Saints` does not."""
    if text.isdecimal():
        return False
    return _TOTAL.occur_in(text) or text in _ALL or fold(text).startswith(_ALL_OF)


def totalled(text: str) -> str:
    """What a label such as `Total for North` is the total of; empty if it is no such label."""
    match = _TOTAL_OF.fullmatch(fold(_MARKUP.sub(" ", text)))
    return (match[1] or match[2]) if match else ""


def names_people(heading: str) -> bool:
    """Whether a heading is such as `Surname` or `Name of patient`."""
    named = NAME.occur_in(heading) and PERSON.occur_in(heading)
    return (named or _PERSONAL.occur_in(heading)) and not PLACE.occur_in(heading)


def is_plain_total(text: str) -> bool:
    """Whether a label is a total and can be nothing else."""
    return fold(text).removeprefix("grand ") in _TOTAL


def is_unknown(text: str) -> bool:
    """Whether a cell says that nobody knows the place or the date."""
    return not text or text in _NOTHING or _UNKNOWN.occur_in(text)


def rest_of(heading: str, vocabulary: Words) -> str:
    """What a heading says beside a vocabulary's words and those that tell nothing."""
    if heading in vocabulary:
        return ""
    idle = vocabulary | _IDLE
    return " ".join(word for word in fold(_JOINT.sub(" ", heading)).split() if word not in idle)


def discreet(text: str) -> str:
    """Text from a table of cases, with only its figures and known words: no patient's name."""
    if text in _QUOTABLE:
        return text
    known = _WORD.sub(lambda word: word[0] if word[0] in _QUOTABLE else "…", text[:200])
    return re.sub(r"…(?:\W*…)+", "…", known)


def shorten(text: str, length: int = 60) -> str:
    """Enough of a cell to recognise it in a message, with no control characters."""
    shown = "".join(sign if sign.isprintable() else "?" for sign in text[:length])
    return shown if len(text) <= length else f"{shown}..."
