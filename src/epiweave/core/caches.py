"""numba will not load a kernel, nor Snakemake start, without a folder to keep things in."""

import atexit
import os
from pathlib import Path


def ensure_cache_folder() -> None:
    """Lend a temporary one where the home is read-only, as in many containers."""
    cache = Path(os.environ.get("XDG_CACHE_HOME") or "~/.cache")
    cache = Path(os.path.expanduser(cache)).absolute()  # noqa: PTH111  There may be no home.
    if not os.access(next(filter(os.path.exists, [cache, *cache.parents])), os.W_OK):
        from tempfile import TemporaryDirectory

        folder = TemporaryDirectory(prefix="epiweave-cache-", ignore_cleanup_errors=True)
        atexit.register(folder.cleanup)
        os.environ["XDG_CACHE_HOME"] = folder.name
