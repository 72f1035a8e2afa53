"""All that a study's files leave open, in one message and not one for each try."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from epiweave.core.errors import InputError
from epiweave.inputs.questions import Choice, NoColumn, Question
from epiweave.study import Study
from epiweave.study.loading import validated

if TYPE_CHECKING:
    from epiweave.inputs.reading import Inputs

_MOST = 10
_ANY_LONG_YEAR = "2020"


def look_ahead(first: Question, study: Study, read: Callable[[Study], "Inputs"]) -> None:
    """Add to a question those that would follow, were each settled by its first line."""
    question = first
    while (answer := _supposed(question)) and len(first.later) < _MOST:
        settings = answer.applied_to(study.model_dump(exclude_unset=True))
        try:
            study = validated(Study, settings, "the study", stored=True)
            first.supposed_panel = read(study).panel
            return
        except Question as later:
            if any(later.problem == asked.problem for asked in (first, *first.later)):
                return
            first.later.append(question := later)
        except InputError:
            return  # which the supposed answer may have caused


def _supposed(question: Question) -> Choice | None:
    if question.open_key == "cases.year" and not question.choices:
        return Choice("cases", {"year": _ANY_LONG_YEAR})
    # Where a column is lacking, all are offered. The first may hold anything, such as names.
    of_counts = any("form" in choice.settings for choice in question.choices)
    blind = isinstance(question, NoColumn) and not of_counts
    return question.choices[0] if question.choices and not blind else None
