"""A file of localities often has several columns of names or codes. The cases use one of them."""

from epiweave.inputs.place.localities import Places
from epiweave.inputs.text import words
from epiweave.inputs.text.numbers import is_number, is_small_number
from epiweave.inputs.text.table import TextTable
from epiweave.study.inputs import LocalitiesOptions


def better_column(places: Places, cases: TextTable, options: LocalitiesOptions) -> dict[str, str]:
    """The setting under which far more localities are named by the cases; empty if none."""
    table, labels = places.table, set(cases.header)
    sample = cases.take(slice(200_000))
    for column in sample.columns[:40]:
        texts = sample.distinct(column)[0]
        labels.update(texts if len(texts) <= 20 * len(table) + 1000 else ())
    labels = {label for label in labels if label and not is_small_number(label)}
    most, best = 2 * sum(map(places.gazetteer().knows, labels)), {}
    folded = set(map(words.fold, labels))
    for column, heading in enumerate(table.header[:200]):
        texts, are_codes = table.distinct(column)[0], table.holds(column, words.has_digit)
        key, named = "locality" if are_codes else "name", len(folded & {*map(words.fold, texts)})
        # Counts may equal populations or areas by chance.
        telling = words.CODE.occur_in(heading) or not table.holds(column, is_number)
        is_free = getattr(options, key) is None and len(texts) > 0.8 * len(table)
        if telling and is_free and named > max(most, 1):
            most, best = named, {key: heading}
    return best
