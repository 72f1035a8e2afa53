"""A user's table as cells of text that remember their line, so that errors can point at them."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from epiweave.core.arrays import Ints
from epiweave.core.errors import InputError, did_you_mean
from epiweave.inputs.quality import Ledger
from epiweave.inputs.questions import Choice, NoColumn, Question, placed
from epiweave.inputs.text.words import Words, discreet, fold, is_unknown, shorten
from epiweave.study.inputs import TableOptions

if TYPE_CHECKING:
    from epiweave.inputs.text.periods import Period

Mask = NDArray[np.bool_]
Columns = int | Sequence[int]
TIERS = " | "
"""What parts the rows of a heading that the file writes on several."""
_NOTED_ROWS, _SAMPLE, _MOST_CHOICES = 20, 50, 8


class Piece(NamedTuple):
    """One of several files or sheets that are read as one table."""

    source: str
    unit: str
    sheet: str
    above: int
    """What is added to its lines' numbers, so that they follow those of the pieces before."""
    columns: tuple[int, ...]
    period: "Period | None"
    """That in its name."""
    sums_up: bool
    """Whether its name says so, and the names of most others do not."""
    is_tied: bool
    """Whether only the alphabet puts it after the one before."""


@dataclass(frozen=True)
class Origin:
    """A file, the study's section that names it, and the ledger of what is done with it."""

    source: str
    section: str
    options: TableOptions
    ledger: Ledger
    pieces: tuple[Piece, ...] = ()

    def key(self, name: str, value: str = "") -> str:
        """A setting, as messages name it."""
        return f"`{self.section}.{name}{f': {value}' if value else ''}`"

    def choice(self, effect: str = "", /, **settings: Any) -> Choice:
        return Choice(self.section, settings, effect)

    def detect(self, name: str, value: Any) -> None:
        self.ledger.detected.setdefault(self.section, {})[name] = value

    def detected(self, name: str) -> Any:
        return self.ledger.detected.get(self.section, {}).get(name)

    def note(self, kind: str, detail: str, locality: str = "", cells: int = 0) -> None:
        self.ledger.note(kind, f"{self.section}: {detail}", locality, cells=cells)


