"""Wide tables, whose headings hold the dates or the places, perhaps beside other words."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from epiweave.core.errors import InputError
from epiweave.inputs.layout.date_columns import find_year
from epiweave.inputs.layout.place_columns import find_places
from epiweave.inputs.layout.shape import Shape
from epiweave.inputs.layout.tables import Stream
from epiweave.inputs.place.gazetteer import Gazetteer
from epiweave.inputs.questions import Question
from epiweave.inputs.text import words
from epiweave.inputs.text.dates import is_serial, looks_like_date
from epiweave.inputs.text.numbers import is_count
from epiweave.inputs.text.periods import Period, is_period, period_of, split_heading, without_filler
from epiweave.inputs.text.table import TextTable
from epiweave.inputs.text.words import fold, shorten
from epiweave.study.inputs import CasesOptions

Dated = dict[int, tuple[Period, str]]
"""For each column, its period and the caption beside that."""
Named = dict[int, tuple[str, str]]

_ERROR = re.compile(r"#\S+[!?]|#{3,}")  # as a spreadsheet shows it
_JOINTS = re.compile(r"[ _.:|/(),-]+")


def periods_in_header(
    table: TextTable, among: list[int], options: CasesOptions
) -> tuple[Dated, Dated]:
    """The headings that are plainly periods, and those that may be if no column holds dates."""
    found = {column: parts for column in among if (parts := split_heading(table.header[column]))}
    kinds = Counter(_kind(period) for period, _ in found.values())
    # Among days, a month heads their total.
    usual = max(kinds, key=kinds.__getitem__, default=None)
    found = {column: parts for column, parts in found.items() if _kind(parts[0]) == usual}
    if usual in ("dated", "week with year", "month with year"):
        return found, {}
    serials = {
        c: (Period("day", day=table.header[c]), "") for c in among if is_serial(table.header[c])
    }
    bare = {c: (p, "") for c in among if (p := period_of(table.header[c])) and not p.year}
    unit = (words.WEEK | words.MONTH).occur_in(" ".join(table.titles))
    # Else these could be the days of a month.
    is_run = options.step or unit or any(period.number > 31 for period, _ in bare.values())
    return {}, max(found, serials, bare if is_run else {}, key=len)


def places_in_header(table: TextTable, among: list[int], gazetteer: Gazetteer) -> Named:
    """Headings such as `Cases_Guinea`, as their place and their caption."""

    def cuts(heading: str) -> list[tuple[str, str]]:
        text = heading.rstrip(")")
        pairs = [(text[m.end() :], text[: m.start()]) for m in _JOINTS.finditer(text)]
        return sorted([*pairs, *(pair[::-1] for pair in pairs)], key=lambda pair: -len(pair[0]))

    headings = {column: cuts(table.header[column][:200]) for column in among}
    known = {
        c: [pair for pair in pairs if gazetteer.knows(pair[0])] for c, pairs in headings.items()
    }
    uses = Counter(caption for pairs in known.values() for _, caption in pairs)
    cut = {c: max(pairs, key=lambda pair: uses[pair[1]]) for c, pairs in known.items() if pairs}
    # The same captions show where the other headings are cut, whose places are unknown.
    captions = {caption for _, caption in cut.values()}
    return {c: pair for c, pairs in headings.items() for pair in pairs if pair[1] in captions} | cut


def dates_across(
    stream: Stream, dated: Dated, options: CasesOptions, gazetteer: Gazetteer
) -> tuple[Stream, Shape]:
    table = stream.head
    if not dated:
        raise table.lacks("headed by a date", "Write the dates with their year, as 2020-02-21.")
    others = [column for column in table.columns if column not in dated]
    totals = [column for column in others if words.is_total(table.header[column])]
    counts = _with_caption(table, dated, options)
    beside = range(min(dated) - 1, max(dated) + 2)
    undated = [
        column
        for column in others
        if column in beside[column == 0 :]
        and table.header[column]
        and table.holds(column, is_count)
        if words.is_unknown(table.header[column]) and len({dated[c][1] for c in counts}) == 1
    ]
    keys = [column for column in others if column not in totals + undated]
    for column in keys:
        heading = table.header[column]
        among_dates = min(dated) < column < max(dated) and heading not in words.ASIDE
        like_one = looks_like_date(heading) or is_serial(heading) or _ERROR.fullmatch(heading)
        if among_dates or (column >= beside[0] and like_one):
            raise InputError(
                f"{table.source}, header: '{shorten(heading)}' (column {column + 1}) stands with "
                "the dates but is none. Write it as 2020-02-21, or remove the column."
            )
    _note_unread(table, [column for column in dated if column not in counts])
    _note_unread(table, totals)
    first, caption = dated[counts[0]]
    year = None if first.year or first.day else find_year(table, keys, options)
    keys = [column for column in keys if column != year]
    stream, places = find_places(stream, keys, options, gazetteer, or_first=True)
    return stream, Shape(
        "dates_across",
        None,
        places[-1],
        counts + undated,
        [dated[column][1] for column in counts] + [caption] * len(undated),
        table.header[counts[0]],
        periods=[dated[column][0] for column in counts] + [None] * len(undated),
        year=year,
        others=[column for column in keys if column not in places],
    )


def localities_across(
    table: TextTable,
    date: int,
    heading: str,
    others: list[int],
    named: Named,
    options: CasesOptions,
) -> Shape:
    def is_aside(column: int) -> bool:
        heading = table.header[column]
        if not heading:
            return table.numbers_rows(column)
        describes = heading in words.ASIDE | words.DATE | words.WEEK | words.YEAR | words.STRATA
        describes |= (words.OTHER_MEASURES | words.DATE | words.POPULATION).occur_in(heading)
        describes |= not words.rest_of(heading, words.WEEK | words.MONTH | words.YEAR)
        cells = table.sample(column)
        steps = {int(b) - int(a) for a, b in pairwise(filter(str.isdecimal, cells))}
        serials = len(cells) > 3 and all(map(is_serial, cells)) and len(steps) == 1
        dates = serials or table.holds(column, is_period)
        of_place = words.PLACE.occur_in(heading) or heading.isdecimal()
        return (describes and not of_place) or dates or not any(map(is_count, cells))

    if any(caption for _, caption in named.values()):
        counts = _with_caption(table, dict(sorted(named.items())), options)
    else:
        counts = [column for column in others if column in named or not is_aside(column)]
        named = {column: (table.header[column], "") for column in counts}
    if not counts:
        raise table.lacks("of counts", "Give each locality a column.")
    _note_unread(table, sorted(set(others) - set(counts)))
    return Shape(
        "localities_across",
        date,
        None,
        counts,
        [named[column][1] for column in counts],
        heading,
        labels=[named[column][0] for column in counts],
        others=[column for column in others if column not in named],
    )


def _kind(period: Period) -> str:
    if period.day:
        return "dated"
    return f"{period.kind} with year" if period.year else period.kind


def _with_caption(table: TextTable, headed: Dated | Named, options: CasesOptions) -> list[int]:
    """The columns whose caption the study names; or else whose caption is a usual one."""
    captions = Counter(caption for _, caption in headed.values())
    choices = [table.origin.choice(f"{n} columns", count=c) for c, n in captions.most_common(8)]
    listing = ", ".join(f"'{shorten(caption)}'" for caption in list(captions)[:8])
    problem = f"{table.source}, header: the dates or places stand beside {listing}."
    if options.count is not None:
        stated = [options.count] if isinstance(options.count, str) else options.count
        wanted = {fold(without_filler(caption)) for caption in stated}
        columns = [c for c, (_, own) in headed.items() if fold(without_filler(own)) in wanted]
        if len({fold(without_filler(headed[column][1])) for column in columns}) < len(wanted):
            raise Question(problem, choices)
        return columns
    # A lone "Total to 2020-03-31" sums the other columns.
    rare = {caption for caption, n in captions.items() if n <= max(captions.values()) / 2}
    if not all(words.is_total(c) or words.OTHER_MEASURES.occur_in(c) for c in rare):
        raise Question(problem, [*choices, table.origin.choice("all", count=list(captions))])
    return [column for column, (_, caption) in headed.items() if caption not in rare]


def _note_unread(table: TextTable, columns: Sequence[int]) -> None:
    if columns:
        table.origin.note("column_skipped", f"not read: {table.listing(columns)}")
