"""Which locality a label means: by id, by number or by name, and only if just one fits."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from difflib import get_close_matches
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from epiweave.core.arrays import Ints
from epiweave.inputs.text.table import Origin, TextTable
from epiweave.inputs.text.words import fold, plain_digits, plain_whole, shorten

NOWHERE = -1
_CODE = r"(?P<code>[A-Za-z.-]{0,5}\d[\w.-]{0,15}?)"
_CODE_AND_NAME = (
    re.compile(rf"[(\[]?{_CODE}[)\]]?(?: ?[-:|] ?| |_)(?P<name>\D+)"),
    re.compile(rf"(?P<name>\D+?)(?: ?[-:|] ?| )[(\[]?{_CODE}[)\]]?"),
)
_TELLING_CODE = 5


class Entry(NamedTuple):
    label: str
    name: str
    """Empty for a label that only a mapping gives."""
    place: int
    """The locality's position, or NOWHERE for one that the study leaves out."""


def number_in(text: str) -> str:
    """A whole number without its leading zeros; empty for anything else."""
    text = plain_whole(plain_digits(text))
    return str(int(text)) if text.isdecimal() and len(text) <= 30 else ""


# From the strictest: how a label is compared, and with which field of an entry.
_WAYS: tuple[tuple[str, Callable[[str], str], str], ...] = (
    ("id", str, "label"),
    ("number", number_in, "label"),
    ("name", str, "name"),
    ("id, but for case, accents or punctuation", fold, "label"),
    ("name, but for case, accents or punctuation", fold, "name"),
    ("name, but for spaces", lambda text: fold(text).replace(" ", ""), "name"),
)


