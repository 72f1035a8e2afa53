"""The record of every reading, repair, drop and flag."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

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
    cells: int = 0
    """The cells or rows that the note is about, where they are counted."""


@dataclass
class Ledger:
    notes: list[Note] = field(default_factory=list)
    detected: dict[str, dict[str, Any]] = field(default_factory=dict)
    """How each file was read, as the study's sections and keys would state it."""
    disease: str = ""
    """The one disease that the table of cases names, if it does."""

    def note(
        self,
        kind: str,
        detail: str,
        locality: str = "",
        date: str = "",
        *,
        cases: float = 0,
        change: float = 0,
        cells: int = 0,
    ) -> None:
        self.notes.append(Note(kind, locality, date, int(cases), int(change), detail, int(cells)))

    def table(self) -> pd.DataFrame:
        """The notes, from the file's total to the model's."""
        notes = sorted(self.notes, key=lambda note: note.kind != "file_total")
        return pd.DataFrame(notes, columns=Note._fields)
