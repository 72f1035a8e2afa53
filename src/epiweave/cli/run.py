import codecs
import os
from collections.abc import Mapping
from hashlib import sha256
from pathlib import Path
from typing import Any

import click

from epiweave.pipeline.launch import workflow_folder
from epiweave.pipeline.overhead import collect_garbage_rarely
from epiweave.store.files import write_if_changed
from epiweave.study import Study
from epiweave.study.loading import dump_study, load_study, read_settings


def _place_of_study(words: tuple[str, ...]) -> int | None:
    """The first word, or a YAML file that Snakemake's --configfile does not already take."""
    if words and not words[0].startswith("-"):
        return 0
    if any(word.startswith("--configfile") for word in words):
        return None
    places = (
        i for i, word in enumerate(words) if word.endswith((".yaml", ".yml")) and "=" not in word
    )
    return next(places, None)


def _in_utf8(path: Path) -> Path:
    """Snakemake reads no UTF-16, so it gets a copy, where a cluster's jobs find it too."""
    if not path.read_bytes().startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return path
    text = dump_study(load_study(path))
    copy = Path(".snakemake", "studies", f"{sha256(text.encode()).hexdigest()[:16]}.yaml")
    write_if_changed(text, copy)
    return copy


def _respelt(words: tuple[str, ...], settings: Mapping[str, Any]) -> list[str]:
    """With each result's path as the rules spell it, since Snakemake compares paths as text."""
    output = Path(str(settings["output"])) if settings.get("output") else None
    folder = Study.model_construct(name=str(settings.get("name")), output=output).folder
    results = {
        word: (folder / place.relative_to(folder.resolve())).as_posix()
        for word in words
        if Path(word).suffix and Path(word).name != word and not word.startswith("-")
        if "=" not in word and (place := Path(word).resolve()).is_relative_to(folder.resolve())
    }
    if not (results and os.name == "nt"):
        return [results.get(word, word) for word in words]
    # Snakemake would put backslashes into the paths after --forcerun and --until, and match none.
    own = {word: Path(word).as_posix() for word in words if word.startswith(("./", ".\\"))}
    return ["--target-files-omit-workdir-adjustment", *((own | results).get(w, w) for w in words)]


class KeepsDashes(click.Command):
    """click drops `--`, which tells Snakemake where an option's values end and targets begin."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        end = args.index("--") if "--" in args else len(args)
        left_over = super().parse_args(ctx, args[:end])
        ctx.params["words"] += tuple(args[end:])
        return left_over


@click.command("run", KeepsDashes, context_settings={"ignore_unknown_options": True})
@click.argument("words", nargs=-1, type=click.UNPROCESSED, metavar="[STUDY] [SNAKEMAKE OPTIONS]")
@click.option("--cores", "-c", default="all", show_default=True, help="How many jobs run at once.")
@click.option("--profile", help="`slurm`, or the folder of a Snakemake profile.")
def command(words: tuple[str, ...], cores: str, profile: str | None) -> None:
    """Run the whole of STUDY, or else the default, simulated one.

    Other options, such as --dry-run, go to Snakemake. --verbose shows its own messages.
    """
    folder = workflow_folder()
    options = ["--snakefile", str(folder / "Snakefile")]
    if not any(word.startswith("--workflow-profile") for word in words):
        options += ["--workflow-profile", str(folder / "profiles" / "default")]
    study = folder / "config" / "config.yaml"
    if (place := _place_of_study(words)) is not None:
        study, words = Path(words[place]), words[:place] + words[place + 1 :]
    # Snakemake would answer a missing or broken file with a traceback.
    settings = read_settings(study)
    if place is not None:
        options += ["--configfile", str(_in_utf8(study))]
    if profile:
        shipped = folder / "workflow" / "profiles" / profile
        options += ["--profile", str(shipped if shipped.is_dir() else profile)]
    collect_garbage_rarely()
    from snakemake.cli import main as snakemake

    snakemake([*options, "--cores", cores, *_respelt(words, settings)])
