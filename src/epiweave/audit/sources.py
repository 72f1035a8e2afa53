"""Read the source files again, with the run's own reader, and reconcile them with `inputs/`."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from epiweave.audit.findings import Check, Findings
from epiweave.audit.handouts.layers import compare_shapes, read_features
from epiweave.audit.output import Output
from epiweave.audit.provenance import hash_file
from epiweave.audit.reading import read_table
from epiweave.core.errors import InputError
from epiweave.store.layout import Layout
from epiweave.study.case_files import is_series
from epiweave.study.loading import read_settings, validate_study

if TYPE_CHECKING:
    from epiweave.inputs.reading import Inputs

MOST_NAMED = 12


def check_sources(output: Output, findings: Findings) -> list[str]:
    """Says what became of each. One may have moved or gained days, and that is no finding."""
    files, states = output.files, {}
    for name, recorded in output.manifest.sources.items():
        if not Path(name).is_file():
            states[name] = "is not here"
        elif hash_file(Path(name)) != recorded:
            states[name] = "has changed since the run"
    sources = output.manifest.sources
    named = sources if len(sources) <= MOST_NAMED else states
    sentences = [f"The source {name} {states.get(name, 'is unchanged')}." for name in named]
    if len(named) < len(sources):
        sentences.append(f"Sources that are unchanged: {len(sources) - len(named):,}.")
    try:
        study = validate_study(read_settings(files.study), files.study, stored=True)
        if study.cases and any(map(is_series, study.cases.paths)):
            now = {path.as_posix() for path in study.cases.files}
            added = sorted(now - output.manifest.sources.keys())
            sentences += [f"The source {name} is new since the run." for name in added]
            # A folder that has gained or lost a file has changed, whichever file it is.
            states |= dict.fromkeys(now if added or states else (), "has changed")
        if not all(path.is_file() for path in study.input_files):
            return [*sentences, "The sources were not read again, as not all are here."]
        from epiweave.store.sources import inputs_of

        inputs = inputs_of(study.model_copy(update={"output": files.root}))
    except InputError as error:
        if not states:
            findings.add(files.counts, f"its unchanged sources can no longer be read ({error})")
        return [*sentences, f"The sources could not be read again: {error}"]
    if states.keys() & {path.as_posix() for path in study.input_files}:
        return [*sentences, _differences(output, inputs)]
    _reconcile(output, inputs, findings)
    return [*sentences, "The sources were read again, and compared with inputs/."]


def _reconcile(output: Output, inputs: "Inputs", findings: Findings) -> None:
    from epiweave.store.geojson import within_180
    from epiweave.store.panel import write_panel

    files, simulated = output.files, output.study.is_simulated
    origin = [files.simulated_cases, files.simulated_localities] if output.study.simulation else []
    with TemporaryDirectory() as scratch:
        write_panel(inputs.panel, again := Layout(Path(scratch)), simulated=simulated)
        for path in sorted(again.counts.parent.iterdir()):
            with findings.about(files.counts.with_name(path.name), files.study, *origin) as check:
                if hash_file(path) != hash_file(check.path):
                    _compare(check, read_table(check.path, {}), read_table(path, {}))
    with findings.about(files.quality, files.study, *origin) as check:
        # The other notes may be worded and grouped otherwise by a later reader.
        notes = read_table(files.quality, {"cases": int}), inputs.quality
        totals = (each["cases"][each["kind"].isin(["file_total", "model_total"])] for each in notes)
        check.close("by the sources, a total", *totals)
    with findings.about(files.shapes, files.study, *origin) as check:
        layer = read_features(files.shapes)
        layer["geometry"] = within_180(layer["geometry"].to_numpy())
        shapes = pd.Series(
            within_180(inputs.shapes["geometry"].to_numpy()), inputs.shapes["locality"]
        )
        compare_shapes(check, "inputs/, by the sources,", layer, shapes)


def _compare(check: Check, found: pd.DataFrame, expected: pd.DataFrame) -> None:
    at = expected.iloc[:, 0]
    for name, column in expected.items():
        what = f"by the sources, {name}"
        if name in ("lon", "lat"):  # Another processor rounds a centre differently.
            check.close(what, found[name], column, at, absolute=1e-9)
        else:
            check.same(what, found[name], column, at)


def _differences(output: Output, inputs: "Inputs") -> str:
    panel = inputs.panel
    now = pd.DataFrame(panel.counts, panel.dates, panel.ids).reindex_like(output.counts)
    apart = ~np.isclose(now, output.counts, 0, 0, equal_nan=True)
    added = len(panel.dates.difference(output.counts.index))
    return (
        f"Read again, the sources have {added:,} more dates than inputs/counts.csv, and differ "
        f"from it in {apart.sum():,} of its {apart.size:,} counts."
    )
