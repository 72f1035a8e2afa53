"""The files against the hashes in manifest.json, and the inputs against each other."""

import hashlib
from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from epiweave.audit.findings import Check, Findings
from epiweave.audit.output import Output
from epiweave.audit.reading import read_record, unreadable
from epiweave.audit.records import Settings
from epiweave.store.files import SIMULATED
from epiweave.store.layout import Layout


def check_hashes(output: Output, findings: Findings, names: Iterable[str] | None = None) -> None:
    """Of the files named, or of all that the manifest lists."""
    root, listed = output.files.root, output.manifest.files
    for name in listed if names is None else names:
        if name not in listed:
            if output.is_whole:
                findings.add(root / name, "is not listed in manifest.json")
        elif not output.is_inside(name):
            findings.add(root / output.hashed_in, f"lists '{name}', which lies outside the folder")
        else:
            with findings.about(root / name, only_hashes=True) as check:
                unchanged = hash_file(root / name) == listed[name].sha256
                check.holds(
                    unchanged, f"has changed: its hash is not the one in {output.hashed_in}"
                )


def check_listing(output: Output, findings: Findings) -> None:
    """The manifest leaves out none of the files that the list rests on, and has no others."""
    files, manifest = output.files, output.manifest
    windows = [files.window(number) for number in range(1, output.window_count + 1)]
    needed = [path for window in windows for path in window.paths]
    needed += [*output.model_inputs, files.quality, files.national_series]
    needed += [files.topology, files.priority_table, files.priority_layer, files.priority_summary]
    needed += (
        [files.shapes, files.fingerprint, files.changes] if output.has_advice else [files.shapes]
    )
    maps = files.recommended_map, files.priority_map, files.campaign_sheet, files.bulletin
    needed += filter(
        Path.exists, (*maps, files.report, files.brief, files.workbook, files.geopackage)
    )
    names = map(findings.name, needed)
    check_hashes(output, findings, [name for name in names if name not in manifest.files])

    with findings.about(files.manifest, files.counts) as check:
        folders = {Path(name).parent for name in manifest.files if name.startswith("windows/")}
        check.equal("the number of windows", len(folders), len(windows))
    with findings.about(files.manifest) as check:
        check.equal("the study's seed", manifest.seeds.get("study"), manifest.study.seed)
    with findings.about(files.study, files.manifest) as check:
        for key, value in read_record(files.study, Settings):
            check.holds(value == getattr(manifest.study, key), f"has other settings for '{key}'")


def check_inputs(output: Output, findings: Findings) -> None:
    files = output.files
    with findings.about(files.localities, files.manifest) as check:
        check_label(check, output.localities, output)
    with findings.about(files.national_series, files.counts) as check:
        table = output.table(Layout.national_series)
        cases, days = output.counts.sum(axis=1), output.counts.index.strftime("%Y-%m-%d")
        if check.same("date", table["date"], days):
            check.close("cases", table["cases"], cases, days, relative=0)
            check.close("cumulative", table["cumulative"], cases.cumsum(), days, relative=0)
        check_label(check, table, output)
    findings.checked.add(findings.name(files.counts))  # Each fit's likelihood rests on all of it.


def check_hiding(check: Check, table: pd.DataFrame, recent: pd.Series, output: Output) -> None:
    """A list's recent cases, and its marks of those that are hidden."""
    ids, recent = table["locality"], recent[table["locality"]]
    check.close("recent_cases", table["recent_cases"], output.shown(recent), ids)
    if output.study.report.hide_counts_below:
        check.same("cases_hidden", table["cases_hidden"], output.is_hidden(recent).astype(str), ids)


def check_label(check: Check, table: pd.DataFrame, output: Output) -> None:
    labelled = "data" in table and (table["data"] == SIMULATED).all()
    if output.study.is_simulated:
        check.holds(labelled, f"is simulated, but does not say {SIMULATED} in every row")
    else:
        check.holds("data" not in table, "has a label, but the study is not simulated")


def hash_file(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise unreadable(path, error) from None
