"""The record of every repair, drop and doubt."""

from typing import NamedTuple

import pandas as pd


class Note(NamedTuple):
    kind: str
    locality: str = ""
    date: str = ""
    cases: int = 0
    """The cases that the note is about."""
    change: int = 0
    """What it adds to the total. The file's total plus all changes is the model's total."""
    detail: str = ""


def quality_table(notes: list[Note]) -> pd.DataFrame:
    return pd.DataFrame(notes, columns=Note._fields)
