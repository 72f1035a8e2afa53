"""Let Snakemake read a study file as PowerShell writes it.

Snakemake reads `--configfile` as UTF-8 before any Snakefile, again in each job on a cluster, and
has no setting for it. Its search for plug-ins is the only moment at which epiweave comes earlier.
"""

import codecs
from contextlib import suppress
from importlib import import_module
from typing import Any

MARKS = {codecs.BOM_UTF8: "utf-8-sig", codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16"}


def heed_byte_order_marks() -> None:
    """Only in Snakemake's reader of configuration. A file without a mark is read as before."""
    with suppress(ImportError):  # No other workflow may fail for this.
        vars(import_module("snakemake.common.configfile"))["open"] = _open


def _open(*arguments: Any, **options: Any) -> Any:
    file = open(*arguments, **options)  # noqa: PTH123, SIM115
    for mark, encoding in MARKS.items():
        if hasattr(file, "buffer") and file.buffer.peek().startswith(mark):
            file.reconfigure(encoding=encoding)
    return file
