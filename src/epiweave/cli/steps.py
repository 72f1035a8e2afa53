"""Any step as a command."""

from collections.abc import Callable
from pkgutil import resolve_name

import click

from epiweave.cli import say, study_argument, window_option
from epiweave.pipeline.stamps import distrust_results
from epiweave.store.layout import Layout, files_of
from epiweave.store.open_files import refuse_open
from epiweave.study import Study

_OPTIONS = {
    None: lambda command: command,
    "--window": window_option,
    "--windows": click.option(
        "--windows", "window", type=click.IntRange(min=1), required=True, help="How many there are."
    ),
}


def command_for(name: str, address: str, option: str | None) -> click.Command:
    step = resolve_name(f"epiweave.steps.{address}")

    @click.command(name, help=step.__doc__)
    @study_argument
    @_OPTIONS[option]
    def command(study: Study, **arguments: int) -> None:
        say(by_hand(step, study, **arguments))

    return command


def by_hand(step: Callable[..., list[str] | None], study: Study, **arguments: int) -> list[str]:
    """Do a step on the output folder as it is. Snakemake cannot know what that leaves stale."""
    layout = Layout(study.folder)
    if step.__name__ != "download":  # It alone writes no result.
        # No rule says which files the step writes, and it must not stop halfway through a set.
        refuse_open(layout.locate(file) for file in files_of(Layout).values())
        distrust_results(layout)
    return step(study, layout, layout, **arguments) or []
