"""Localities' names in print, whose font lacks some scripts."""

import re

import pandas as pd
from matplotlib import font_manager

from epiweave.core.terminal import printable

FONT = "DejaVu Sans"  # It ships with matplotlib, so figures look alike everywhere.
_UNSEEN = re.compile(r"[\s\u200e\u200f]")
# Not the spaces that hold a number's thousands together.
_BREAKS = re.compile(r"[^\S\xa0\u202f]+")


def on_one_line(text: str) -> str:
    """With single spaces, and nothing that a terminal or a file would take for a command."""
    return _BREAKS.sub(" ", printable(text)).strip()


def can_print(text: str) -> bool:
    """Whether the font has all the letters, which would otherwise come out as boxes."""
    font = font_manager.get_font(font_manager.findfont(FONT))
    return all(font.get_char_index(ord(letter)) for letter in _UNSEEN.sub("", text))


def printed_names(table: pd.DataFrame, rows: pd.DataFrame, longest: int = 100) -> list[str]:
    """The rows' names, with the id where a name is shared, or in its place if unprintable."""
    shared = table["name"].duplicated(keep=False)[rows.index]
    names = rows["name"].mask(shared, rows["name"] + " (" + rows["locality"] + ")")
    names = names.map(lambda name: name if len(name) <= longest else name[:longest] + "…")
    return names.where(names.map(can_print).astype(bool), rows["locality"]).tolist()


def with_printed_names(text: str, localities: pd.DataFrame) -> str:
    """With the id in the place of each name that the font lacks letters for."""
    if not can_print(text):
        names = localities.set_index("locality")["name"].dropna()
        for locality, name in names.sort_values(key=lambda each: -each.str.len()).items():
            if name in text and not can_print(name):
                text = text.replace(name, locality)
    return text
