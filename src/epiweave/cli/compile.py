from importlib import import_module

import click

PACKAGES = ("model", "network", "control", "national")


@click.command("compile")
@click.argument("packages", nargs=-1, type=click.Choice(PACKAGES))
def command(packages: tuple[str, ...]) -> None:
    """Compile and cache the kernels once, so that parallel jobs need not each do it."""
    for package in packages or PACKAGES:
        import_module(f"epiweave.{package}").warm_up()
