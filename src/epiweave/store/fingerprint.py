"""A run's fingerprint: a short hash of its counts, its settings and its recommendation.

All three are there before any hand-out is drawn, so the first map carries the same one as the last
page. No path, time or earlier run takes part, so a refresh has that of a fresh run.
"""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from epiweave.store.files import file_hash
from epiweave.store.layout import Layout
from epiweave.study import Study

# How files are read counts by what was read. Events, the report and the hub only change the look.
_READING = {"cases", "localities", "population", "mapping", "links", "covariates", "contacts"}
_LEFT_OUT = _READING | {"output", "downloads", "events", "report", "hub", "diseases"}
FINGERPRINTED = tuple(key for key in Study.model_fields if key not in _LEFT_OUT)
_FILES = [
    Layout.contacts,
    Layout.counts,
    Layout.covariates,
    Layout.group_counts,
    Layout.links,
    Layout.localities,
    Layout.shapes,
    Layout.census,
    Layout.revisions,
    Layout.silences,
    Layout.recommended_table,
]


@dataclass(frozen=True)
class Fingerprint:
    made_from: Mapping[str, Any]

    def __str__(self) -> str:
        digits = hash_of(self.made_from)
        return "-".join(digits[start : start + 4] for start in range(0, 16, 4))

    @property
    def record(self) -> dict[str, Any]:
        """The content of fingerprint.json."""
        return {"fingerprint": str(self), "made_from": self.made_from}


def fingerprint_of(study: Study, layout: Layout) -> Fingerprint:
    paths = {file.path: layout.locate(file) for file in _FILES}
    # Some inputs are optional, and single steps may come before the recommendation.
    files = {name: file_hash(path) for name, path in paths.items() if path.is_file()}
    settings = _without_paths(study, study.model_dump(mode="json", include=set(FINGERPRINTED)))
    return Fingerprint({"epiweave": version("epiweave"), "settings": settings, "files": files})


def hash_of(record: Mapping[str, Any]) -> str:
    return hashlib.sha256(json.dumps(record, sort_keys=True).encode()).hexdigest()


def _without_paths(section: BaseModel, plain: dict[str, Any]) -> dict[str, Any]:
    values = ((key, getattr(section, key)) for key in plain)
    return {
        key: _without_paths(value, plain[key]) if isinstance(value, BaseModel) else plain[key]
        for key, value in values
        if not isinstance(value, Path)
    }


def add_link(chain: list[dict[str, Any]], link: dict[str, Any]) -> None:
    """Append `link` to a history's `chain`, with its own hash and that of the link before."""
    link = link | {"previous": chain[-1]["hash"] if chain else None}
    chain.append(link | {"hash": hash_of(link)})
