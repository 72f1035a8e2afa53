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
    has_patients: bool = True
    """Whether the table of cases may name people, as a line list does."""
    _in_full: dict[int, str] = field(default_factory=dict)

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

    def quote_in_full(self, detail: str) -> None:
        """How the last note reads if the table of cases turns out to name no patient."""
        self._in_full[len(self.notes) - 1] = detail

    def forget_from(self, position: int) -> None:
        """Before reading again."""
        del self.notes[position:]
        self._in_full = {n: detail for n, detail in self._in_full.items() if n < position}

    def table(self) -> pd.DataFrame:
        """The notes, from the file's total to the model's."""
        full = {} if self.has_patients else self._in_full
        notes = [
            note._replace(detail=full.get(n, note.detail)) for n, note in enumerate(self.notes)
        ]
        notes.sort(key=lambda note: note.kind != "file_total")
        return pd.DataFrame(notes, columns=Note._fields)
