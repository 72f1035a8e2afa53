"""The `diseases` section for an export that holds several."""

import re
from contextlib import suppress
from typing import Any

from epiweave.inputs.questions import Question, SeveralDiseases
from epiweave.inputs.text import words
from epiweave.study.diseases import preset_name
from epiweave.study.several import RESERVED

LONGEST_FOLDER = 40


def diseases_behind(question: Question) -> dict[str, dict[str, Any]]:
    """Each one's keys by its folder, if the question is which disease to read; else nothing."""
    if isinstance(question, SeveralDiseases):
        spellings = {words.fold(value): value for value in question.values}.values()
        selections: dict[str, Any] = {
            value: {"where": {question.column: value}} for value in spellings
        }
    else:  # They may head the columns of counts, or name the sheets.
        offered = [(k, v) for choice in question.choices for k, v in choice.settings.items()]
        selections = {
            v: {k: v} for k, v in offered if k in ("count", "sheet") and isinstance(v, str)
        }
        if len(set(map(words.disease_in, selections)) - {""}) < 2:
            return {}
    diseases: dict[str, dict[str, Any]] = {}
    for name, cases in selections.items():
        keys: dict[str, Any] = {"name": name}
        with suppress(ValueError):
            keys["disease"] = preset_name(words.disease_in(name))
        folder = re.sub(r"\W+", "-", words.fold(name)).strip("-")[:LONGEST_FOLDER]
        if not folder or folder in (*diseases, *RESERVED):
            folder = f"{folder or 'disease'}-{len(diseases) + 1}"
        diseases[folder] = keys | {"cases": cases}
    return diseases
