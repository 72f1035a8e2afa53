"""Which columns hold the counts; or whether each row is a case, and which column names it."""

import re
from itertools import permutations

import numpy as np
import pandas as pd

from epiweave.core.arrays import Floats, Ints
from epiweave.inputs.text import words
from epiweave.inputs.text.groups import are_ages, are_sexes
from epiweave.inputs.text.numbers import is_count, rough_number
from epiweave.inputs.text.periods import is_period
from epiweave.inputs.text.table import TextTable, firsts, grouped
from epiweave.inputs.text.words import fold
from epiweave.study.inputs import CasesOptions

_DESCRIBING = words.CODE | words.LON | words.LAT | words.ASIDE | words.DATE | words.SEX | words.YEAR
_DESCRIBING |= words.PLACE | words.STATUS | words.CLASSIFICATION
_FEWEST_ROWS, _MOST_CLASSES = 12, 6


def headed_as_counts(table: TextTable, among: list[int], options: CasesOptions) -> list[int]:
    """The columns that the study names, or else those whose headings speak of counts."""
    if options.form == "line_list":
        return []
    if options.count is not None:
        names = [options.count] if isinstance(options.count, str) else options.count
        return [table.named(name, "Correct `cases.count`.") for name in names]

    def may_count(column: int) -> bool:
        heading = table.header[column]
        if heading == options.locality or (words.NOT_CASES | words.POPULATION).occur_in(heading):
            return False
        if _is_measurement(heading):
            return False
        if heading in words.COUNT:
            return fold(heading) == "cases" or not _is_flag_or_serial(table, column)
        lasting = words.DAYS.occur_in(heading) and not words.CASES.occur_in(heading)
        return not (lasting or words.CODE.occur_in(heading) or _is_flag_or_serial(table, column))

    for is_headed in words.COUNT.occur_in, words.is_plain_total, words.NEW.occur_in:
        if found := [c for c in among if is_headed(table.header[c]) and may_count(c)]:
            return found
    return []


def find_counts(
    table: TextTable,
    headed: list[int],
    among: list[int],
    keys: tuple[int, int],
    case_id: int | None,
    options: CasesOptions,
) -> list[int]:
    """Empty for a line list. Of several, what they are to each other is yet to be decided."""
    if options.form == "line_list" or options.count is not None:
        return headed
    cells = table.groups(keys)
    numeric = [
        column
        for column in among[:200]
        if column in headed or (column != case_id and _could_count(table, column))
    ]
    if options.form is None and _is_line_list(table, headed, numeric, among, cells, case_id):
        return []
    numeric = [
        column
        for column in numeric
        if not (words.OTHER_MEASURES | words.POPULATION).occur_in(table.header[column])
    ]
    if len(numeric) > 1:
        numeric = [c for c in numeric if c in headed or not _describes_a_key(table, c, keys)]
    counts = _new_beside_cumulative(table, numeric, headed, keys[1]) or _preferred(table, headed)
    if not counts:
        headings = [table.header[column] for column in numeric]
        if (
            are_ages(headings)
            or are_sexes(headings)
            or (len(numeric) == 1 and _is_grid(table, keys))
        ):
            counts = numeric
    if not counts:
        choices = table.choices("count", numeric or [c for c in among if table.holds(c, is_count)])
        if numeric[1:]:
            choices.append(table.origin.choice("their sum", count=headings))
        listed = table.origin.choice("each row is one case", form="line_list")
        choices.insert(0 if _is_uneven(cells) else len(choices), listed)
        raise table.lacks(
            "of cases", "If each row is one case, set `cases.form: line_list`.", choices
        )
    if len(counts) == 1:
        table.origin.detect("count", table.header[counts[0]])
    return counts


def find_case_id(
    table: TextTable, among: list[int], cells: Ints, options: CasesOptions
) -> int | None:
    if options.case_id is not None:
        return table.named(options.case_id, "Correct `cases.case_id`.")

    def could_be(column: int) -> bool:
        heading, texts = table.header[column], table.sample(column)
        if (
            words.OTHER_ID.occur_in(heading)
            or heading in words.COUNT
            or words.AGE.occur_in(heading)
        ):
            return False
        filled = table.codes[:, column][table.codes[:, column] > 0]
        share = 0.6 if all(map(str.isdecimal, texts)) else 0.2 if _names_case(heading) else 0.5
        return len(pd.unique(filled)) > max(1, share * len(filled)) and table.holds(
            column, _is_code
        )

    def acts_so(column: int) -> bool:
        """Ids are given in order; and rows that share one share their date and place too."""
        texts, which = table.distinct(column)
        # Large counts and cumulative counts differ in each row too.
        if table.holds(column, str.isdecimal) and not _is_uneven(cells):
            return False
        numbers = [int(re.sub(r"\D", "", text)[-18:] or 0) for text in texts[:1000]]
        if len(numbers) >= _FEWEST_ROWS and np.isin(np.diff(numbers), (1, 2, 3)).mean() > 0.8:
            return True
        repeats = len(table) - len(texts)
        alike = len(table) - len(firsts(grouped(which, cells)))
        coded = table.holds(column, lambda text: len(text) > (6 if text.isdecimal() else 3))
        return (coded or table.header[column] in words.NUMBER) and alike >= repeats / 2

    headed = (column for column in among[:200] if _names_case(table.header[column]))
    unheaded = (column for column in among[:3] if could_be(column) and acts_so(column))
    return next(filter(could_be, headed), next(unheaded, None))


def names_case(table: TextTable, column: int | None) -> bool:
    return column is not None and _names_case(table.header[column])


