"""The `diseases` section: each disease is a whole study, made of the shared keys and its own."""

from contextlib import suppress
from pathlib import Path
from typing import Any

from epiweave.study.diseases import preset_name
from epiweave.study.section import overlay

MOST_DISEASES = 200
# The study of several diseases keeps these keys. All others pass to its diseases alone.
KEPT = ("name", "output", "simulated", "report")
# What lies beside the diseases' folders.
RESERVED = ("index.html", "bulletin.docx", "study.resolved.yaml", "logs", "benchmarks", "history")


def with_whole_diseases(settings: dict[str, Any], *, stored: bool) -> dict[str, Any]:
    """A study's keys, with all that holds for each of its diseases under that one's name.

    Args:
        settings: As the study file has them.
        stored: Whether they come from a folder of results, which may have been moved.
    """
    given = settings["diseases"]
    if isinstance(given, list) and all(isinstance(name, str) for name in given):
        given = dict.fromkeys(given)
    if not isinstance(given, dict) or not all(isinstance(v, dict | None) for v in given.values()):
        raise ValueError("'diseases' needs the keys of each, as in `{measles: {cases: {path: X}}}`")
    own = {str(name): keys or {} for name, keys in given.items()}
    _check_names(list(own))
    shared = {key: settings[key] for key in settings.keys() - {"name", "output", "diseases"}}
    folder = Path(str(settings.get("output") or f"results/{settings.get('name')}"))
    diseases = {}
    for name, keys in own.items():
        if keys.get("diseases") or keys.get("countries"):
            raise ValueError(f"'diseases.{name}' cannot have 'diseases' or 'countries'. Remove it")
        if not stored and Path(str(keys.get("output") or folder / name)) != folder / name:
            raise ValueError(f"'diseases.{name}' goes to {folder / name}. Remove its 'output'")
        whole = overlay(_shared_with(keys, shared, list(own.values())), keys)
        diseases[name] = _with_defaults(name, whole) | {"output": folder / name}
    return {key: settings[key] for key in KEPT if key in settings} | {"diseases": diseases}


def _check_names(names: list[str]) -> None:
    if len(names) > MOST_DISEASES:
        raise ValueError(f"'diseases' has {len(names):,}; the limit is {MOST_DISEASES}")
    taken = set(RESERVED)
    for name in names:
        is_plain = name.isprintable() and name == name.strip() and not set(name) & set("/\\")
        if not is_plain or name[:1] in ("", ".") or name.casefold() in taken:
            raise ValueError(
                f"under 'diseases', '{name}' cannot be the name of a folder of its own. Choose "
                "another, and give the one to show as its `name`"
            )
        taken.add(name.casefold())


def _shared_with(keys: dict, shared: dict[str, Any], everyone: list[dict]) -> dict[str, Any]:
    """Diseases without a dial or a threshold of their own divide the unit's capacity equally."""

    def has_dial(own: dict) -> bool:
        signals = own.get("signals")
        signals = signals if isinstance(signals, dict) else {}
        return bool({"share", "capacity"} & set(signals)) or signals.get("method") == "threshold"

    if not isinstance(signals := shared.get("signals"), dict):
        return shared
    if has_dial(keys):
        return shared | {"signals": signals | {"share": None, "capacity": None}}
    if isinstance(capacity := signals.get("capacity"), int | float):
        sharing = sum(not has_dial(own) for own in everyone)
        return shared | {"signals": signals | {"capacity": capacity / sharing}}
    return shared


def _with_defaults(name: str, keys: dict[str, Any]) -> dict[str, Any]:
    """Its name chooses its preset. With none, no vaccine is taken for granted."""
    defaults: dict[str, Any] = {"name": name}
    with suppress(ValueError):
        defaults["disease"] = preset_name(name)
    budget = keys.get("budget")
    names_a_vaccine = isinstance(budget, dict) and bool({"doses", "vaccination"} & set(budget))
    if not ((defaults | keys).get("disease") or names_a_vaccine):
        defaults["budget"] = {"measure": "neutral"}
    if keys.get("cases"):
        defaults["cases"] = {"whole_period": True}
    return overlay(defaults, keys)
