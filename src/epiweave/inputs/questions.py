"""A refusal that a line of the study settles. `init` can put it to the user."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import yaml

from epiweave.core.errors import InputError
from epiweave.core.panel import Panel


class Choice(NamedTuple):
    section: str
    """Empty for the study's top level."""
    settings: dict[str, Any]
    effect: str = ""

    @property
    def line(self) -> str:
        """As it stands in the study, with its effect as a comment."""
        flow = yaml.safe_dump(
            self.settings,
            default_flow_style=True,
            allow_unicode=True,
            sort_keys=False,
            width=math.inf,
        )
        return flow.strip()[1:-1] + (f"  # {self.effect}" if self.effect else "")

    def applied_to(self, study: dict[str, Any]) -> dict[str, Any]:
        if not self.section:
            return study | self.settings
        return study | {self.section: study.get(self.section, {}) | self.settings}


class Question(InputError):
    def __init__(self, problem: str, choices: Sequence[Choice] = (), open_key: str = "") -> None:
        """`open_key`, such as `cases.year`, takes other answers than the choices."""
        self.problem, self.choices, self.open_key = problem, list(choices), open_key
        self.later: list[Question] = []
        """Those that would follow, were each settled by its first line."""
        self.supposed_panel: Panel | None = None
        """What would then be read."""
        lines = [problem]
        for section in dict.fromkeys(choice.section for choice in choices):
            own = [choice for choice in choices if choice.section == section]
            keys = dict.fromkeys(f"{section}.{key}".lstrip(".") for c in own for key in c.settings)
            lines.append(
                f"{'Or settle' if lines[1:] else 'Settle'} it by `{'` or `'.join(keys)}`, with "
                f"{'one of these lines' if own[1:] else 'this line'} "
                + (f"under `{section}:` in the study:" if section else "in the study:")
            )
            lines += [f"  {choice.line}" for choice in own]
        super().__init__("\n".join(lines).replace(f"{problem}\n", f"{problem} ", 1))

    def __str__(self) -> str:
        if not self.later:
            return str(self.args[0])
        questions = [f"{n}. {each.args[0]}" for n, each in enumerate((self, *self.later), 1)]
        opening = (
            f"{len(questions)} questions are open. Each supposes the first answer to those before "
            "it. Where two of your lines have one key, write them as one."
        )
        return "\n\n".join([opening, *questions])


class SeveralDiseases(Question):
    """The table of cases has them in one column, which `where` can choose from."""

    def __init__(
        self, problem: str, choices: Sequence[Choice], column: str, values: Sequence[str]
    ) -> None:
        super().__init__(problem, choices)
        self.column, self.values = column, values


class NoColumn(Question):
    """The table of a section of the study lacks a column."""

    def __init__(self, problem: str, choices: Sequence[Choice] = (), section: str = "") -> None:
        super().__init__(problem, choices)
        self.section = section


def placed(error: ValueError, place: str) -> InputError:
    """The fault of a cell, with where it is."""
    if isinstance(error, Question):
        return Question(f"{place}: {error.problem}", error.choices, error.open_key)
    return InputError(f"{place}: {error}")
