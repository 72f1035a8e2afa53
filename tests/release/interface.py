"""Describe what a release offers: its commands, study keys, Python names and result files.

    python tests/release/interface.py OUTPUT > tests/release/COMMIT.json

Run that with the released commit installed, on an output folder that it wrote.
"""

import csv
import gzip
import inspect
import json
import re
import sys
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules
from typing import get_args

import click
from pydantic import BaseModel

import epiweave
from epiweave.cli import main
from epiweave.study import Study

# What the docs show, beside what the packages export.
DOCUMENTED = (
    "epiweave.national.series.Series",
    "epiweave.national.series.Unsuited",
    "epiweave.simulation.interventions.immunise",
    "epiweave.simulation.interventions.restrict",
    "epiweave.store.simulation.read_outline",
    "epiweave.store.simulation.read_schedule",
    "epiweave.cli.main",
    "epiweave.model.warm_up",
    # What those take or return.
    "epiweave.forecast.quantiles.Forecast",
    "epiweave.inputs.panel.Panel",
    "epiweave.national.result.Result",
    "epiweave.store.layout.Layout",
    "epiweave.store.results.Results",
    "epiweave.open",
    "epiweave.calendars.Calendar",
    "epiweave.notices.Notice",
    "epiweave.nowcast.tables.Nowcast",
    "epiweave.panel.Panel",
    "epiweave.store.priority.Advice",
    "epiweave.store.priority.Listing",
)
# Of a run's window, the docs show these alone.
WINDOW = ("fit", "ranking", "edges", "communities", "transmission", "graph", "results")


def commands():
    context = click.Context(main)
    return {
        name: [_option(each) for each in main.get_command(context, name).params]
        for name in main.list_commands(context)
    }


def _option(parameter):
    return {
        "flags": parameter.opts if isinstance(parameter, click.Option) else ["ARGUMENT"],
        "required": parameter.required,
        "choices": list(getattr(parameter.type, "choices", ())),
    }


def study_keys(section=Study, prefix=""):
    """Each key with its default."""
    keys = {}
    for name, field in section.model_fields.items():
        inner = [kind for kind in _kinds(field.annotation) if issubclass(kind, BaseModel)]
        for kind in inner:
            keys |= study_keys(kind, f"{prefix}{name}.")
        if not inner:
            keys[prefix + name] = "required" if field.is_required() else repr(field.default)
    return keys


def _kinds(annotation):
    own = [annotation] if inspect.isclass(annotation) and not get_args(annotation) else []
    return own + [kind for each in get_args(annotation) for kind in _kinds(each)]


def exported():
    packages = [f"epiweave.{each.name}" for each in iter_modules(epiweave.__path__) if each.ispkg]
    return [
        f"{package}.{name}"
        for package in ["epiweave", *packages]
        for name in getattr(import_module(package), "__all__", ())
    ]


def signatures(dotted):
    """The parameters of a function, or of a class and of each of its public members."""
    module, _, name = dotted.rpartition(".")
    thing = getattr(import_module(module), name)
    found = {dotted: _parameters(thing)}
    if inspect.isclass(thing):
        for owner in (each for each in thing.__mro__ if each.__module__.startswith("epiweave")):
            for member in (m for m in vars(owner) if not m.startswith(("_", "model_"))):
                found[f"{dotted}.{member}"] = _parameters(getattr(thing, member))
    return found


def window_members():
    window = import_module("epiweave.store.window").Window
    return {member: _parameters(getattr(window, member)) for member in WINDOW}


def layout_names():
    """The names that `Run.table` and `Run.record` take, each with its path."""
    layout = import_module("epiweave.store.layout").Layout(Path())
    paths = {name: getattr(layout, name) for name in dir(layout) if not name.startswith("_")}
    named = {name: path.as_posix() for name, path in paths.items() if isinstance(path, Path)}
    return {name: path for name, path in named.items() if not path.startswith(".")}


def rule_names(root):
    rules = "".join(path.read_text() for path in sorted(root.glob("workflow/rules/*.smk")))
    return re.findall(r"^(?:use rule \w+ as|rule|checkpoint) (\w+)", rules, flags=re.MULTILINE)


def _parameters(thing):
    if isinstance(thing, click.Command) or not callable(thing):
        return []
    if inspect.isclass(thing) and issubclass(thing, Exception):
        return []
    return [
        [each.name, each.kind.name, each.default is not each.empty]
        for each in inspect.signature(thing).parameters.values()
    ]


def result_files(folder):
    """Each file's columns or keys. Files that differ only by a window or a day count as one."""
    found = {}
    for path in sorted(folder.rglob("*")):
        name = path.relative_to(folder).as_posix()
        if path.is_file() and not name.startswith((".", "logs/", "benchmarks/")):
            name = re.sub(r"^(windows|history)/\d[^/]*/", r"\1/*/", name)
            found[name] = list(dict.fromkeys([*found.get(name, []), *_fields(path)]))
    return found


def _fields(path):
    if path.name.startswith("counts.csv"):
        return ["date"]
    if path.name.endswith((".csv", ".csv.gz")):
        with (gzip.open if path.suffix == ".gz" else open)(path, "rt", encoding="utf-8") as file:
            return next(csv.reader(file))
    if path.suffix in (".json", ".geojson"):
        record = json.loads(path.read_bytes())
        return list(record["features"][0]["properties"] if "features" in record else record)
    return []


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    # Neither of these two could be asked for by its name.
    rules = [
        n for n in rule_names(Path(epiweave.__file__).parents[2]) if n not in ("step", "result")
    ]
    manifest = json.loads((folder / "manifest.json").read_text())
    parts = {
        "commands": commands(),
        "study_keys": study_keys(),
        "python": {
            k: v for name in (*exported(), *DOCUMENTED) for k, v in signatures(name).items()
        },
        "window": window_members(),
        "layout": layout_names(),
        "rules": {"names": rules},
        "targets": {"files": [*manifest["files"], "manifest.json"]},
        "files": result_files(folder),
    }
    lines = (
        f' "{part}": {{\n'
        + ",\n".join(f"  {json.dumps(key)}: {json.dumps(each)}" for key, each in items.items())
        + "\n }"
        for part, items in parts.items()
    )
    print("{\n" + ",\n".join(lines) + "\n}")
