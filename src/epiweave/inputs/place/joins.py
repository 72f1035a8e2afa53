"""Which column of a table names the localities, by how well its cells join them.

Small numbers match numeric ids by chance, and so do a few surnames. So a column is weighed by the
share of its rows that it places, by the localities that it reaches, and by its heading.
"""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import permutations, product
from typing import NamedTuple

import numpy as np
import pandas as pd

from epiweave.core.arrays import Ints
from epiweave.inputs.place.gazetteer import NOWHERE, Gazetteer, number_in
from epiweave.inputs.questions import NoColumn, Question
from epiweave.inputs.text import words
from epiweave.inputs.text.numbers import is_small_number
from epiweave.inputs.text.table import TextTable, firsts

Label = Callable[[str, str], str]
_MOST, _HALF = 0.9, 0.5
_PART_LETTERS = 6


class Join(NamedTuple):
    places: Ints
    """Each row's locality; less than NOWHERE if several fit."""
    share: float
    """Of the rows that say something, those that name a locality."""
    reach: int
    """The localities that are named."""
    is_telling: bool
    """Whether it is by words or long codes, and not by small numbers."""

    def __str__(self) -> str:
        return f"places {self.share:.0%} of the rows, in {self.reach} localities"


class PlaceKey(NamedTuple):
    """The column of localities, after that which completes it, if one does."""

    columns: list[int]
    label: Label
    is_code: bool = False
    """Whether the first column is a part of the code, and so nothing else."""

    def labelled(self, table: TextTable) -> TextTable:
        """The table with whole labels in the last of the columns."""
        return table.joined(self.columns, self.label) if self.columns[1:] else table


def join_of(table: TextTable, column: int, gazetteer: Gazetteer) -> Join:
    """How well one column joins the localities."""
    texts, which = table.distinct(column)
    if len(texts) > 20 * len(gazetteer.entries) + 1000:
        return Join(np.full(len(table), NOWHERE), 0, 0, is_telling=False)
    labels = [text if gazetteer.knows(text) else words.totalled(text) for text in texts]
    places = list(map(gazetteer.place_of, labels))
    known = np.array(list(map(gazetteer.knows, labels)), bool)
    said = known | [not (words.is_unknown(text) or words.is_total(text)) for text in texts]
    long = [t for t, f in zip(texts, known, strict=True) if f and not is_small_number(t)]
    return Join(
        np.array(places, int)[which],
        known[which].sum() / max(said[which].sum(), 1),
        len(set(places) - {NOWHERE}),
        len(long) > len(texts) / 2 or not all(map(words.has_digit, long)),
    )


def names_places(table: TextTable, among: list[int], gazetteer: Gazetteer) -> bool:
    """Whether a column holds localities, and not just small numbers that match ids by chance."""

    def names_them(column: int) -> bool:
        heading, join = table.header[column], join_of(table, column, gazetteer)
        if words.KEY.occur_in(heading) and not words.PERSON.occur_in(heading):
            return join.is_telling or (join.reach > 0 and not table.numbers_rows(column))
        return join.is_telling and not _may_be_people(table, column, join)

    return any(map(names_them, among[:200]))


def key_of(
    table: TextTable, among: list[int], gazetteer: Gazetteer, *, or_first: bool = False
) -> PlaceKey:
    """The columns that the study names as `locality` and `within`, or else the likely ones."""
    origin, stated = table.origin, table.find("locality", list)
    likely = likely_columns(table, among, gazetteer) if stated is None else [stated]
    joins = {column: join_of(table, column, gazetteer) for column in likely}
    share = max((join.share for join in joins.values()), default=0)
    outer = table.find("within", list)
    if share < _MOST or outer is not None:
        outers, inners = (among if column is None else [column] for column in (outer, stated))
        if key := _code_in_two(table, outers, inners, gazetteer, share * (outer is None)):
            return key
    if likely[1:]:
        raise Question(
            f"{table.source}: any of the columns {table.listing(likely)} could be the locality.",
            [origin.choice(str(join), locality=table.header[c]) for c, join in joins.items()],
        )
    locality = table.require("locality", lambda: likely or among[: int(or_first)])
    region = table.find("within", partial(_regions, table, locality, among, gazetteer))
    return PlaceKey([locality] if region is None else [region, locality], gazetteer.label_within)


def refuse_people(table: TextTable, column: int, gazetteer: Gazetteer) -> None:
    """A label that matches nothing is quoted. So it must not be a patient's name."""
    if _may_be_people(table, column, join := join_of(table, column, gazetteer)):
        table.origin.ledger.detected["cases"].pop("locality", None)
        raise NoColumn(
            f"{table.source} has no column for the locality. The nearest, "
            f"{table.listing([column])}, {join} of {gazetteer.source}, and is not quoted as it "
            "may name people. Name the column of places under `cases.locality`. If it is this "
            "one, head it `locality`, to see which of its names match nothing."
        )