@dataclass(frozen=True)
class TextTable:
    origin: Origin
    texts: list[str]
    """Every distinct cell once. The first is the empty one."""
    codes: NDArray[np.int32]
    """For each row and column, the cell's position in `texts`."""
    lines: Ints
    """The number that `unit` gives to each row."""
    unit: str = "line"
    separator: str = ""
    header: tuple[str, ...] = ()
    titles: tuple[str, ...] = ()
    """The rows above the header."""

    def __len__(self) -> int:
        return len(self.codes)

    @property
    def source(self) -> str:
        return self.origin.source

    @property
    def columns(self) -> range:
        return range(len(self.header))

    @property
    def pieces(self) -> Ints:
        """For each row, which of the origin's pieces has it."""
        return np.searchsorted([piece.above for piece in self.origin.pieces[1:]], self.lines)

    def at(self, row: int | np.integer, column: int | None = None) -> str:
        """A place in the file, as messages name it."""
        where = "" if column is None else f", column '{shorten(self.header[column])}'"
        return self.line(self.lines[row]) + where

    def line(self, number: int) -> str:
        """A line, in the file or sheet that has it."""
        for piece in reversed(self.origin.pieces):
            if number > piece.above:
                return f"{piece.source}, {piece.unit} {number - piece.above}"
        return f"{self.source}, {self.unit} {number}"

    def line_beside(self, number: int) -> str:
        """As `line`, in a message that has named the file."""
        return self.line(number).removeprefix(f"{self.source}, ")

    def fault(self, row: int | np.integer, message: str, column: int | None = None) -> InputError:
        return InputError(f"{self.at(row, column)}: {message}")

    def quote(self, text: str, length: int = 60) -> str:
        """Cells of any column, for a message. Among cases, they may name patients."""
        return shorten(discreet(text) if self.origin.section == "cases" else text, length)

    def row(self, row: int) -> list[str]:
        return [self.texts[code] for code in self.codes[row]]

    def take(self, rows: Mask | Ints | slice) -> Self:
        return replace(self, codes=self.codes[rows], lines=self.lines[rows])

    def keep(self, rows: Mask | Ints | slice) -> Self:
        """As `take`, but some rows must be left."""
        if not len(kept := self.take(rows)):
            raise InputError(f"{self.source} has no rows of data. Add them below the header.")
        return kept

    def skip(self, rows: Mask, reason: str) -> Self:
        """Leave rows out, and record it."""
        skipped = np.flatnonzero(rows)
        for row in skipped[:_NOTED_ROWS]:
            text = ", ".join(filter(None, self.row(row)))
            where = self.line_beside(self.lines[row])
            for_anyone, whole = (f"{where} is {reason}: '{q(text)}'" for q in (self.quote, shorten))
            self.origin.note("row_skipped", for_anyone, cells=1)
            self.origin.ledger.quote_in_full(f"{self.origin.section}: {whole}")
        if (more := len(skipped) - _NOTED_ROWS) > 0:
            self.origin.note("row_skipped", f"{more} more rows are {reason}", cells=more)
        return self.take(~rows) if len(skipped) else self

    def distinct(self, columns: Columns) -> tuple[list[str], Ints]:
        """The distinct cells of columns, in order of appearance, and which each cell is."""
        block = self.codes[:, columns]
        which, codes = pd.factorize(block.ravel())
        return [self.texts[code] for code in codes.tolist()], which.reshape(block.shape)

    def sample(self, column: int) -> list[str]:
        """The first few distinct cells of a column that say something."""
        texts = (self.texts[code] for code in pd.unique(self.codes[:200_000, column])[:_SAMPLE])
        return [text for text in texts if not is_unknown(text)]

    def holds(self, column: int, test: Callable[[str], object]) -> bool:
        """Whether most of those pass a test."""
        texts = self.sample(column)
        return sum(bool(test(text)) for text in texts) > len(texts) / 2

    def groups(self, columns: Iterable[int]) -> Ints:
        """A number for each row, the same for rows that agree in these columns."""
        return grouped(np.zeros(len(self), np.int64), *(self.codes[:, c] for c in columns))

    def with_column(self, column: int, texts: Sequence[str], which: Ints) -> Self:
        """The table with other cells in one column."""
        codes = self.codes.copy()
        distinct, found = pd.factorize(np.array(["", *texts], object))
        codes[:, column] = np.where(distinct, distinct + len(self.texts) - 1, 0)[1:][which]
        return replace(self, texts=[*self.texts, *found[1:]], codes=codes)

    def joined(self, columns: Sequence[int], join: Callable[..., str]) -> Self:
        """The table with the last of the columns made from all of them."""
        which = self.groups(columns)
        rows = self.codes[firsts(which)][:, list(columns)].tolist()
        texts = [join(*(self.texts[code] for code in row)) for row in rows]
        return self.with_column(columns[-1], texts, which)

    def parse(self, columns: Columns, parser: Callable[[str], Any], dtype: Any = None) -> Any:
        """Parse columns. `parser` sees each distinct cell once, and refuses by ValueError."""
        texts, which = self.distinct(columns)
        values = []
        for position, text in enumerate(texts):
            try:
                values.append(parser(text))
            except ValueError as error:
                row, *offset = np.argwhere(which == position)[0]
                column = (
                    None if isinstance(columns, int) or len(columns) < 2 else columns[offset[0]]
                )
                raise placed(error, self.at(row, column)) from None
        return np.array(values, dtype)[which]

    def column(self, column: int) -> NDArray[np.object_]:
        return self.parse(column, str, object)

    def named(self, name: str, mend: str) -> int:
        """The column of this name; in another letter case, if none has it exactly."""
        found = [column for column in self.columns if self.header[column] == name]
        found = found or [c for c in self.columns if fold(self.header[c]) == fold(name)]
        if len(found) > 1:
            raise InputError(f"{self.source} has two columns '{shorten(name)}'. Rename one.")
        if not found:
            raise self.lacks(f"'{name}'", f"{did_you_mean(name, self.header)} {mend}".strip())
        return found[0]

    def headed(self, words: Words, among: Iterable[int] | None = None) -> list[int]:
        """The columns named by the first of the words; or by any; or in part by any."""
        columns = list(self.columns if among is None else among)
        return (
            [column for column in columns if fold(self.header[column]) == words.words[0]]
            or [column for column in columns if self.header[column] in words]
            or [column for column in columns if words.occur_in(self.header[column])]
        )

    def find(self, key: str, candidates: Callable[[], Sequence[int]]) -> int | None:
        """The column that the study names under `key`, or else the only candidate."""
        setting = self.origin.key(key)
        if (name := getattr(self.origin.options, key)) is not None:
            found: Sequence[int] = [self.named(name, f"Correct {setting}.")]
        elif len(found := candidates()) > 1:
            raise Question(
                f"{self.source}: any of the columns {self.listing(found)} could be the {key}.",
                self.choices(key, found),
            )
        for column in found:
            self.origin.detect(key, self.header[column])
        return found[0] if found else None

    def require(self, key: str, candidates: Callable[[], Sequence[int]], mend: str = "") -> int:
        column = self.find(key, candidates)
        if column is None:
            mend = f"Name it under {self.origin.key(key)}{mend}."
            raise self.lacks(f"for the {key}", mend, self.choices(key, self.columns))
        return column

    def choices(self, key: str, columns: Sequence[int]) -> list[Choice]:
        """Each of the columns as the setting of a key, with its first cells."""
        headed = [column for column in columns if self.header[column]][:_MOST_CHOICES]
        cells = {c: self.quote(", ".join(self.sample(c)[:3]), 40) for c in headed}
        return [self.origin.choice(cells[c], **{key: self.header[c]}) for c in headed]

    def lacks(self, column: str, mend: str, choices: Sequence[Choice] = ()) -> NoColumn:
        header = self.listing(self.columns)
        message = f"{self.source} has no column {column}; its header has {header}. {mend}"
        return NoColumn(message.strip(), choices, self.origin.section)

    def listing(self, columns: Sequence[int]) -> str:
        shown = ", ".join(f"'{shorten(self.header[column], 30)}'" for column in columns[:12])
        return shown if len(columns) <= 12 else f"{shown} and {len(columns) - 12} more"

    def numbers_rows(self, column: int) -> bool:
        """Whether a column just counts the rows, from 0 or 1."""
        texts, _ = self.distinct(column)
        first = int(texts[0] == "1")
        return len(texts) == len(self) and all(t == str(n) for n, t in enumerate(texts, first))


def grouped(first: NDArray, *others: NDArray) -> Ints:
    """Numbers from 0, in order of appearance, for the combinations of whole numbers from 0."""
    groups = pd.factorize(first)[0]
    for other in others:
        groups = pd.factorize(groups * (int(other.max(initial=0)) + 1) + other)[0]
    return groups


def firsts(groups: Ints) -> Ints:
    """Where each of those numbers first appears."""
    return np.flatnonzero(np.diff(np.maximum.accumulate(groups), prepend=-1))