def _names_case(heading: str) -> bool:
    both = words.PERSON.occur_in(heading) and words.NUMBER.occur_in(heading)
    return both or words.CASE_ID.occur_in(heading)


def _is_measurement(heading: str) -> bool:
    return words.LABORATORY.occur_in(heading) and not words.CASES.occur_in(heading)


def _is_code(text: str) -> bool:
    figure = is_count(text) and not text.isdecimal()
    return words.has_digit(text) and len(text) < 50 and not (figure or is_period(text))


def _could_count(table: TextTable, column: int) -> bool:
    heading = table.header[column]
    described = _DESCRIBING.occur_in(heading) or heading in words.WEEK | words.MONTH
    if _is_measurement(heading) or (words.AGE.occur_in(heading) and not words.has_digit(heading)):
        return False
    counted = words.COUNT.occur_in(heading) or words.NEW.occur_in(heading)
    return not (described and not counted) and not _is_flag_or_serial(table, column)


def _is_flag_or_serial(table: TextTable, column: int) -> bool:
    """A line list's `n` may number its cases, and its `confirmed` may say yes or no."""
    texts = table.sample(column)
    if not any(map(is_count, texts)) or (are_ages(texts) and not any(map(str.isdecimal, texts))):
        return True
    coded = len(texts) < _MOST_CLASSES and "0" not in texts and all(len(t) == 1 for t in texts)
    if coded and (words.STATUS | words.CLASSIFICATION).occur_in(table.header[column]):
        return True
    return len(table) > 5 and table.numbers_rows(column)


def _is_line_list(
    table: TextTable,
    headed: list[int],
    numeric: list[int],
    among: list[int],
    cells: Ints,
    case_id: int | None,
) -> bool:
    """Whether rows are people, and each number is about the person, as a laboratory value is."""
    personal = [c for c in among if table.header[c] in words.AGE or table.header[c] in words.SEX]
    named = names_case(table, case_id)
    ones = [c for c in numeric if len(table) >= _FEWEST_ROWS and table.distinct(c)[0] == ["1"]]
    if set(ones) & set(headed) and _is_uneven(cells):
        return True
    if not numeric:
        return bool(named or personal or case_id is not None or np.bincount(cells).max() > 1)
    lettered = case_id is not None and not table.holds(case_id, str.isdecimal)
    in_years = any(len(table.sample(c)) > 20 and table.holds(c, str.isdecimal) for c in personal)
    if not (named or (_is_uneven(cells) and (lettered or in_years))):
        return False

    def counts_cases(column: int) -> bool:
        heading = table.header[column]
        if words.CASES.occur_in(heading) and not _names_case(heading):
            return True
        values = _values(table, column)
        # Where rows are few cases each, most counts are 1.
        mostly_one = (values == 1).mean() > 0.5 and not (values == 0).any()
        if named or (lettered and personal):
            return column in headed and mostly_one
        return mostly_one or heading in words.COUNT or words.is_plain_total(heading)

    return not any(map(counts_cases, numeric))


def _preferred(table: TextTable, headed: list[int]) -> list[int]:
    if new := [column for column in headed if table.header[column] in words.NEW_CASES]:
        return new
    summed = words.CUMULATIVE | words.ROLLING | words.DAYS
    plain = [column for column in headed if not summed.occur_in(table.header[column])] or headed
    return table.headed(words.COUNT, plain) or plain


def _new_beside_cumulative(
    table: TextTable, numeric: list[int], headed: list[int], locality: int
) -> list[int]:
    """The column whose numbers are the steps by which another grows."""
    if not 1 < len(numeric) < 12:
        return []
    values = pd.DataFrame({column: _values(table, column) for column in numeric})
    by_place = values.groupby(table.codes[:, locality])
    # The rows may run forwards or backwards in time.
    growths = by_place.diff(), by_place.diff(-1)
    found = []
    for new, cumulative in permutations(numeric, 2):
        for growth in growths if not headed or new in headed or cumulative in headed else ():
            both = growth[cumulative].notna() & ((growth[cumulative] != 0) | (values[new] > 0))
            if both.sum() >= 6 and (growth[cumulative] == values[new])[both].mean() > 0.6:
                found.append(new)
    worded = [column for column in numeric if words.NEW.occur_in(table.header[column])]
    if headed and all(words.CUMULATIVE.occur_in(table.header[column]) for column in headed):
        found = found or [column for column in worded if column not in headed]
    return found[:1] if len(set(found)) == 1 else []


def _describes_a_key(table: TextTable, column: int, keys: tuple[int, int]) -> bool:
    """Whether a number is the same for all rows of a date, or for all rows of a place."""
    sizes = [(table.groups([key, column]).max(), table.groups([key]).max()) for key in keys]
    return any(both == own < len(table) / 2 - 1 for both, own in sizes)


def _is_uneven(cells: Ints) -> bool:
    """Whether dates and places differ in their numbers of rows."""
    sizes = np.bincount(np.bincount(cells))
    return bool(sizes.max() < 0.9 * sizes.sum())


def _is_grid(table: TextTable, keys: tuple[int, int]) -> bool:
    """Whether most dates and places have rows, and equally many. Those of a line list do not."""
    cells = table.groups(keys)
    dates, places = (len(pd.unique(table.codes[:, key])) for key in keys)
    full = cells.max() + 1 >= max(_FEWEST_ROWS, 0.6 * dates * places) and places > 1
    return bool(full and not _is_uneven(cells))


def _values(table: TextTable, column: int) -> Floats:
    return table.parse(column, rough_number, float)
