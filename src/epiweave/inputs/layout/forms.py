"""Which form a table of cases has, and which of its columns hold what."""

from epiweave.core.errors import InputError
from epiweave.inputs.layout import across
from epiweave.inputs.layout.count_columns import (
    find_case_id,
    find_counts,
    headed_as_counts,
    names_case,
)
from epiweave.inputs.layout.date_columns import find_dates, join_parts, parts_by_numbers
from epiweave.inputs.layout.place_columns import find_places
from epiweave.inputs.layout.shape import Shape
from epiweave.inputs.layout.tables import Stream
from epiweave.inputs.place.gazetteer import Gazetteer
from epiweave.inputs.place.joins import names_places, refuse_people
from epiweave.inputs.text import words
from epiweave.inputs.text.periods import is_period, split_heading
from epiweave.inputs.text.table import TextTable
from epiweave.study.inputs import CasesOptions


def shape_of(stream: Stream, options: CasesOptions, gazetteer: Gazetteer) -> tuple[Stream, Shape]:
    """The table comes back with one column for a date or a place that it had in several."""
    table, form = stream.head, options.form
    if _is_first_row(table, gazetteer):
        raise InputError(f"{table.source} has no header. Add one, such as date,locality,cases.")
    places = [column for column in table.columns if gazetteer.knows(table.header[column])]
    mend = f"Correct {table.origin.key('report_date')}."
    reported = [table.named(options.report_date, mend)] if options.report_date else []
    rest = [column for column in table.columns if column not in (*places, *reported)]
    plain, possible = across.periods_in_header(table, rest, options)
    if form == "dates_across" or (form is None and len(plain) > 1):
        return across.dates_across(stream, plain or possible, options, gazetteer)
    parts = find_dates(table, [c for c in rest if c not in plain | possible], options)
    if not parts and form is None and (plain or len(possible) > 1):
        return across.dates_across(stream, plain or possible, options, gazetteer)
    parts = parts or parts_by_numbers(table, rest, gazetteer)
    if not parts:
        mend = "Name it under `cases.date`; dates in the header need their year."
        raise table.lacks("of dates", mend, table.choices("date", rest))
    date, heading = parts[-1], " ".join(table.header[column] for column in parts)
    if len(parts) > 1:
        stream = stream.map(lambda block: block.joined(parts, join_parts))

    table, others = stream.head, [column for column in table.columns if column not in parts]
    keyed = options.locality or any(table.header[column] in words.PLACE for column in others)
    named = {column: (table.header[column], "") for column in places if column in others}
    distinct = {gazetteer.entries_for(label) for label, _ in named.values()}
    if form in (None, "localities_across") and not keyed and len(distinct) < 0.6 * len(others):
        captioned = across.places_in_header(table, others, gazetteer)
        if len(captioned) > max(1, len(distinct)) and not names_places(table, others, gazetteer):
            return stream, across.localities_across(
                table, date, heading, others, captioned, options
            )
    if form == "localities_across" or (
        form is None and (len(named) > 2 or (named and not keyed and not options.count))
    ):
        return stream, across.localities_across(table, date, heading, others, named, options)
    return _by_rows(stream, date, heading, others, options, gazetteer)


def _is_first_row(table: TextTable, gazetteer: Gazetteer) -> bool:
    """Whether the header is data: a date above dates, or a locality above localities."""
    # The corner of a wide table may name the province, and so its capital.
    is_wide = any(map(split_heading, table.header[1:])) or sum(map(str.isdecimal, table.header)) > 3
    tests = [is_period] if is_wide else [is_period, gazetteer.knows_name]
    return any(t(table.header[c]) and table.holds(c, t) for t in tests for c in table.columns[:20])


def _by_rows(
    stream: Stream,
    date: int,
    heading: str,
    others: list[int],
    options: CasesOptions,
    gazetteer: Gazetteer,
) -> tuple[Stream, Shape]:
    headed = headed_as_counts(stream.head, others, options)
    stream, keys = find_places(stream, [c for c in others if c not in headed], options, gazetteer)
    table, locality = stream.head, keys[-1]
    trusted = headed or options.unmatched == "drop"
    if not trusted or words.names_people(table.header[locality]):
        refuse_people(table, locality, gazetteer)
    others = [column for column in others if column not in keys]
    cells = table.groups([date, locality])
    case_id = find_case_id(table, others, cells, options)
    counts = find_counts(table, headed, others, (date, locality), case_id, options)
    if case_id is not None and not counts:
        table.origin.detect("case_id", table.header[case_id])
    return stream, Shape(
        "long" if counts else "line_list",
        date,
        locality,
        counts,
        [table.header[column] for column in counts],
        heading,
        case_id=case_id if not counts or names_case(table, case_id) else None,
        others=[column for column in others if column not in (*counts, case_id)],
    )
