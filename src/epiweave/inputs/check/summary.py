"""What was read and what is doubtful, in lines for a terminal."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from epiweave.core.panel import Panel
from epiweave.inputs.check.curve import national_curve
from epiweave.inputs.quality import Ledger
from epiweave.inputs.text.words import shorten
from epiweave.study.schema import WindowsSettings

_EXAMPLES = 3
_ALIKE = ("matched", "mapped", "parts_joined", "row_skipped", "before_start", "after_end")
_ROUTINE = {
    "matched",
    "mapped",
    "parts_joined",
    "sheet",
    "tables_joined",
    "repeated_period",
    "thousands",
    "serial_dates",
    "running_totals",
    "row_skipped",
    "column_skipped",
    "rows_not_selected",
    "total_skipped",
    "reporting_delay",
    "set_aside",
    "before_start",
    "after_end",
    "calendar",
    "line_list",
    "parts_added",
    "totals_restart",
}


def summarise(
    panel: Panel, ledger: Ledger, windows: WindowsSettings, *, everything: bool = False
) -> Iterator[str]:
    quality = ledger.table()
    unit = f"{panel.calendar.unit}s"
    yield (
        f"{len(panel.ids):,} localities with {panel.localities['population'].sum():,.0f} people; "
        f"{len(panel.dates):,} {unit} from {panel.dates[0].date()} to {panel.dates[-1].date()}; "
        f"windows: {len(panel.windows(windows))}"
    )
    if panel.links is not None:
        yield f"{len(panel.links):,} links"
    if groups := panel.groups:
        cases = zip(groups.labels, np.nansum(groups.counts, axis=(0, 1)), strict=True)
        yield f"Cases by age group: {'; '.join(f'{label}: {n:,.0f}' for label, n in cases)}"
    if panel.covariates:
        yield f"Covariates: {', '.join(panel.covariates)}"

    first, *_, last = panel.calendar.labels(panel.dates[[0, -1]])
    yield f"Steps: {panel.calendar.describe(panel.dates)}; {first} to {last}"

    yield "\nRead as"
    for section, settings in ledger.detected.items():
        shown = (f"{key}: {shorten(str(value))}" for key, value in settings.items())
        yield f"  {section}: {', '.join(shown)}"

    yield "\nCases"
    totals = quality.set_index("kind")["cases"]
    yield f"  {totals['file_total']:>14,}  in the file"
    changes = quality[quality["change"] != 0].groupby("kind", sort=False)["change"].sum()
    for kind, change in changes.items():
        yield f"  {change:>+14,}  {kind}"
    yield f"  {totals['model_total']:>14,}  in the model"

    yield ""
    yield from national_curve(panel)

    notes = quality[~quality["kind"].isin(["file_total", "model_total"])]
    routine = notes["kind"].isin(_ROUTINE)
    names = dict(zip(panel.ids, panel.localities["name"], strict=True))
    if routine.any():
        yield "\nFor the record"
        yield from _by_kind(
            notes[routine], names, None if everything else _EXAMPLES, brief=not everything
        )
    yield "\nNothing is doubtful." if routine.all() else "\nDoubtful"
    yield from _by_kind(notes[~routine], names, None if everything else _EXAMPLES)
    if not everything and (notes["kind"][~routine].value_counts() > _EXAMPLES).any():
        yield "These are the largest of each kind. `epiweave check --all` lists every one."


def _by_kind(
    notes: pd.DataFrame, names: dict[str, str], most: int | None, *, brief: bool = False
) -> Iterator[str]:
    for kind, own in notes.groupby("kind", sort=False):
        cases = own["cases"].sum()
        yield f"  {kind} ({len(own):,})" + (f": {cases:,} cases" if cases else "")
        shown = 1 if brief and kind in _ALIKE else most
        for note in own.sort_values("cases", ascending=False, kind="stable")[:shown].itertuples():
            place = shorten(note.locality)
            if (name := names.get(note.locality, note.locality)) != note.locality:
                place += f" ({shorten(name)})"
            about = [place, note.date, f"{note.cases:,}" if note.cases else ""]
            yield "      " + ": ".join(filter(None, [", ".join(filter(None, about)), note.detail]))
