"""The record of a run: its list among the earlier ones, and its manifest."""

from bisect import bisect
from pathlib import Path
from typing import Any

import pandas as pd

from epiweave.control.revisions import describe_moves, describe_revision
from epiweave.core.notices import Notice, stated
from epiweave.network.cascade.connectivity import in_priority_set
from epiweave.report.summary import summarise
from epiweave.store import manifest
from epiweave.store.files import read_json, read_table, require, write_bytes
from epiweave.store.history import keep, last_issued, last_link, list_before, read_kept
from epiweave.store.jobs import note_origins
from epiweave.store.layout import Layout
from epiweave.store.run import Run
from epiweave.study import Study
from epiweave.study.control import BudgetSettings
from epiweave.study.section import overlay


def keep_priorities(study: Study, inputs: Layout, outputs: Layout) -> list[str]:
    """Keep the lists under history/, and say what has changed since those before."""
    run = Run(study, inputs)
    cascade = require(inputs.priority_map), require(inputs.priority_table)
    current = keep(run, inputs.recommended_map, *cascade)
    previous = list_before(run, current)
    kept = read_kept(previous) if previous else None
    notices = _changes(run, *kept) if kept else []
    moves = _moves_in_advice(run, previous / run.layout.recommended_table.name) if previous else []
    record = {
        "previous": previous and previous.name,
        **stated(notices),
        "recommended": list(map(str, moves)),
        "fingerprint": str(run.fingerprint),
        "issued": {
            "recommended": _issued(run, Layout.recommended_table.path, "chosen"),
            "cascade": _issued(run, Layout.priority_table.path, "priority"),
        },
    }
    run.write(outputs.changes, record | {"link": last_link(run)})
    return list(map(str, notices + moves))


def _issued(run: Run, name: str, flag: str) -> dict[str, Any] | None:
    """The list that the hand-outs' "What changed" is against."""
    if (path := last_issued(run, name)) is None:
        return None
    table, mark = read_table(path), path.with_name(Layout.fingerprint.path)
    issued = {"date": table["date"].iloc[0], "chosen": _chosen(table, flag).index.tolist()}
    if name == Layout.recommended_table.path and mark.is_file():
        then, now = read_json(mark)["made_from"], run.fingerprint.made_from
        defaults = BudgetSettings().model_dump(mode="json")  # An earlier release had fewer keys.
        issued["other_budget"] = (
            overlay(defaults, then["settings"]["budget"]) != now["settings"]["budget"]
        )
    return issued


def _moves_in_advice(run: Run, kept: Path) -> list[Notice]:
    if not (kept.is_file() and run.layout.recommended_table.is_file()):
        return []
    issued, summary = read_table(kept), run.recommendation.summary
    was = run.recommendation.table.query("status in ('stayed', 'left')")["locality"]
    is_of_last_window = issued["date"].iloc[0] == summary["previous_day"]
    if is_of_last_window and set(_chosen(issued, "chosen").index) == set(was):
        return []  # The list's own `status` says it all.
    subject = Notice("against_recommendation", {"day": issued["date"].iloc[0]})
    lists = (_chosen(table, "chosen") for table in (issued, run.recommendation.table))
    return describe_moves(subject, *lists)


def _changes(run: Run, table: pd.DataFrame, counts: pd.DataFrame) -> list[Notice]:
    panel, day, issued = run.panel, counts.index[-1], _chosen(table)
    windows = [panel.dates[steps] for steps in panel.windows(run.study.windows)]
    now = pd.DataFrame(panel.counts, panel.dates, panel.ids)
    notices, ends = describe_revision(counts, now, windows), [dates[-1] for dates in windows]
    if day not in ends:
        # The previous run ended inside a window, so no window of this run stands for its list.
        subject = Notice("against_priorities", {"day": day.date()})
        since = range(bisect(ends, day) + 1, len(ends) + 1)
        unsure = any(run.window(number).is_between_maxima for number in since)
        listed = _chosen(run.table("priority_table"))
        return describe_moves(subject, issued, listed, between_maxima=unsure) + notices
    window = run.window(ends.index(day) + 1)
    ranking, unsure = window.ranking, window.is_between_maxima
    chosen = ranking["locality"][in_priority_set(ranking["connectivity_loss"].to_numpy())]
    names = panel.localities.set_index("locality")["name"].fillna("")
    subject = Notice("recomputed", {"day": day.date()})
    return notices + describe_moves(subject, issued, names.loc[chosen], between_maxima=unsure)


def _chosen(table: pd.DataFrame, column: str = "priority") -> pd.Series:
    return table[table[column]].set_index("locality")["name"].fillna("")


def write_manifest(study: Study, inputs: Layout, outputs: Layout) -> None:
    """Write manifest.json: the study, the versions, and each file's hash, rule and inputs."""
    if inputs.named:  # By hand, it is of the results that the last run named.
        note_origins([*inputs.named["results"], *inputs.named["results_by_window"]], inputs)
        write_bytes("\n".join(summarise(Run(study, inputs))).encode(), outputs.summary)
    manifest.write_manifest(study)
