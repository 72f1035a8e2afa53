"""Which columns of a file of localities hold the ids, the names, the regions and the people."""

import re

import numpy as np
import pandas as pd

from epiweave.inputs.text import words
from epiweave.inputs.text.numbers import is_number
from epiweave.inputs.text.table import TextTable
from epiweave.inputs.text.words import fold

_NAMING = words.PLACE | words.LANGUAGE
_FRACTION = re.compile(r"-?\d+[.,]\d{3,}(e[-+]?\d+)?|0[.,]\d+")


def id_columns(table: TextTable) -> list[int]:
    if own := [column for column in table.columns if fold(table.header[column]) == "locality"]:
        return own
    keys = _key_columns(table)
    for vocabulary in (words.CODE, words.PLACE, words.NAME):
        found = [column for column in keys if vocabulary.occur_in(table.header[column])]
        variety = {column: len(table.distinct(column)[0]) for column in found}
        found = [column for column in found if variety[column] == max(variety.values())]
        # The code of a region, or a column that only numbers the rows, is not the id.
        if found and variety[found[0]] > 0.5 * min(len(table), _most_variety(table)):
            found = [column for column in found if not table.numbers_rows(column)] or found
            return table.headed(vocabulary, found)
    texts = [column for column in table.columns[:40] if not table.holds(column, is_number)]
    return [column for column in texts if len(table.distinct(column)[0]) == len(table)][:1]


def _key_columns(table: TextTable) -> list[int]:
    """Those headed as a place, a code or a name. A measure of the outline is none of these."""
    return [
        column
        for column, heading in enumerate(table.header)
        if words.KEY.occur_in(heading)
        and not words.OUTLINE.occur_in(heading)
        and not table.holds(column, _FRACTION.fullmatch)
    ]


def region_columns(table: TextTable) -> list[int]:
    """Those that may name the larger units."""
    keys = _key_columns(table)
    texts = [c for c in table.columns[:40] if c in keys or not table.holds(c, is_number)]
    return [column for column in texts if 1 < len(table.distinct(column)[0]) < len(table)]


def told_apart(ids: np.ndarray, table: TextTable, column: int) -> np.ndarray:
    """Where names serve as ids, namesakes get their province's name too."""
    again = pd.Index(ids).duplicated(keep=False) & (ids != "")

    def separating() -> list[int]:
        if not again.any() or table.holds(column, words.has_digit):
            return []
        larger = [c for c in region_columns(table) if words.PLACE.occur_in(table.header[c])]
        return [c for c in larger if table.groups([c, column]).max() + 1 == len(table)][:1]

    region = table.find("within", separating)
    return ids if region is None else np.where(again, ids + ", " + table.column(region), ids)


def name_columns(table: TextTable, among: list[int]) -> list[int]:
    """Of the columns that may hold names, the first that tells most localities apart."""
    named = [c for c in among if words.NAME.occur_in(table.header[c])]
    if exact := [column for column in named if table.header[column] in words.NAME]:
        return exact[:1]
    # Boundary files head names as COUNTY or ADM2_EN.
    named += [c for c in among if _NAMING.occur_in(table.header[c])]
    variety = {c: sum(not is_number(text) for text in table.distinct(c)[0]) for c in named}
    telling = [column for column in named if variety[column] > 0.5 * _most_variety(table)]
    # Under unknown headings, names are the words that differ in nearly every row.
    worded = (c for c in among[:40] if not table.holds(c, words.has_digit))
    others = (c for c in worded if not named and len(table.distinct(c)[0]) > 0.8 * len(table))
    return sorted(telling, key=lambda column: -variety[column])[:1] or list(others)[:1]


def _most_variety(table: TextTable) -> int:
    return max((len(table.distinct(column)[0]) for column in _key_columns(table)), default=0)


def population_column(table: TextTable, among: list[int], mend: str = "") -> int:
    among = [column for column in among if not words.NOT_POPULATION.occur_in(table.header[column])]
    return table.require("population", lambda: table.headed(words.POPULATION, among), mend)
