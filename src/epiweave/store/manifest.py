"""`manifest.json`: what a run was made from, and a hash of everything that it made."""

import platform
import re
from collections.abc import Mapping
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, requires, version
from pathlib import Path
from typing import Any

from epiweave.store.files import file_hash, read_json, write_json
from epiweave.store.jobs import origins_file
from epiweave.store.layout import Layout
from epiweave.store.sources import sources_file
from epiweave.study import Study
from epiweave.study.loading import as_stored

FORMAT_VERSION = 1


def write_manifest(study: Study, made: Mapping[str, Mapping[str, Any]] | None = None) -> None:
    """`made` gives each result's `rule` and `inputs`; by default, those of the last whole run."""
    layout, files = Layout(study.folder), {}
    made = read_json(origins_file(layout)) if made is None else made
    for name, job in sorted(made.items()):
        output = layout.root / name
        for path in sorted(output.rglob("[!.]*")) if output.is_dir() else [output]:
            if path != layout.manifest and not path.is_dir():
                files[path.relative_to(layout.root).as_posix()] = {"sha256": file_hash(path), **job}
    # A source may have been replaced since it was read.
    as_read = read_json(path) if (path := sources_file(layout)).is_file() else {}
    sources = sorted({n for job in made.values() for n in job["inputs"] if Path(n).is_absolute()})
    record = {
        "format_version": FORMAT_VERSION,
        "study": as_stored(study),
        "seeds": {"study": study.seed},
        "packages": _package_versions(),
        "sources": {name: as_read.get(name) or file_hash(Path(name)) for name in sources},
        "files": files,
    }
    write_json(record, layout.manifest, simulated=study.is_simulated)


def _package_versions() -> dict[str, str]:
    """Of Python, epiweave and each requirement that is not an extra's."""
    versions = {"python": platform.python_version(), "epiweave": version("epiweave")}
    for need in requires("epiweave") or []:
        name, marker = re.split(r"[^\w.-]", need)[0], need.partition(";")[2]
        if "extra" not in marker:
            with suppress(PackageNotFoundError):  # It is another platform's.
                versions[name] = version(name)
    return versions
