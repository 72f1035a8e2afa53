"""numba's kernels are compiled once for an installation, by jobs of their own.

numba keeps them beside the package, or in the user's cache if that is read-only. A mark says that
they are there. If it is wrong, each job compiles what it needs, which only costs time.
"""

import os
import sys
from contextlib import suppress
from functools import cache
from importlib import import_module
from importlib.metadata import version
from pathlib import Path

from platformdirs import user_cache_path

from epiweave.core.digests import digest
from epiweave.pipeline.receipts import PACKAGE

COMPILE_SECONDS = {"model": 10, "network": 3, "control": 18, "national": 25}


def compile_kernels(package: str) -> None:
    import_module(f"epiweave.{package}").warm_up()
    with suppress(OSError):
        _mark(package).parent.mkdir(parents=True, exist_ok=True)
        _mark(package).touch()


@cache
def are_compiled(package: str) -> bool:
    return _mark(package).is_file()


def _mark(package: str) -> Path:
    home = PACKAGE / package
    shared = os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("epiweave")
    beside = os.access(home, os.W_OK) and "NUMBA_CACHE_DIR" not in os.environ
    sources = [path.stat() for path in sorted(home.glob("*.py")) if b"njit" in path.read_bytes()]
    key = digest(home, sys.version, version("numba"), [(s.st_mtime, s.st_size) for s in sources])
    return Path(home / "__pycache__" if beside else shared, f"{key}.compiled")
