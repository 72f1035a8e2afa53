import os
import re
import sys
import textwrap
from collections.abc import Sequence
from contextlib import suppress
from itertools import groupby
from pathlib import Path
from typing import Any

import click
import yaml

from epiweave.core.errors import InputError
from epiweave.inputs.check.summary import summarise
from epiweave.inputs.diseases import diseases_behind, diseases_in
from epiweave.inputs.layout.several import open_cases
from epiweave.inputs.quality import Ledger
from epiweave.inputs.questions import Choice, NoColumn, Question
from epiweave.inputs.text import words
from epiweave.inputs.text.table import Origin
from epiweave.model.suggestions import Suggestion, suggestions_for
from epiweave.store.files import replacing
from epiweave.store.sources import inputs_of
from epiweave.study import Study
from epiweave.study.case_files import files_at
from epiweave.study.diseases import DISEASES, preset_name
from epiweave.study.loading import load_study, validate_study
from epiweave.study.section import overlay

_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)
_HEADING = """\
# Written by `epiweave init`. Each key but the paths is a guess: correct what is wrong.
# `epiweave check` on this file says what is read; docs/reference/inputs.md lists the other keys.
"""
_NEUTRAL = Suggestion(
    "budget",
    "measure",
    "neutral",
    "The disease is not known, so no cases are claimed as averted. Set `vaccination` or "
    "`restriction`; or remove this and name the `disease`.",
)
_BLAND = words.BLAND | words.COUNT | words.NEW | words.WEEK | words.PLACE | words.DATE


@click.command("init")
@click.argument("cases", type=click.Path(path_type=Path))
@click.argument("localities", type=_FILE)
@click.option("--population", type=_FILE, help="A table of populations, if LOCALITIES has none.")
@click.option("--group", help="The column of age groups, in CASES and in --population.")
@click.option("--contacts", type=_FILE, help="The age groups' contact matrix.")
@click.option(
    "--name", help="The study's name; that of CASES, its disease or its folder if not given."
)
@click.option("--disease", help="A preset, such as cholera; guessed from the files if not given.")
@click.option("--diseases", "watches_all", is_flag=True, help="Watch every disease in CASES.")
@click.option(
    "--output",
    "-o",
    type=click.Path(dir_okay=False, path_type=Path),
    default="study.yaml",
    show_default=True,
    help="The study file to write. It must not exist.",
)
def command(
    cases: Path,
    localities: Path,
    population: Path | None,
    group: str | None,
    contacts: Path | None,
    name: str | None,
    output: Path,
    disease: str | None = None,
    watches_all: bool = False,
) -> None:
    """Write a study file for CASES and LOCALITIES, from guesses.

    CASES is a file, a folder of files, or a pattern in quotes such as "week_*.csv".
    A long series gets seasons, a sliding window and only its latest windows.
    On a terminal it asks what the files leave open, and writes the answers into the study.
    """
    if output.exists():
        raise InputError(f"{output} exists. Remove it, or name another file with --output.")
    if not any(file.is_file() for file in files_at(cases)):
        raise InputError(f"'{cases}' does not exist, or holds no table. Correct the path.")
    files = {
        "cases": cases,
        "localities": localities,
        "population": population,
        "contacts": contacts,
    }
    settings: dict[str, Any] = {"name": name or _name_for(cases, localities)}
    if disease:
        settings["disease"] = disease
    for section, path in files.items():
        if path:
            settings[section] = {"path": _as_seen_from(output.resolve().parent, path.resolve())}
    if group and not (population and contacts):
        raise InputError("--group needs --population, with the same column, and --contacts.")
    for section in ("cases", "population") if group else ():
        settings[section]["group"] = group
    output.parent.mkdir(parents=True, exist_ok=True)
    while True:
        study, ledger = validate_study(_with_first_disease(settings), output), Ledger()
        try:
            panel = inputs_of(study, ledger).panel
            if not watches_all or "diseases" in settings:
                break
            raise Question(
                f"{cases}: only one disease was found. Leave --diseases out, or write "
                "`diseases` into the study."
            )
        except InputError as fault:
            if isinstance(fault, Question) and (
                answer := _answer(fault, study, watches_all and "diseases" not in settings)
            ):
                settings = answer.applied_to(settings)
                continue
            # How long the series is seldom hangs on the answer.
            likely = fault.supposed_panel if isinstance(fault, Question) else None
            suggestions = [
                *(suggestions_for(likely) if likely else ()),
                *_choose_measure(settings, ""),
            ]
            _write(settings, ledger, output, suggestions, str(fault))
            swapped = isinstance(fault, NoColumn) and fault.section == "localities"
            order = "\nOr are the files swapped? The cases come first." if swapped else ""
            if isinstance(fault, Question) and diseases_behind(fault):
                order = (
                    "\nOr watch each disease: remove the study, and run this again with --diseases."
                )
            again = "" if likely else " The settings for a long series are not in it yet."
            raise InputError(
                f"{fault}{order}\nWrote {output} with the guesses so far. Settle this, and then "
                f"run `epiweave check {output}`.{again}"
            ) from None
    in_file = ledger.disease or words.disease_in(str(settings["cases"].get("where", "")))
    in_file = "" if (diseases := settings.get("diseases")) else in_file
    settings["name"] = name or _name_for(cases, localities, in_file)
    suggestions = [*suggestions_for(panel), *_choose_measure(settings, in_file)]
    _write(settings, ledger, output, suggestions)
    first = next(iter(load_study(output).each_disease.values()))
    if diseases:
        click.echo(f"Diseases: {', '.join(diseases)}. This is what is read of {first.name}:\n")
    click.echo("\n".join(summarise(panel, ledger, first.windows)))
    click.echo("\nSettings")
    for each in suggestions:
        click.echo(
            textwrap.indent(textwrap.fill(f"{each.section}.{each.key}: {each.reason}", 96), "  ")
        )
    then = f"Check each disease with `epiweave check {output}`, and run" if diseases else "Run"
    click.echo(f"\nWrote {output}. {then} it with `epiweave run {output}`.")


