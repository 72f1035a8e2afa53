"""Rows that are no cases of the study: those ruled out, and those of other diseases."""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from functools import partial

import numpy as np
import pandas as pd

from epiweave.core.arrays import Floats
from epiweave.inputs.layout.shape import Shape
from epiweave.inputs.questions import Choice, Question, SeveralDiseases
from epiweave.inputs.text import words
from epiweave.inputs.text.numbers import is_small_number, rough_number
from epiweave.inputs.text.table import Mask, Origin, TextTable
from epiweave.inputs.text.words import fold, shorten
from epiweave.study.inputs import CasesOptions

_MOST_VALUES, _MOST_LISTED, _ANSWERS = 300, 8, 4
_NOT_DISCARDED = re.compile(rf"{words.NO.pattern} {words.DISCARDED.pattern}")


class Screen:
    """Watches the columns that have few values, a block of rows at a time."""

    def __init__(self, table: TextTable, columns: Sequence[int], options: CasesOptions) -> None:
        self.origin, self.header = table.origin, table.header
        chosen = set(map(fold, options.where))
        chosen |= {fold(name) for name, values in options.where_not.items() if not values}
        self._sifted = set(map(fold, options.where_not))
        self.totals = {
            c: Counter[str]() for c in columns[:200] if fold(self.header[c]) not in chosen
        }
        self.left_out = Counter[tuple[int, str]]()
        self._vouching = [c for c in columns[:200] if table.holds(c, words.CONFIRMED.occur_in)]
        self._adds_all = options.repeated == "sum"
        self._negative: dict[int, str] = {}

    def ruled_out(self, table: TextTable, cases: Floats) -> Mask:
        """The rows that say that they are no cases."""
        out, cells = np.zeros(len(table), bool), {}
        for column in list(self.totals):
            if len(pd.unique(table.codes[:, column])) + len(self.totals[column]) > 2 * _MOST_VALUES:
                del self.totals[column]
                continue
            texts, which = cells[column] = table.distinct(column)
            for n in [n for n, text in enumerate(texts) if _discards(text, self.header[column])]:
                self.left_out[column, texts[n]] += cases[(which == n) & ~out].sum()
                out |= which == n
        open_ = ~out
        for column in {*self._vouching, *cells}:
            texts, which = cells.get(column) or table.distinct(column)
            open_ &= ~np.array(list(map(_confirms, texts)))[which]
        for column, (texts, which) in cells.items():
            sums = np.bincount(which[~out], cases[~out], len(texts))
            self.totals[column].update({texts[n]: sums[n] for n in pd.unique(which[~out])})
            if (doubtful := np.array(list(map(_doubts, texts)))[which] & open_).any():
                self._negative.setdefault(column, table.at(doubtful.argmax(), column))
        return out

    def conclude(self) -> None:
        """Refuse what only the user can settle."""
        for column, totals in self.totals.items():
            many = len(totals) > 2 * _MOST_LISTED and self._adds_all
            if _are_diseases(totals, self.header[column]) and not many:
                named = [v for v in totals if not (words.is_unknown(v) or words.is_total(v))]
                raise SeveralDiseases(
                    f"{self.origin.source}, column '{shorten(self.header[column])}': it has "
                    f"several diseases, which are not added up: {listing(totals)}.",
                    choices_among(totals, partial(selecting, self.origin, self.header[column])),
                    self.header[column],
                    sorted(named, key=lambda value: -totals[value]),
                )
            if _classifies(totals, self.header[column]) and column not in self._negative:
                self._refuse_unknown_classes(column)
            if len(totals) == 1 and (disease := words.disease_in(next(iter(totals)))):
                self.origin.ledger.disease = disease
        if self._negative:
            column, place = next(iter(self._negative.items()))
            name, totals = self.header[column], self.totals.get(column, Counter())
            negative = selecting(self.origin, name, list(filter(_doubts, totals)), "where_not")
            raise Question(
                f"{place}: each row would count, but some may be ruled out and not cases: "
                f"{listing(totals, words.discreet)}.",
                [
                    self.origin.choice("leave those out", **negative),
                    self.origin.choice(
                        "all are cases", **selecting(self.origin, name, [], "where_not")
                    ),
                ],
            )

    def _refuse_unknown_classes(self, column: int) -> None:
        name, totals = self.header[column], self.totals[column]
        known = words.CLASSES | words.CASE_KINDS | words.NEGATIVE
        odd = [
            v
            for v in totals
            if not (
                known.occur_in(v) or words.disease_in(v) or words.is_unknown(v) or words.is_total(v)
            )
        ]
        settled = self._adds_all or fold(name) in self._sifted
        if odd and 1 < len(totals) <= _MOST_LISTED and not settled:
            doubt = "one of these" if odd[1:] else f"'{shorten(odd[0])}'"
            dropping = [
                self.origin.choice("all but these", **selecting(self.origin, name, v, "where_not"))
                for v in (sorted(odd, reverse=True) if len(totals) > 2 else ())
            ]
            raise Question(
                f"{self.origin.source}, column '{shorten(name)}': it classifies the cases as "
                f"{listing(totals)}, and {doubt} may mean discarded.",
                [*dropping, *choices_among(totals, partial(selecting, self.origin, name))],
            )

    def note_ruled_out(self, *, in_total: bool) -> None:
        for (column, text), cases in self.left_out.items():
            said, heading = shorten(words.discreet(text)), shorten(self.header[column])
            detail = f"'{said}' under '{heading}' is ruled out; left out"
            self.origin.ledger.note("not_a_case", detail, cases=cases, change=-cases * in_total)

    def kinds(self) -> str:
        """The columns that have few values, for the record. One may be a family's names."""
        return "; ".join(
            f"'{shorten(self.header[column], 30)}' has {listing(totals, words.discreet)}"
            for column, totals in self.totals.items()
            if 1 < len(totals) <= _MOST_LISTED and not words.names_people(self.header[column])
        )


