"""Write the references of the commands, of Python and of the results' columns, from the code.

python scripts/document_interfaces.py
"""

import inspect
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import click

import epiweave
from epiweave import cli, national
from epiweave.store.layout import Layout, WindowLayout, files_of
from epiweave.study.bounds import describe_bounds

FOLDER = Path(__file__).parents[1] / "docs" / "reference"
MADE = "<!-- Made by scripts/document_interfaces.py. -->\n"
# Of a Run, the rest serves the pipeline's own steps.
RUN_MEMBERS = ["table", "record", "recommendation", "listing", "map", "shapes", "panel", "window"]
RUN_MEMBERS += ["diseases"]


def commands() -> Iterator[str]:
    context = click.Context(cli.main)
    found = {name: cli.main.get_command(context, name) for name in cli.main.list_commands(context)}
    yield f"{MADE}\n# Commands\n"
    for name in cli.FOR_USERS:
        command = found.pop(name)
        assert command
        yield f"## {name}\n\n`epiweave {usage(name, command)}`. {one_line(command.help)}\n"
        options = [each for each in command.params if isinstance(each, click.Option)]
        for option in options:
            yield f"- `{option.opts[0]}`: {one_line(option.help)}"
        yield from [""] if options else []
    yield "## Single steps and tools\n\nEach has its own `--help`.\n"
    for name, command in found.items():
        assert command
        summary = (command.help or "").split("\n\n")[0]
        yield f"- `{usage(name, command)}`: {one_line(summary)}"


def usage(name: str, command: click.Command) -> str:
    """With the arguments and the required options."""
    words = [name]
    for each in command.params:
        if isinstance(each, click.Argument):
            words.append(each.make_metavar(click.Context(command)))
        elif each.required:
            words.append(f"{each.opts[0]} {'N' if 'integer' in each.type.name else 'VALUE'}")
    return " ".join(words)


def python() -> Iterator[str]:
    yield f"{MADE}\n# Python\n\nBad input raises `epiweave.InputError`."
    yield "So does a number outside its range. A study's keys have theirs in the study's reference."
    yield "The [tutorial](../tutorials/python.md) has examples. These names are the public ones."
    yield "Others that a release exported keep working; `aliases.py` says where each has moved.\n"
    names = [name for name in [*epiweave.__all__, "open"] if name != "InputError"]
    things = {name: getattr(epiweave, name) for name in sorted(names, key=str.lower)}
    for name, thing in (things | {"national.run": national.run}).items():
        yield f"## {name}\n"
        if thing not in (epiweave.Run, epiweave.Results):
            yield f"```python\nepiweave.{name}{signature(thing)}\n```\n"
        yield from described(thing)
        if inspect.isclass(thing):
            public = [member for member in vars(thing) if not member.startswith("_")]
            for member in RUN_MEMBERS if thing is epiweave.Run else public:
                value = getattr(thing, member)
                yield f"### `{member}{signature(value) if inspect.isfunction(value) else ''}`\n"
                yield from described(value)


def described(thing: Any) -> Iterator[str]:
    """Its docstring, with a row for each parameter. It is an error if one has none."""
    text = inspect.cleandoc(thing.__doc__)
    about, *rest = re.split(r"\n\n(Args|Returns|Raises):\n", text)
    sections = dict(zip(rest[::2], rest[1::2], strict=True))
    yield prose(about) + "\n"
    entries = re.findall(r"^ {4}(\S.*?): (.*(?:\n {8}.*)*)", sections.pop("Args", ""), re.MULTILINE)
    if entries:
        yield "| Parameter | Meaning |\n|---|---|"
        for names, meaning in entries:
            yield f"| `{names.replace(', ', '`, `')}` | {one_line(meaning)}{ranges(thing, names)} |"
        yield ""
    for heading, body in sections.items():
        yield f"**{heading}** {one_line(body)}\n"
    if callable(thing) and thing not in (epiweave.Run, epiweave.Results):
        told = {name.lstrip("*") for names, _ in entries for name in names.split(", ")}
        if wrong := told ^ (inspect.signature(thing).parameters.keys() - {"self"}):
            raise ValueError(f"The docstring of {thing.__name__} is wrong about {sorted(wrong)}.")


def ranges(thing: Any, names: str) -> str:
    """Those of the parameters that are numbers."""
    parameters = inspect.signature(thing).parameters
    known = (parameters[name] for name in names.split(", ") if name in parameters)
    bounds = {each.name: describe_bounds(each.annotation) for each in known}
    return "".join(f" Range of `{name}`: {text}." for name, text in bounds.items() if text)


def signature(thing: Any) -> str:
    whole = inspect.signature(thing)
    bare = [
        each.replace(annotation=each.empty)
        for each in whole.parameters.values()
        if each.name != "self"
    ]
    return str(inspect.Signature(bare))


def prose(text: str) -> str:
    """Each paragraph on one line, but for an indented formula, which keeps its lines."""
    parts = re.split(r"\n\n", text)
    return "\n\n".join(part.rstrip() if part.startswith(" ") else one_line(part) for part in parts)


def one_line(text: str | None) -> str:
    return " ".join((text or "").split())


def columns() -> Iterator[str]:
    yield f"{MADE}\n# Columns\n\n[Result files](results.md) says what they mean."
    yield "One in brackets is not in every study. The name is for `Run.table`.\n"
    yield "| File | Name | Columns |\n|---|---|---|"
    for folder, layout in ("", Layout), ("windows/NN/", WindowLayout):
        for name, file in files_of(layout).items():
            shown = [each if each in file.required else f"[{each}]" for each in file.columns]
            if shown:
                yield f"| `{folder}{file.path}` | {'' if folder else name} | {', '.join(shown)} |"


def pages() -> dict[Path, str]:
    made = {"commands.md": commands(), "python.md": python(), "columns.md": columns()}
    return {FOLDER / name: "\n".join(lines).rstrip() + "\n" for name, lines in made.items()}


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8")