def _with_first_disease(settings: dict[str, Any]) -> dict[str, Any]:
    """The guesses are made on that one, which in a column of diseases has the most cases."""
    first: dict[str, Any] = next(iter(settings.get("diseases", {}).values()), {"cases": {}})
    shared = {key: value for key, value in settings.items() if key != "diseases"}
    return overlay(shared, {"cases": first["cases"]})


def _choose_measure(settings: dict[str, Any], in_file: str) -> list[Suggestion]:
    """Name the disease in `settings`, if it has a preset; and give that preset's keys."""
    if "diseases" in settings:  # Each has its own preset, or is neutral.
        return []
    try:
        name = preset_name(settings.get("disease") or in_file or words.disease_in(settings["name"]))
    except ValueError:
        return [_NEUTRAL]
    settings["disease"] = name
    reasons = {
        "measure": f"What is usual against {name}: {DISEASES[name].source}.",
        "neutral": "Its name in the hand-outs. Add `effect: 0.3` if it averts 30% of the cases.",
        "lead_days": "From the last count to the start. Or give its day, as `starts`.",
        "lasts_days": "For how long its effect is counted.",
    }
    return [
        Suggestion("budget", key, value, reasons[key])
        for key, value in DISEASES[name].budget.items()
    ]


def _as_seen_from(folder: Path, path: Path) -> str:
    """With slashes that any system reads. On Windows, no relative path leads to another drive."""
    return (Path(os.path.relpath(path, folder)) if path.drive == folder.drive else path).as_posix()


def on_terminal() -> bool:
    return sys.stdin.isatty() and sys.stdout.isatty()


def _answer(question: Question, study: Study, watches_all: bool) -> Choice | None:
    diseases = diseases_behind(question)
    if watches_all and not diseases and study.cases:
        with suppress(InputError):
            origin = Origin("cases", "cases", study.cases, Ledger())
            diseases = diseases_in(open_cases(study.cases, origin, lambda _: False).head)
    several = Choice("", {"diseases": diseases}) if diseases else None
    if several and watches_all:
        return several
    return _ask(question, several) if on_terminal() else None


def _ask(question: Question, several: Choice | None) -> Choice | None:
    """None if the user would rather mend the file, or there is nothing to choose from."""
    if not question.choices and not question.open_key:
        return None
    click.echo(f"\n{question.problem}")
    if question.open_key:
        section, key = question.open_key.split(".")
        answer = click.prompt(f"The {key}, or nothing to stop", "", show_default=False).strip()
        return Choice(section, {key: answer}) if answer else None
    for number, choice in enumerate(question.choices, 1):
        click.echo(f"  {number}. {choice.line}")
    choices = [*question.choices, *([several] if several else [])]
    if several:
        click.echo(f"  {len(choices)}. diseases: each by itself, in one study")
    number = click.prompt("Which is right? 0 stops", type=click.IntRange(0, len(choices)))
    return choices[number - 1] if number else None


def _name_for(cases: Path, localities: Path, disease: str = "") -> str:
    """The first of these that says something: the file, the disease, a folder, the map."""

    def is_telling(name: str) -> bool:
        parts = re.findall(r"[^\W\d_]{3,}", name)
        is_usable = name.isprintable() and not name.startswith("tmp")
        return is_usable and any(part not in _BLAND for part in parts)

    own, map_name = (path.name.lstrip(".").split(".")[0] for path in (cases, localities))
    folders = [folder.name for folder in cases.resolve().parents[:2] if folder != Path.home()]
    return next(filter(is_telling, [own, disease, *folders, map_name]), "study")[:200]


def _write(
    settings: dict[str, Any],
    ledger: Ledger,
    path: Path,
    suggestions: Sequence[Suggestion],
    question: str = "",
) -> None:
    guessed = {
        key: settings[key] | guesses | settings[key] for key, guesses in ledger.detected.items()
    }
    for own in settings.get("diseases", {}).values():
        for key in own["cases"].keys() - settings["cases"].keys():
            guessed.get("cases", {}).pop(key, None)
    text = _HEADING + yaml.safe_dump(settings | guessed, sort_keys=False, allow_unicode=True)
    for section, own in groupby(suggestions, lambda each: each.section):
        text += f"\n{section}:\n"
        for each in own:
            text += textwrap.indent(textwrap.fill(each.reason, 96), "  # ") + "\n"
            line = yaml.safe_dump({each.key: each.value}, default_flow_style=True, sort_keys=False)
            text += f"  {line.strip()[1:-1]}\n"
    if question:
        text += "\n"
        for line in f"Still to settle: {question}".splitlines():
            # A line to be copied stays whole.
            parts = (
                [line] if line.startswith(" ") else textwrap.wrap(line, 98, break_long_words=False)
            )
            text += "".join(f"# {part}\n" for part in parts)
    with replacing(path) as partial:
        partial.write_text(text, encoding="utf-8")
