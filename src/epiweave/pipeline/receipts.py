"""The one way to know what is out of date.

Each task that finishes leaves a receipt in the output folder: a key for its settings, source files
and code, and the hash of each result that it read or wrote. It is up to date while all of those
still match. No path outside the folder and no file time takes part.
"""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from operator import attrgetter
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from epiweave.core.digests import digest
from epiweave.core.errors import InputError
from epiweave.store.files import read_json, write_json
from epiweave.store.layout import Layout
from epiweave.store.manifest import file_hash
from epiweave.study import Study

PACKAGE = Path(__file__).parents[1]
# The modules of these have little to do with each other, so each counts alone.
_BY_MODULE = ("steps", "store")
_MENTION = re.compile(rb"(?:from |import |\")epiweave(?:\.| import )(\w+)(?:(?:\.| import )(\w+))?")


@dataclass(frozen=True)
class Task:
    """A step's work on one window. Files are named from the output folder."""

    name: str
    window: int
    key: str
    needs: list[str]
    makes: list[str]

    def is_up_to_date(self, layout: Layout, hash_of: Callable[[Path], str] = file_hash) -> bool:
        try:
            receipt = read_json(layout.receipts / f"{self.name}.json")
            files = self.hashes(layout, self.needs + self.makes, hash_of)
        except (InputError, ValueError):  # A file is missing, or a power cut has torn the receipt.
            return False
        return receipt == {"key": self.key, "files": files}

    def sign(self, layout: Layout, as_read: dict[str, str]) -> None:
        receipt = {"key": self.key, "files": as_read | self.hashes(layout, self.makes)}
        write_json(receipt, layout.receipts / f"{self.name}.json", simulated=False)

    @staticmethod
    def hashes(
        layout: Layout, names: Iterable[str], hash_of: Callable[[Path], str] = file_hash
    ) -> dict[str, str]:
        return {name: hash_of(layout.root / name) for name in names}


def settings_digest(study: Study, keys: Iterable[str]) -> str:
    """Without paths: a source file counts by its content, wherever it lies."""

    def plain(value: Any) -> Any:
        if isinstance(value, BaseModel):
            return {key: plain(each) for key, each in value}
        if isinstance(value, tuple):
            return [plain(each) for each in value]
        return None if isinstance(value, Path) else value

    return digest(study.is_simulated, {key: plain(attrgetter(key)(study)) for key in keys})


@cache
def code_digest(module: str) -> str:
    return digest(_version(), *map(_unit_digest, sorted(units_behind(module))))


def units_behind(module: str) -> set[Path]:
    """Every package that a module names, however indirectly. A package counts whole."""
    reached, waiting = set(), [_unit(*module.split(".")[1:3])]
    while waiting:
        if (unit := waiting.pop()) not in reached:
            reached.add(unit)
            waiting += _named_in(unit)
    return reached


def _unit(package: str, module: str = "") -> Path:
    places = [PACKAGE / package / f"{module}.py"] * (package in _BY_MODULE)
    return next((p for p in [*places, PACKAGE / f"{package}.py"] if p.is_file()), PACKAGE / package)


@cache
def _contents(unit: Path) -> dict[str, bytes]:
    paths = [unit] if unit.is_file() else sorted(unit.rglob("[!.]*"))
    files = (path for path in paths if path.is_file() and path.parent.name != "__pycache__")
    return {path.relative_to(PACKAGE).as_posix(): path.read_bytes() for path in files}


@cache
def _named_in(unit: Path) -> list[Path]:
    code = b"".join(text for name, text in _contents(unit).items() if name.endswith(".py"))
    return [_unit(*map(bytes.decode, names)) for names in set(_MENTION.findall(code))]


@cache
def _unit_digest(unit: Path) -> str:
    return digest(list(_contents(unit)), *_contents(unit).values())


@cache
def _version() -> str:
    return version("epiweave")
