"""The `diseases` section for an export that holds several."""

import re
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from epiweave.inputs.questions import Question, SeveralDiseases
from epiweave.inputs.text import words
from epiweave.inputs.text.numbers import is_number
from epiweave.inputs.text.table import TextTable
from epiweave.study.diseases import preset_name
from epiweave.study.several import MOST_DISEASES, RESERVED

LONGEST_FOLDER = 40
ANY_CASE = ("ebola", "yellow fever")  # One case of these is an alert.


def diseases_behind(question: Question) -> dict[str, dict[str, Any]]:
    """Each one's keys by its folder, if the question is which disease to read; else nothing."""
    if isinstance(question, SeveralDiseases):
        return _by_column(question.column, question.values)
    # They may head the columns of counts, or name the sheets.
    offered = [(k, v) for choice in question.choices for k, v in choice.settings.items()]
    selections = {v: {k: v} for k, v in offered if k in ("count", "sheet") and isinstance(v, str)}
    return _as_section(selections) if _name_several(selections) else {}


def diseases_in(head: TextTable) -> dict[str, dict[str, Any]]:
    """The same from a table's first rows, which may have been read as one disease."""
    named = [column for column in head.columns if words.disease_in(head.header[column])]
    if _name_several(head.header[column] for column in named):
        counts = [
            head.header[c] for c in head.columns if c >= named[0] and head.holds(c, is_number)
        ]
        return _as_section({name: {"count": name} for name in counts if not words.is_total(name)})
    for column in head.columns:
        values = [
            v for v in head.distinct(column)[0] if not (words.is_unknown(v) or words.is_total(v))
        ]
        if len(values) <= MOST_DISEASES and _name_several(values):
            return _by_column(head.header[column], values)
    return {}


def _name_several(texts: Iterable[str]) -> bool:
    return len(set(map(words.disease_in, texts)) - {""}) > 1


def _by_column(heading: str, values: Iterable[str]) -> dict[str, dict[str, Any]]:
    spellings = {words.fold(value): value for value in values}.values()
    return _as_section({value: {"where": {heading: value}} for value in spellings})


def _as_section(selections: dict[str, Any]) -> dict[str, dict[str, Any]]:
    diseases: dict[str, dict[str, Any]] = {}
    for name, cases in selections.items():
        keys: dict[str, Any] = {"name": name}
        with suppress(ValueError):
            keys["disease"] = preset_name(words.disease_in(name))
        if keys.get("disease") in ANY_CASE:
            keys["signals"] = {"method": "threshold"}
        folder = re.sub(r"\W+", "-", words.fold(name)).strip("-")[:LONGEST_FOLDER]
        if not folder or folder in (*diseases, *RESERVED):
            folder = f"{folder or 'disease'}-{len(diseases) + 1}"
        diseases[folder] = keys | {"cases": cases}
    return diseases
