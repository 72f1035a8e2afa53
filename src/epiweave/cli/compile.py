from importlib import import_module

import click


@click.command("compile")
def command() -> None:
    """Compile and cache the kernels once, so that parallel jobs need not each do it."""
    for package in ("model", "network", "control", "national"):
        import_module(f"epiweave.{package}").warm_up()
