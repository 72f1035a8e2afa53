"""The command line: one subcommand a rule. Each reads files, calls the library, writes files."""

from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules
from typing import Any

import click

from epiweave.errors import InputError

# Each module here has one `command`. It is imported only when it is called, because start-up
# decides the run time of a study with many windows.
COMMANDS = [module.name for module in iter_modules(__path__) if not module.name.startswith("_")]

FOR_USERS = [
    "init",
    "check",
    "run",
    "budget",
    "explain",
    "audit",
    "backtest",
    "fair-test",
    "reproduce",
]


class Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return [name.replace("_", "-") for name in COMMANDS]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        name = cmd_name.replace("-", "_")
        return import_module(f"{__name__}.{name}").command if name in COMMANDS else None

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        steps = [name for name in self.list_commands(ctx) if name not in FOR_USERS]
        for title, names in (("Commands", FOR_USERS), ("Single steps, which `run` calls", steps)):
            commands = [(name, self.get_command(ctx, name)) for name in names]
            with formatter.section(title):
                formatter.write_dl([(n, c.get_short_help_str(66)) for n, c in commands if c])

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except (InputError, OSError) as error:
            raise click.ClickException(str(error)) from None


@click.group(cls=Commands)
@click.version_option(package_name="epiweave")
def main() -> None:
    """From case counts to a priority map. Start with `init`, `check` and `run`."""


def _load(_context: click.Context, _parameter: click.Parameter, path: Path) -> Any:
    from epiweave.study import load_study

    return load_study(path)


study_argument = click.argument("study", type=click.Path(path_type=Path), callback=_load)
window_option = click.option(
    "--window", type=click.IntRange(min=1), required=True, help="The window's number, from 1."
)
