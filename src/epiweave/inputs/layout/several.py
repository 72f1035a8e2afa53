"""Several files or sheets of cases -> one table. Each may have its period in its name."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice, pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from epiweave.core.errors import InputError
from epiweave.inputs.decode.files import rows_of_file
from epiweave.inputs.layout.header import IsName, under_header
from epiweave.inputs.layout.tables import Stream, known_cells, stream_of
from epiweave.inputs.questions import Question
from epiweave.inputs.text.periods import Period, in_year, split_heading
from epiweave.inputs.text.table import Origin, Piece, TextTable
from epiweave.inputs.text.table_names import (
    first_of_season,
    in_order,
    period_in_name,
    sums_up,
    without_period,
)
from epiweave.inputs.text.words import discreet, fold, shorten
from epiweave.study.case_files import entries_at, is_series
from epiweave.study.inputs import CasesSettings

_ACROSS = "dates or localities"
_SUFFIXES = re.compile(r"(\.[A-Za-z]{2,7})+$")


class _Opened(NamedTuple):
    path: Path
    sheet: str
    """Empty unless several of the file's are read."""
    name: str
    """The sheet's, or else the file's."""
    first: TextTable
    tables: Iterator[TextTable]
    most_rows: int
    period: Period | None
    turn: Period | None
    """That by which it is put in order."""


def open_cases(cases: CasesSettings, origin: Origin, is_name: IsName) -> Stream:
    """`is_name` tells the localities' names."""
    if lacking := [path for path in cases.files if not path.is_file()]:
        raise InputError(f"There is no file {lacking[0]}. Put it there, or correct `cases.path`.")
    opened = [each for path in cases.files for each in _open(path, origin, is_name)]
    if not opened:
        raise InputError(f"{origin.source} holds no table. Put the files of cases there.")
    if not opened[1:] and not any(map(is_series, cases.paths)):
        return stream_of(opened[0].tables, opened[0].first.origin, opened[0].most_rows)
    for entry in sorted({e for path in cases.paths for e in entries_at(path)} - {*cases.files}):
        origin.note("file_skipped", f"'{shorten(entry.name)}' is no table, and is not read")
    # What one file shows of these need not hold for the next.
    for key in "sheet", "encoding":
        origin.ledger.detected.get("cases", {}).pop(key, None)
    opened = _alike(opened, origin, is_name)
    summaries = {each.name for each in opened if sums_up(each.name)}
    summaries = summaries if 2 * len(summaries) < len(opened) else set()
    opened, is_listed = _as_season(opened, summaries, origin), bool(cases.paths[1:])
    if not is_listed:
        opened = [opened[n] for n in in_order([each.turn for each in opened])]
    columns = {key: c for each in opened[::-1] for key, c in _headings(each.first).items()}
    keys = list(dict.fromkeys(key for each in opened for key in _headings(each.first)))
    header = tuple(columns[key] for key in keys)
    titles = tuple(dict.fromkeys(title for each in opened for title in each.first.titles))
    position, above, pieces = {key: n for n, key in enumerate(keys)}, 0, []
    for before, each in pairwise([opened[0], *opened]):
        own = tuple(position[key] for key in _headings(each.first))
        source, unit = each.first.source, each.first.unit
        signs = each.name in summaries, not is_listed and _are_tied(before, each)
        pieces.append(Piece(source, unit, each.sheet, above, own, each.period, *signs))
        above += each.most_rows + 1
    origin = replace(origin, pieces=tuple(pieces))
    origin.note("tables_joined", f"{len(pieces)} tables are one series", cells=len(pieces))

    def tables() -> Iterator[TextTable]:
        for each, piece in zip(opened, pieces, strict=True):
            for table in each.tables:
                codes = np.zeros((len(table), len(header)), np.int32)
                codes[:, piece.columns] = table.codes
                whole = replace(table, origin=origin, header=header, titles=titles)
                yield replace(whole, codes=codes, lines=table.lines + piece.above)

    return stream_of(tables(), origin, above)