class Gazetteer:
    """The localities, and the other labels that the study sends to them."""

    def __init__(
        self,
        ids: Iterable[str],
        names: Iterable[str],
        source: str,
        others: Iterable[Entry] = (),
        regions: Iterable[Iterable[str]] = (),
        shapes: Iterable[Any] = (),
    ) -> None:
        """`regions` has, for each locality, the names and codes of the units that it lies in."""
        self.ids, self.source = pd.Index(list(ids), dtype=str), source
        own = zip(self.ids, names, range(len(self.ids)), strict=True)
        self.entries = [*map(Entry._make, own), *others]
        self.shapes = np.array(list(shapes), object)
        self._regions = [set(map(fold, texts)) - {""} for texts in regions]
        self._indexes: dict[str, dict[str, list[int]]] = {}

    def knows(self, text: str) -> bool:
        return bool(self._look_up(text)[0])

    def entries_for(self, text: str) -> tuple[int, ...]:
        return tuple(self._look_up(text)[0])

    def place_of(self, text: str) -> int:
        """The position of the locality; less than NOWHERE if several fit."""
        places = {self.entries[entry].place for entry in self._look_up(text)[0]}
        return NOWHERE - 1 if len(places) > 1 else min(places, default=NOWHERE)

    def nearest_place(self, text: str) -> int:
        """As `place_of`, also for a name that is a letter or two off, or has a word more."""
        if self.knows(text) or number_in(text):
            return self.place_of(text)
        near = get_close_matches(fold(text[:200]), self._spellings, n=1, cutoff=0.85)
        near = near or [
            name for name in self._spellings if f" {name} " in f" {fold(text)} " and len(name) > 3
        ]
        return self.entries[self._spellings[near[0]]].place if near else NOWHERE

    def knows_name(self, text: str) -> bool:
        return bool(self._by_ways(text, "name")[0])

    @cached_property
    def has_namesakes(self) -> bool:
        return len({fold(entry.name) for entry in self.entries[: len(self.ids)]}) < len(self.ids)

    def is_region(self, text: str) -> bool:
        return self._sizes[fold(text)] > 1

    def is_within(self, region: str, name: str) -> bool:
        return fold(f"{name} {region}") in self._in_regions

    def label_within(self, region: str, name: str) -> str:
        """The label with its region, where that decides which locality it is, if any."""
        found = self._by_ways(name)[0]
        elsewhere = self._sizes[fold(region)] and not self.is_within(region, name)
        by_name = len(found) == 1 and found[0] < len(self.ids) and self.knows_name(name)
        return f"{name}, {region}" if region and (found[1:] or (by_name and elsewhere)) else name

    def entry_of(self, text: str, origin: Origin | None = None) -> int | None:
        """The entry that a label means. A match that is not exact is recorded for `origin`."""
        found, way = self._look_up(text)
        if not found:
            return None
        if len({self.entries[entry].place for entry in found}) > 1:
            raise ValueError(
                f"the locality '{shorten(text)}' may be {self._listing(found)}. "
                "Write its id, or send it to one of them in a `mapping` file."
            )
        if origin and way != "id":
            detail = f"'{shorten(text)}' is matched by {way}"
            origin.note("matched", detail, self.entries[found[0]].label)
        return found[0]

    def known_entry(self, text: str, origin: Origin) -> int:
        entry = self.entry_of(text, origin)
        if entry is None:
            raise ValueError(f"{self.unknown(text)} Correct it, or add the locality there.")
        return entry

    def places(self, table: TextTable, column: int) -> Ints:
        """The locality in each row; all must be known."""
        entries = table.parse(column, lambda text: self.known_entry(text, table.origin))
        return np.array([entry.place for entry in self.entries])[entries]

    def unknown(self, text: str) -> str:
        """A sentence or two on a label that matches nothing, with the near matches."""
        # Codes that look alike say nothing of their places.
        near = [] if number_in(text) else get_close_matches(fold(text[:200]), self._spellings, n=3)
        entries = list(dict.fromkeys(self._spellings[spelling] for spelling in near))
        hint = f" Did you mean {self._listing(entries)}?" if entries else ""
        return f"the locality '{shorten(text)}' is not in {self.source}.{hint}"

    def _look_up(self, text: str) -> tuple[list[int], str]:
        if (found := self._by_ways(text))[0]:
            return found
        if entries := self._but_for_check_digit(text):
            return entries, "id, but for its last digit"
        if fold(text) in self._in_regions:
            return self._in_regions[fold(text)], "name and region"
        parts = next(filter(None, (form.fullmatch(text[:200]) for form in _CODE_AND_NAME)), None)
        return (self._by_both(parts["code"], parts["name"]) if parts else []), "code and name"

    def _by_ways(self, text: str, only: str = "") -> tuple[list[int], str]:
        for way, key_of, field in _WAYS:
            if way not in self._indexes:
                index = self._indexes[way] = {}
                for position, entry in enumerate(self.entries):
                    index.setdefault(key_of(getattr(entry, field)), []).append(position)
            if only in ("", field) and (key := key_of(text)) and key in self._indexes[way]:
                return self._indexes[way][key], way
        return [], ""

    def _but_for_check_digit(self, text: str) -> list[int]:
        """Brazil's and Japan's codes are written with and without a digit that checks the rest."""
        if not number_in(text):
            return []
        length = len(self.ids[0])
        longer = length >= _TELLING_CODE and len(text) == length + 1 and text.isdecimal()
        unchecked = self._by_ways(text[:-1], "label")[0] if longer else []
        return self._unchecked.get(number_in(text), unchecked)

    @cached_property
    def _unchecked(self) -> dict[str, list[int]]:
        """Empty unless the ids are long numbers that differ before their last digit."""
        index = {number_in(text[:-1]): [n] for n, text in enumerate(self.ids)}
        long = min(map(len, self.ids)) > _TELLING_CODE
        return index if long and len(index) == len(self.ids) else {}

    def _by_both(self, code: str, name: str) -> list[int]:
        named = self._by_ways(name, "name")[0]
        coded = self._by_ways(code, "label")[0] or self._but_for_check_digit(code)
        if agreed := [entry for entry in coded if entry in named]:
            return agreed
        if len(code) < _TELLING_CODE:
            return []
        # Under another code of the same kind, a name is that of a namesake elsewhere.
        alike = any(abs(len(self.entries[entry].label) - len(code)) < 2 for entry in named)
        return coded + named if coded or not (alike and number_in(self.ids[0])) else []

    @cached_property
    def _in_regions(self) -> dict[str, list[int]]:
        index: dict[str, list[int]] = {}
        for position, regions in enumerate(self._regions):
            name = fold(self.entries[position].name)
            for key in {f"{a} {b}" for r in regions for a, b in ((name, r), (r, name))}:
                index.setdefault(key, []).append(position)
        return index

    @cached_property
    def _sizes(self) -> Counter[str]:
        """The number of localities in each region."""
        return Counter(region for regions in self._regions for region in regions)

    @cached_property
    def _spellings(self) -> dict[str, int]:
        return {fold(text): n for n, entry in enumerate(self.entries) for text in entry[:2] if text}

    def _listing(self, entries: Sequence[int]) -> str:
        shown = [self.entries[entry][:2] for entry in entries[:5]]
        return " or ".join(
            f"'{shorten(label)}'" + (f" ({shorten(name)})" if name not in ("", label) else "")
            for label, name in shown
        )
