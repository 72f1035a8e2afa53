"""The signals against the counts, their history, and the page that shows them.

Counts and verdicts are checked by plain code. Expected counts, thresholds and clusters come from
running the detector again, which shows that they were not edited, and not that they are right.
"""

import html
import re
from collections.abc import Iterator
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from epiweave.audit.findings import Check, Findings, Unusable
from epiweave.audit.history import check_chain, hash_unpacked
from epiweave.audit.output import Output
from epiweave.audit.provenance import check_label, hash_file
from epiweave.audit.reading import read_json, read_result, unreadable
from epiweave.core.panel import Panel
from epiweave.signals.clusters import find_clusters
from epiweave.signals.detection import Detector, last_year_of, signals_since
from epiweave.store.files import read_table
from epiweave.store.layout import Layout
from epiweave.study.signals import SignalsSettings

DAYS_REDONE = 8
LAST_DIGIT = 2e-4


def are_ahead_of_lists(output: Output) -> bool:
    """Whether the signals were made for the present counts, and no list has been since."""
    files = output.files
    with suppress(Unusable, LookupError, TypeError):  # The whole audit says what is wrong.
        summary = read_json(files.signals_summary)
        if any(hash_file(files.root / name) != own for name, own in summary["files"].items()):
            return False
        if not (files.history_index.exists() and files.fingerprint.exists()):
            return not (files.manifest.exists() and output.lists(files.signals))
        kept = files.history / read_json(files.history_index)["chain"][-1]["folder"]
        marks = (read_json(p)["made_from"] for p in (files.fingerprint, kept / "fingerprint.json"))
        return not any(
            summary["files"].items() <= mark["files"].items()
            and summary["settings"] == mark["settings"].get("signals")
            for mark in marks
        )
    return False


def check_signals(output: Output, findings: Findings) -> list[str]:
    """Gives what to say of it."""
    files, index = output.files, output.files.signals_history / "index.json"
    if not (files.signals.exists() or index.exists()):
        return []
    with findings.about(files.signals_summary, files.study) as check:
        summary, study = read_json(check.path), read_json(files.study)
        check.equal("settings", summary["settings"], study["signals"])
        check.equal("seed", summary["seed"], study["seed"])
        for name, stated in summary["files"].items():
            with findings.about(files.root / name, check.path, only_hashes=True) as on_file:
                fault = "is not the file that the signals were made from"
                on_file.holds(hash_file(on_file.path) == stated, fault)
    _redo(files.signals.parent, files.counts, findings, output)
    with findings.about(files.signals, files.counts) as check:
        _check_plainly(check, output)
    with findings.about(index, files.signals_summary) as check:
        links = read_json(index)["chain"]
        check_chain(check, output, links)
        is_last = links[-1]["files"][files.signals_summary.name] == hash_file(files.signals_summary)
        check.holds(is_last, "does not end in the present signals")
        folders = [index.parent / link["folder"] for link in links[-DAYS_REDONE:]]
        redone = sum(_redo(f, f / "counts.csv.gz", findings) for f in folders)
        return [
            f"Days of signals in history/: {len(links):,}. The last {redone} and signals/ were "
            "recomputed, by epiweave's own detector."
        ]
    return []


def _check_plainly(check: Check, output: Output) -> None:
    table, steps = output.signals, 7 if output.step == "day" else 1
    check_label(check, table, output)
    sums = output.counts.rolling(steps, min_periods=1).sum()
    rows = sums.index.get_indexer(pd.to_datetime(table["date"]))
    counted = sums.to_numpy()[rows, sums.columns.get_indexer(table["locality"])]
    is_silent = table["status"] == "silent"
    check.close("cases", table["cases"], np.where(is_silent, np.nan, counted), _places(table))
    check.same("signal", table["signal"], table["cases"] > table["threshold"], _places(table))
    check.same(
        "status", table["status"].isin(["new", "continuing"]), table["signal"], _places(table)
    )