def _open(path: Path, origin: Origin, is_name: IsName) -> Iterator[_Opened]:
    origin = replace(origin, source=str(path))
    for sheet, own, rows in rows_of_file(path, origin, known_cells(origin, is_name)):
        tables = under_header(rows.blocks, own, is_name)
        # Asking for a second block closes a small file, and there may be thousands.
        first = list(islice(tables, 2))
        # A workbook's only sheet may keep the name that it had in the last one.
        stem, one_of_several = _SUFFIXES.sub("", path.name), own.source != origin.source
        names = (sheet, stem) if one_of_several else (stem, sheet)
        period = period_in_name(*names, *first[0].titles, path.parent.name)
        sheet, tables = sheet if one_of_several else "", chain(first, tables)
        yield _Opened(path, sheet, names[0], first[0], tables, rows.most, period, period)


def _as_season(opened: list[_Opened], summaries: set[str], origin: Origin) -> list[_Opened]:
    """Weeks 50 to 3 are not all of the one year that their workbook or folder is named for."""
    named = {n: period_in_name(each.name) for n, each in enumerate(opened)}
    bare = {n: p for n, p in named.items() if p and opened[n].name not in summaries}
    years = {(opened[n].period or period).year for n, period in bare.items()}
    if len(years) != 1 or any(period.year or period.day for period in bare.values()):
        return opened
    if not (first := first_of_season(list(bare.values()))):
        return opened
    origin.note("calendar", f"the tables' names run over New Year, from number {first}")
    opened = list(opened)
    for n, period in bare.items():
        turn = in_year(period, 1970 + (period.number < first))
        opened[n] = opened[n]._replace(period=period, turn=turn)
    return opened


def _are_tied(first: _Opened, second: _Opened) -> bool:
    """As `final` and `provisional` are. A name that adds to another is its correction's."""
    numbered = without_period(first.name) == without_period(second.name)
    return first.period == second.period and not (numbered or second.name.startswith(first.name))


def _headings(table: TextTable) -> dict[tuple[str, int], str]:
    """Each heading, under a key that is the same in another table."""
    seen, headings = Counter[str](), {}
    for heading in table.header:
        seen[fold(heading)] += 1
        headings[fold(heading), seen[fold(heading)]] = heading
    return headings


def _alike(opened: Sequence[_Opened], origin: Origin, is_name: IsName) -> list[_Opened]:
    """Tables may differ in the periods and localities that head their columns, and in no other."""

    def layout(table: TextTable) -> set[str]:
        across = {h for h in table.header if split_heading(h) or h.isdecimal() or is_name(h)}
        fixed = set(map(fold, set(table.header) - across))
        return fixed | ({_ACROSS} if len(across) > 1 else set())

    def only_in(own: set[str], other: set[str]) -> str:
        # The first row of quite another table may be a patient's, or a contact's.
        show = str if 2 * len(own & other) >= len(own) else discreet
        quoted = {h if h == _ACROSS else f"'{shorten(show(h), 30)}'" for h in own - other}
        return ", ".join(sorted(quoted)[:6]) or "nothing more"

    dated = [each for each in opened if period_in_name(each.sheet)]
    model, kept = (dated or opened)[0], []
    for each in opened:
        own, usual = layout(each.first), layout(model.first)
        if own == usual:
            kept.append(each)
        elif each.sheet and dated[1:] and not period_in_name(each.sheet):
            origin.note("file_skipped", f"{each.first.source} has other columns, and is not read")
        else:
            sheets = [other.sheet for other in opened if other.sheet and other.path == each.path]
            raise Question(
                f"{model.first.source} and {each.first.source} differ in layout: only the first "
                f"has {only_in(usual, own)}, and only the second "
                f"{only_in(own, usual)}. Give them the same "
                "headings, or leave one out of `cases.path`.",
                [origin.choice("read only this", sheet=sheet) for sheet in sheets[:12]],
            )
    return kept
