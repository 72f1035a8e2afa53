"""The files that `cases.path` stands for: one, those of a folder or a pattern, or a list."""

import glob
import re
from pathlib import Path

from pydantic import ValidationInfo

from epiweave.study.section import locate

_TABLES = re.compile(r"\.(csv|tsv|tab|txt|dat|gz|zip|xls[xmb]?|ods|parquet)", re.IGNORECASE)
# Hidden files, and those with which Excel and LibreOffice mark a workbook as open.
_NEVER_READ = re.compile(r"[.~]|(readme|desktop|thumbs)\.", re.IGNORECASE)


def is_series(path: Path) -> bool:
    """Whether a path is a folder or a pattern, and so may gain files."""
    return path.is_dir() or (not path.exists() and bool(set(str(path)) & set("*?")))


def entries_at(path: Path) -> list[Path]:
    """What a folder holds or a pattern fits, in order of name, with week 9 before week 10."""
    if not is_series(path):
        return [path]
    # Only * and ? are wild: brackets are common in the names of folders.
    pattern = f"{glob.escape(str(path))}/*" if path.is_dir() else str(path).replace("[", "[[]")
    found = map(Path, glob.glob(pattern, recursive=True))  # noqa: PTH207 (it is absolute)
    return sorted((each for each in found if not _NEVER_READ.match(each.name)), key=_by_name)


def files_at(path: Path) -> list[Path]:
    """Those entries that are tables."""
    if not is_series(path):
        return [path]
    return [each for each in entries_at(path) if each.is_file() and _TABLES.fullmatch(each.suffix)]


def locate_cases(path: Path, info: ValidationInfo) -> Path:
    """As `locate`, for a folder or a pattern too. It must hold a table."""
    context = info.context or {}
    places = [(base / path.expanduser()).resolve() for base in (context.get("folder", ""), Path())]
    if context.get("cases_may_lack") and not context.get("stored"):
        return next((p for p in places if any(map(Path.is_file, files_at(p)))), places[0])
    if context.get("stored") or places[0].is_file() or not any(map(is_series, places)):
        return locate(path, info)
    if (place := next((p for p in places if is_series(p) and files_at(p)), None)) is None:
        raise ValueError(
            f"'{path}' holds no table (looked in {places[0]}). Put the files of cases there, as "
            "CSV, Excel or Parquet, or correct the path"
        )
    return place


def _by_name(path: Path) -> tuple[list[str], str]:
    parts = re.split(r"(\d+)", path.with_suffix("").as_posix().casefold())
    return [part.zfill(30) if part.isdecimal() else part for part in parts], path.name
