"""The command line. A command parses and prints, and no more."""

import os
import sys
from collections.abc import Iterable, Sequence
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules
from typing import Any

import click

from epiweave.core.errors import InputError
from epiweave.core.terminal import plain_text, printable

FOR_USERS = [
    "example",
    "init",
    "check",
    "signals",
    "recommend",
    "run",
    "budget",
    "map",
    "explain",
    "audit",
    "backtest",
    "national",
    "fair-test",
    "reproduce",
]
# Each of these modules has one `command`, and is imported only when that is called.
_MODULES = [module.name for module in iter_modules(__path__) if module.name != "steps"]
# The commands that are a step and nothing more, each with its option for a window.
STEPS = {
    "countries": ("national:fit_countries", None),
    "diagnose": ("fits:diagnose_fit", "--window"),
    "doubt": ("priorities:assess_doubt", "--window"),
    "download": ("sources:download", None),
    "figures": ("handouts:draw_figures", None),
    "fit": ("fits:fit_window", "--window"),
    "forecast": ("forecast:forecast_cases", None),
    "keep": ("provenance:keep_priorities", None),
    "last_fit": ("networks:follow_last_fit", "--window"),
    "manifest": ("provenance:write_manifest", None),
    "network": ("networks:analyse_network", "--window"),
    "priority": ("priorities:list_priorities", "--window"),
    "read": ("sources:read_inputs", None),
    "simulate": ("sources:simulate_epidemic", None),
    "strategies": ("priorities:compare_strategies", "--window"),
    "topology": ("networks:gather_topology", "--windows"),
}
# These hand the real streams on: to the progress bars, and to each job's log.
_OWN_STREAMS = ("run", "signals", "worker")
COMMANDS = sorted([*_MODULES, *STEPS])


class Commands(click.Group):
    def main(self, args: Sequence[str] | None = None, *rest: Any, **options: Any) -> Any:
        """On Windows click would fill in `*` and `%NAME%`, and no quotes could stop it."""
        if args is None and os.name == "nt":
            args = list(map(os.path.expanduser, sys.argv[1:]))
        return super().main(args, *rest, **options)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return [name.replace("_", "-") for name in COMMANDS]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        name = cmd_name.replace("-", "_")
        if name in STEPS:
            return import_module(f"{__name__}.steps").command_for(cmd_name, *STEPS[name])
        return import_module(f"{__name__}.{name}").command if name in _MODULES else None

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """Only the commands: the usage line has the options, so that all fits on a screen."""
        commands = [(name, self.get_command(ctx, name)) for name in FOR_USERS]
        with formatter.section("Commands"):
            formatter.write_dl([(n, c.get_short_help_str(66)) for n, c in commands if c])
        with formatter.section("Single steps of a run (every command has its own --help)"):
            formatter.write_text(
                ", ".join(n for n in self.list_commands(ctx) if n not in FOR_USERS)
            )

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except (InputError, OSError) as error:
            raise click.ClickException(printable(str(error))) from None


@click.group(cls=Commands, options_metavar="[--version] [--help]")
@click.version_option(package_name="epiweave")
@click.pass_context
def main(context: click.Context) -> None:
    """From case counts to a priority map. Start with `init`, `check` and `run`."""
    if context.invoked_subcommand not in _OWN_STREAMS:
        context.with_resource(plain_text())


def say(lines: Iterable[str] | None) -> None:
    for line in lines or ():
        click.echo(line)


def _load(_context: click.Context, _parameter: click.Parameter, path: Path) -> Any:
    from epiweave.study import load_study

    return load_study(path)


def _load_one(context: click.Context, parameter: click.Parameter, path: Path) -> Any:
    study = _load(context, parameter, path)
    if study.diseases and context.info_name != "download":
        own = study.folder / next(iter(study.diseases)) / "study.resolved.yaml"
        raise InputError(
            f"{path} has several diseases, and this command takes one. After a run, give that "
            f"disease's own study, such as {own}."
        )
    return study


any_study_argument = click.argument("study", type=click.Path(path_type=Path), callback=_load)
study_argument = click.argument("study", type=click.Path(path_type=Path), callback=_load_one)
window_option = click.option(
    "--window", type=click.IntRange(min=1), required=True, help="The window's number, from 1."
)
