"""Age groups: their counts, read as the whole was, and their contacts."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np
import pandas as pd

from epiweave.core.arrays import Floats
from epiweave.core.errors import InputError
from epiweave.inputs.check.repairs import Cases
from epiweave.inputs.interpret.cases import cases_of
from epiweave.inputs.interpret.screening import selecting
from epiweave.inputs.layout.tables import Stream
from epiweave.inputs.place.gazetteer import Gazetteer
from epiweave.inputs.quality import Ledger
from epiweave.inputs.text import words
from epiweave.inputs.text.groups import group_key
from epiweave.inputs.text.numbers import is_number, read_numbers
from epiweave.inputs.text.table import Origin, TextTable
from epiweave.inputs.text.words import shorten
from epiweave.study.inputs import CasesOptions

MOST_GROUPS = 30


class Spellings:
    """How the table of cases writes each of the populations' groups."""

    def __init__(self, labels: Sequence[str], heading: str, source: str) -> None:
        if not 1 < len(labels) <= MOST_GROUPS:
            raise InputError(
                f"{source} has {len(labels)} age groups, and needs from 2 to {MOST_GROUPS}. "
                "Correct `population.group`, or merge groups."
            )
        self.labels, self.heading, self.source = labels, heading, source
        self.of: dict[tuple, set[str]] = {group_key(label): set() for label in labels}

    def watch(self, table: TextTable) -> TextTable:
        column = table.named(self.heading, "Correct `cases.group`.")
        texts, which = table.distinct(column)
        for n, text in enumerate(texts):
            if group_key(text) in self.of:
                self.of[group_key(text)].add(text)
            elif not (words.is_unknown(text) or words.is_total(text)):
                message = f"the age group '{shorten(text)}' is not among those of {self.source}"
                raise table.fault((which == n).argmax(), _mismatch(message, self.labels), column)
        return table


def counts_by_group(
    whole: Cases,
    spellings: Spellings,
    reopen: Callable[[CasesOptions, Ledger], Stream],
    origin: Origin,
    gazetteer: Gazetteer,
    interval_of: Callable[[int], int],
) -> Floats:
    """By date, locality and group, before any repair. `whole` is cut to the study's period."""
    options, dates, total = origin.options, whole.counts.index, whole.counts.to_numpy(float)
    assert isinstance(options, CasesOptions)
    # One group's few rows might not show what the whole table has.
    settled = {"rolling": 1} | origin.ledger.detected["cases"]
    period = dates[0].date(), dates[-1].date()
    counts = np.zeros((*total.shape, len(spellings.labels)))
    for g, label in enumerate(spellings.labels):
        if not (texts := sorted(spellings.of[group_key(label)])):
            origin.note("never_listed", f"no row is of the age group '{shorten(label)}'")
            continue
        own = options.model_copy(update=settled | selecting(origin, spellings.heading, texts))
        found = cases_of(reopen(own, Ledger()), own, gazetteer, period, interval_of)
        grid = found.counts.set_axis(found.counts.index + pd.Timedelta(days=found.shift))
        counts[:, :, g] = grid.reindex(dates, fill_value=np.nan if own.absent == "missing" else 0)
    counts[np.isnan(total) & (np.nansum(counts, axis=2) == 0)] = np.nan
    rest = np.nansum(total - counts.sum(axis=2), axis=0)
    if (origin.detected("rolling") or 1) > 1:
        rest = rest.clip(0)  # Each group's first sum is shared out by a guess of its own.
    _account_for_rest(rest, gazetteer.ids, origin)
    return counts


def _account_for_rest(rest: Floats, ids: pd.Index, origin: Origin) -> None:
    for place in np.flatnonzero(rest):
        if rest[place] < 0:
            raise InputError(
                f"{origin.source}: the age groups of '{shorten(ids[place])}' have "
                f"{-rest[place]:,.0f} more cases than all its rows together. Give each case one "
                "group, and leave out overlapping rows with `cases.where_not`."
            )
        detail = "of unknown age: they count for the locality, but the model of groups omits them"
        origin.ledger.note("no_age_group", detail, ids[place], cases=rest[place])


def note_repairs(by_group: Ledger, ledger: Ledger) -> None:
    """The total was repaired on its own, so these change nothing in it."""
    for note in by_group.notes:
        if note.cases:
            detail = f"within an age group: {note.detail}"
            ledger.notes.append(note._replace(kind="group_repair", change=0, detail=detail))


def contact_matrix(table: TextTable, labels: Sequence[str], source: str) -> Floats:
    """In the order of `labels`. Where the rows have no labels, they follow the columns."""
    keys = [group_key(label) for label in labels]
    named = [c for c in table.columns if group_key(table.header[c]) in keys]
    others = [c for c in table.columns if c not in named]
    side = next((c for c in others if any(group_key(t) in keys for t in table.sample(c))), None)
    # A column of numbers under another label is a group that does not match.
    columns = [
        column
        for column in table.columns
        if column in named or (column != side and _holds_contacts(table, column))
    ]
    if side is not None:
        table = table.skip(table.parse(side, words.is_total), "a total")
        table = table.skip(~table.parse(columns, words.has_digit).any(axis=1), "not data")
    heads = [table.header[column] for column in columns]
    rows = (
        heads[: len(table)] + ["?"] * (len(table) - len(heads))
        if side is None
        else table.column(side).tolist()
    )
    for where, texts in ("header", heads), ("rows", rows):
        if sorted(map(group_key, texts)) != sorted(keys):
            message = f"it has {_listed(texts)}, but {source} has other age groups"
            raise InputError(f"{table.source}, {where}: {_mismatch(message, labels)}")
    contacts = read_numbers(table, columns, "number of contacts", low=0)
    if (is_empty := ~contacts.any(axis=1)).any():
        raise table.fault(is_empty.argmax(), "this group has no contacts at all. Give it some.")
    order = ([[*map(group_key, texts)].index(key) for key in keys] for texts in (rows, heads))
    return contacts[np.ix_(*order)]


def _holds_contacts(table: TextTable, column: int) -> bool:
    is_aside = words.is_total(table.header[column]) or table.numbers_rows(column)
    return not is_aside and table.holds(column, is_number)


def _mismatch(message: str, labels: Sequence[str]) -> str:
    return f"{message}: {_listed(labels)}. Give both files the same groups."


def _listed(labels: Iterable[str]) -> str:
    return ", ".join(f"'{shorten(label, 20)}'" for label in list(labels)[:MOST_GROUPS])