def likely_columns(table: TextTable, among: Sequence[int], gazetteer: Gazetteer) -> list[int]:
    """The column that names the most localities; several if they contradict each other."""
    among = [column for column in among if not words.NOT_CASES.occur_in(table.header[column])]
    if own := [column for column in among if words.fold(table.header[column]) == "locality"]:
        return own
    headed = [c for kind in words.KEYS for c in among if kind.occur_in(table.header[c])]
    # 1, 2, 3 may be ids, but only if headed so and in a table with a row a locality.
    may_number = headed if len(table) <= len(gazetteer.entries) + 1 else []
    among = [c for c in among if c in may_number or not table.numbers_rows(c)] or among
    headed = [column for column in headed if column in among]
    joins = {column: join_of(table, column, gazetteer) for column in among}
    if sure := [c for c, join in joins.items() if join.is_telling and join.share >= _MOST]:
        # Surnames cut across the places, whereas villages lie within them.
        joins = {
            c: join
            for c, join in joins.items()
            if not _may_be_people(table, c, join) or _lies_within(table, c, sure[0])
        }
    if not (most := max((join.reach for join in joins.values()), default=0)):
        return headed[:1]
    candidates = [column for column, join in joins.items() if join.reach > _HALF * most]
    # Any column of small numbers matches numeric ids by chance; its heading must speak for it.
    candidates = [c for c in candidates if c in headed or not _is_numeric(table, c)] or [
        *candidates,
        *(column for column in headed[:1] if most < _HALF * len(gazetteer.ids)),
    ]
    best = max(candidates, key=lambda c: (joins[c].reach, (joins[c].places > NOWHERE).sum()))

    def may_be_outer(column: int) -> bool:
        """Municipalities are often numbered from 1 within each state, as the states are."""
        heading, join = table.header[column], joins[column]
        unheaded = column < best and join.reach > 2 and not words.NO_PLACE.occur_in(heading)
        whole = join.reach > 1 and _lies_within(table, best, column)
        small = not (join.is_telling or joins[best].is_telling) and join.share >= _MOST
        return small and (words.PLACE.occur_in(heading) or unheaded) and not whole

    def contradicts(column: int) -> bool:
        own, others = joins[column].places, joins[best].places
        both = (own > NOWHERE) & (others > NOWHERE)
        return not both.any() or (own != others)[both].mean() > 0.02

    rivals = [column for column in joins if column in candidates or may_be_outer(column)]
    return [column for column in rivals if column == best or contradicts(column)]


def _may_be_people(table: TextTable, column: int, join: Join) -> bool:
    heading = table.header[column]
    if words.names_people(heading):
        return join.share < _MOST
    worded = bool(table.sample(column)) and not table.holds(column, words.has_digit)
    return worded and join.share < _HALF and not words.PLACE.occur_in(heading)


def _is_numeric(table: TextTable, column: int) -> bool:
    return all(map(number_in, filter(None, table.distinct(column)[0])))


def _lies_within(table: TextTable, inner: int, outer: int) -> bool:
    """Whether cells of one column repeat, and nearly always beside the same cell of the other."""
    own, pairs = (table.groups(columns).max() + 1 for columns in ([inner], [inner, outer]))
    named = not words.names_people(table.header[inner])
    return bool(named and own <= _HALF * len(table) and own >= 0.95 * pairs)


def _regions(table: TextTable, locality: int, among: list[int], gazetteer: Gazetteer) -> list[int]:
    """The column that tells localities of one name apart, if some share their name."""

    def fits(column: int) -> bool:
        rows = map(table.row, firsts(table.groups([column, locality]))[:2000])
        pairs = [(row[column], row[locality]) for row in rows if gazetteer.knows(row[locality])]
        return sum(gazetteer.is_within(*pair) for pair in pairs) > _HALF * len(pairs)

    if not gazetteer.has_namesakes or not table.holds(locality, gazetteer.knows_name):
        return []
    fitting = [column for column in among[:40] if column != locality and fits(column)]
    return sorted(fitting, key=lambda column: -len(table.distinct(column)[0]))[:1]


def _code_in_two(
    table: TextTable, outers: list[int], inners: list[int], gazetteer: Gazetteer, to_beat: float
) -> PlaceKey | None:
    """The two columns whose cells, one after the other, are the ids: 3 and 1 for 03001."""
    origin, header = table.origin, table.header
    sample = table.take(pd.unique(np.linspace(0, len(table) - 1, 500).astype(int)))
    parts = [
        column
        for column in sorted({*outers, *inners})[:200]
        if not words.NO_PLACE.occur_in(header[column]) or words.PLACE.occur_in(header[column])
        if table.holds(column, _is_part)
    ]
    headed = {column for column in parts if words.KEY.occur_in(header[column])}
    found: list[tuple[PlaceKey, Join]] = []
    for outer, inner in permutations(parts, 2):
        goes_with = abs(outer - inner) < 3 or {outer, inner} <= headed or not outers[1:]
        if outer in outers and inner in inners and goes_with:
            ways = product(("", "-", "."), range(1, _PART_LETTERS))
            keys = [PlaceKey([outer, inner], partial(_code_of, *way), is_code=True) for way in ways]
            tried = [(key, join_of(key.labelled(sample), inner, gazetteer)) for key in keys]
            key, join = max(tried, key=lambda pair: pair[1].share)
            found += [(key, join)] if join.is_telling and join.share > to_beat else []
    if not found:
        return None
    most = max(join.share * join.reach for _, join in found)
    found = [(key, join) for key, join in found if join.share * join.reach > _HALF * most]
    choices = [
        origin.choice(str(join), within=header[key.columns[0]], locality=header[key.columns[1]])
        for key, join in found
    ]
    if choices[1:]:
        raise Question(f"{table.source}: several pairs of columns could be the locality.", choices)
    for name, heading in choices[0].settings.items():
        origin.detect(name, heading)
    origin.note("matched", f"the id is joined from {table.listing(found[0][0].columns)}")
    return found[0][0]


def _is_part(text: str) -> bool:
    return len(words.plain_whole(text)) <= _PART_LETTERS and words.has_digit(text)


def _code_of(joint: str, width: int, outer: str, inner: str) -> str:
    outer, inner = map(words.plain_whole, (outer, inner))
    if odd := [part for part in (inner, outer) if not words.has_digit(part)]:
        return odd[0]
    return f"{outer}{joint}{(number_in(inner) or inner).zfill(width)}"
