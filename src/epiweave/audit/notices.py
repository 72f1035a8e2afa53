"""Each list has the warnings that are due, and every result's sentences are its notices'."""

from typing import Any

import pandas as pd

from epiweave.audit.findings import Check, Findings
from epiweave.audit.networks import has_switched
from epiweave.audit.output import Output, OutputWindow
from epiweave.audit.reading import read_json
from epiweave.audit.track_record import has_grounds
from epiweave.store.layout import Layout

NEARLY_EMPTY, FRAGILE = 0.25, 0.5


def check_warnings(output: Output, findings: Findings) -> None:
    files, latest = output.files, OutputWindow(output, output.window_count)
    for name in output.manifest.files:
        if name.endswith(".json") and output.is_inside(name):
            with findings.about(files.root / name, only_hashes=True) as check:
                if "notices" in (record := read_json(check.path)) and "warnings" in record:
                    texts = [n["text"] for n in record["notices"] if n["severity"] == "warning"]
                    check.same("the warnings", record["warnings"], texts)
    if not output.has_advice:  # The first release gave its notices no codes.
        return
    sources = files.priority_table, latest.files.edges, files.counts, files.topology, files.impact
    if output.is_whole:
        with findings.about(files.priority_summary, *sources) as check:
            _compare(check, _due_for_cascade(latest))
    with findings.about(files.recommended_summary, files.recommended_table, files.counts) as check:
        table, summary = output.recommended, read_json(check.path)
        has_cases = has_grounds(latest)
        due = {
            "no_recent_cases": not has_cases,
            "nobody_affordable": has_cases and not table["chosen"].any(),
            "forecast_not_converged": has_cases and not summary["converged"],
            "follows_rule": has_cases and summary["last_day"] in summary["followed"],
            "poor_aim": _aims_poorly(latest, table, "share_covered"),
        }
        if "least_left" in summary:  # Earlier releases gave no such warning.
            due["not_reported"] = latest.recent.iloc[-1].isna().any() or _is_suspected(latest)
        _compare(check, due)


def _is_suspected(latest: OutputWindow) -> bool:
    dates = latest.output.table(Layout.silences)["date"]
    return (dates == f"{latest.recent.index[-1]:%Y-%m-%d}").any()


def _compare(check: Check, due: dict[str, Any]) -> None:
    given = {notice["code"] for notice in read_json(check.path)["notices"] if notice["text"]}
    for code, is_due in due.items():
        fault = f"lacks the warning '{code}'" if is_due else f"should not have the warning '{code}'"
        check.holds((code in given) == bool(is_due), fault)


def _due_for_cascade(latest: OutputWindow) -> dict[str, Any]:
    output, table = latest.output, latest.output.priority
    if not latest.fit.fitted:
        return {"not_fitted": True}
    chosen, linked = (
        table[table["priority"]],
        len({*latest.edges["source"], *latest.edges["target"]}),
    )
    by_strength = (chosen["ranked_by"] == "strength").sum()
    topology = output.table(Layout.topology)
    unsteady = pd.isna(topology["steady_since"].iloc[-1])
    is_young = latest.number < output.study.network.steady_windows
    impact = output.table(Layout.impact)
    return {
        "not_fitted": False,
        "poor_aim": _aims_poorly(latest, table, "priority"),
        "empty_backbone": not linked,
        "sparse_backbone": 0 < linked < NEARLY_EMPTY * len(table),
        "no_betweenness": linked and by_strength == len(chosen),
        "betweenness_ends": 0 < by_strength < len(chosen),
        "large_set": len(chosen) > len(table) / 2,
        "fragile_in_draws": chosen["draws_share"].mean() < FRAGILE,
        "fragile_in_backbones": chosen["backbones_share"].mean() < FRAGILE,
        "switched_maximum": has_switched(latest),
        "too_few_windows": unsteady and is_young,
        "drifting": unsteady and not is_young,
        "impact_not_converged": not impact["converged"][impact["window"] == latest.number].all(),
    }


def _aims_poorly(latest: OutputWindow, table: pd.DataFrame, column: str) -> bool:
    covered = table.set_index("locality")[column].astype(float)[latest.output.ids]
    cases, people = latest.recent.sum(), latest.output.localities["population"]
    share = covered @ people / people.sum()
    return cases.any() and 0 < share < 1 and covered @ cases / cases.sum() <= share