def screened(table: TextTable, shape: Shape, options: CasesOptions) -> TextTable:
    """A table of counts without its rows that are no cases."""
    if not shape.others:
        return table
    screen = Screen(table, shape.others, options)
    cases = np.nansum(table.parse(shape.counts, rough_number, float), axis=1)
    out = screen.ruled_out(table, cases)
    screen.conclude()
    screen.note_ruled_out(in_total=False)
    return table.keep(~out) if out.any() else table


def listing(totals: Mapping[str, float], show: Callable[[str], str] = str) -> str:
    """Values with their totals, the largest first."""
    ranked = sorted(totals, key=lambda value: -totals[value])
    shown = ", ".join(
        f"'{shorten(show(value), 40)}' ({totals[value]:,.0f})" for value in ranked[:_MOST_LISTED]
    )
    return shown + (f" and {len(ranked) - _MOST_LISTED} more" if ranked[_MOST_LISTED:] else "")


def choices_among(
    totals: Mapping[str, float], settings_for: Callable[[str | list[str]], dict]
) -> list[Choice]:
    """Each of the largest values by itself, and all of them."""
    ranked = sorted(totals, key=lambda value: -totals[value])[:_MOST_LISTED]
    choices = [Choice("cases", settings_for(value), f"{totals[value]:,.0f}") for value in ranked]
    effect = f"{sum(totals.values()):,.0f}, if no case is in two of them"
    everything = settings_for([*totals]) if len(totals) <= 2 * _MOST_LISTED else {"repeated": "sum"}
    return [*choices, Choice("cases", everything, effect)]


def selecting(origin: Origin, name: str, values: str | list[str], key: str = "where") -> dict:
    """A line of the study replaces the one that is there, so it repeats its other rules."""
    rules = origin.options.model_dump(mode="json")[key]
    return {key: {own: rules[own] for own in rules if fold(own) != fold(name)} | {name: values}}


def _discards(text: str, heading: str) -> bool:
    if heading in words.DISCARDED:
        return text in words.YES
    # What is ruled out in a remark, or under a disease's name, may be another disease.
    about_case = heading not in words.ASIDE and not words.disease_in(heading)
    said = words.DISCARDED.occur_in(text) and not _NOT_DISCARDED.search(fold(text))
    return said and about_case


def _doubts(text: str) -> bool:
    said = (words.NEGATIVE | words.DISCARDED).occur_in(text) and len(text.split()) < 4
    first, _, rest = fold(text).partition(" ")
    # As "non-measles".
    denied = first in words.NO and any(rest in names for names in words.DISEASES)
    return denied or (said and not _NOT_DISCARDED.search(fold(text)))


def _confirms(text: str) -> bool:
    return words.CONFIRMED.occur_in(text) and not (words.NO | words.NEGATIVE).occur_in(text)


def _classifies(totals: Mapping[str, float], heading: str) -> bool:
    """Whether a column may say which rows are cases. Under a vaguer heading, only numbers may."""
    about_case = words.STATUS | words.CONFIRMED | words.DISCARDED
    plain = about_case.occur_in(heading) and words.rest_of(heading, about_case) == ""
    return words.CLASSIFICATION.occur_in(heading) or (plain and _are_codes(totals))


def _are_codes(totals: Mapping[str, float]) -> bool:
    return all(is_small_number(value) or words.is_unknown(value) for value in totals)


def _are_diseases(totals: Mapping[str, float], heading: str) -> bool:
    values = [value for value in totals if not (words.is_unknown(value) or words.is_total(value))]
    if words.OTHER_ILLNESS.occur_in(heading) or heading in words.ASIDE:
        return False
    if sum(totals[value] for value in values) < sum(totals.values()) / 2:
        return False
    known = {words.disease_in(value) for value in values} - {""}
    describing = words.CLASSES | words.CASE_KINDS
    unknown = {fold(v) for v in values if not (words.disease_in(v) or describing.occur_in(v))}
    # "Kidney disease" says yes or no, often by 1 and 2. "Disease" alone may number the diseases.
    answers = unknown <= {*(words.YES | words.NO).words} or (
        words.rest_of(heading, words.DISEASE) and _are_codes(totals) and len(values) <= _ANSWERS
    )
    dated = words.DATE.occur_in(heading) or words.PLACE.occur_in(heading)
    headed = words.DISEASE.occur_in(heading) and not dated and not answers
    mostly = sum(totals[v] for v in values if words.disease_in(v)) > sum(totals.values()) / 4
    return len(known) + len(unknown) * (headed or mostly) > 1