def _redo(folder: Path, counts: Path, findings: Findings, output: Output | None = None) -> bool:
    """The `output`'s year of signals, or else a kept day's.

    False if another version made them, whose detector may differ.
    """
    with findings.about(folder / "signals.csv", counts, folder / "signals.json") as check:
        summary = read_json(folder / "signals.json")
        if summary["epiweave"] != version("epiweave"):
            return False
        if hash_unpacked(counts) != summary["files"][Layout.counts.path]:
            check.holds(False, "was made from other counts")
            return False
        panel = _panel_beside(counts)
        complete = summary["complete"] and np.array(summary["complete"], float)
        detector = Detector(panel, SignalsSettings(**summary["settings"]), complete)
        signals = signals_since(detector, last_year_of(panel) if output else panel.dates[-1])
        clusters = find_clusters(detector, summary["seed"])
        stated = output.signals if output else read_result(check.path, Layout.signals)
        _compare(check, stated, signals, Layout.signals.columns)
        with findings.about(folder / "clusters.csv", counts) as check:
            stated = read_result(check.path, Layout.clusters)
            _compare(check, stated, clusters, Layout.clusters.columns)
    return True


def _panel_beside(counts: Path) -> Panel:
    places = read_result(counts.with_name("localities.csv"), Layout.localities)
    silent = read_result(counts.with_name("suspected_silences.csv"), Layout.silences)
    grid = read_table(counts).to_numpy()
    dates, ids = pd.DatetimeIndex(grid[:, 0]), pd.Index(places["locality"])
    silences = np.zeros((len(dates), len(ids)), bool)
    rows = dates.get_indexer(pd.to_datetime(silent["date"]))
    silences[rows, ids.get_indexer(silent["locality"])] = True
    return Panel(dates, grid[:, 1:].astype(float), places, silences=silences)


def _compare(check: Check, stated: pd.DataFrame, redone: pd.DataFrame, kinds: dict) -> None:
    for column, kind in kinds.items():
        at = _places(stated)
        if kind is str:
            check.same(column, stated[column], redone[column].astype(str), at)
        else:
            check.close(
                column, stated[column], redone[column].astype(float), at, absolute=LAST_DIGIT
            )


def _places(table: pd.DataFrame) -> Iterator[str]:
    """Spelt out only if a row is at fault."""
    yield from table["locality"] + " on " + table["date"]


def last_signals(output: Output) -> pd.DataFrame:
    """The last date's rows, by locality."""
    table = output.signals
    return table[table["date"] == f"{output.counts.index[-1]:%Y-%m-%d}"].set_index("locality")


def check_regions(output: Output, findings: Findings) -> None:
    with findings.about(output.files.regions, output.files.signals) as check:
        if "signals" in (table := output.table(Layout.regions)) and len(table):
            status = last_signals(output)["status"].reindex(output.ids)
            for column, kinds in ("signals", ["new", "continuing"]), ("not_reported", ["silent"]):
                counted = status.isin(kinds).groupby(output.localities["region"]).sum()
                check.close(column, table[column], counted[table["region"]], table["region"])


def not_refreshed(index: Path) -> set[str]:
    """The diseases of which the page says so, and shows nothing."""
    with suppress(OSError, UnicodeError):  # `check_index` tells of that.
        found = re.findall(r'<tr data-not-refreshed="([^"]*)"', index.read_text("utf-8"))
        return set(map(html.unescape, found))
    return set()


def check_index(path: Path, outputs: dict[str, Output], findings: Findings) -> None:
    """It shows each disease's signals, with their cases.

    Args:
        path: index.html.
        outputs: By the name of the disease, which is empty if the study has only one.
        findings: Of the folder that holds the page.
    """
    with findings.about(path) as check:
        try:
            parts = re.split(r' data-disease="([^"]*)"', path.read_text("utf-8"))
        except OSError as error:
            raise unreadable(path, error) from None
        sections = dict(zip(map(html.unescape, parts[1::2]), parts[2::2], strict=True))
        for name, output in outputs.items():
            if check.holds(name in sections, f"does not show the signals of {name or 'the study'}"):
                _check_section(check, sections[name], output)


def _check_section(check: Check, section: str, output: Output) -> None:
    raised = last_signals(output).query("signal")["cases"]
    found = re.findall(r'data-signal="([^"]*)".*?<td class="number">(.*?)<', section, re.DOTALL)
    shown: dict[str, Any] = {html.unescape(locality): cell for locality, cell in found}
    if check.equal(f"the signals of {output.study.name}", sorted(shown), sorted(raised.index)):
        cells = [
            "" if "&lt;" in shown[one] else re.sub(r"\D", "", shown[one]) for one in raised.index
        ]
        check.close("cases", [c or np.nan for c in cells], output.shown(raised), raised.index)
