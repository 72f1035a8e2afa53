"""Each window's fit and network under `windows/NN/`, and its measures through time."""

import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from epiweave.core.notices import Notice, as_stored, recorded, stated
from epiweave.core.panel import Panel
from epiweave.model.coupling import couple
from epiweave.network.backbone import to_networkx
from epiweave.network.verdicts import steady_since
from epiweave.store.files import (
    SIMULATED,
    read_json,
    read_table,
    write_json,
    write_table,
    write_text,
)
from epiweave.store.layout import Layout, WindowLayout
from epiweave.store.panel import read_dated, read_panel
from epiweave.study import Study
from epiweave.study.model import COMPONENTS, ModelSettings
from epiweave.study.network import NetworkSettings

if TYPE_CHECKING:
    import networkx

    from epiweave.model.fit import Fit
    from epiweave.network.transmission import Transmission

COUNTS = ("edges", "communities", "tail_size", "steady_since")
# XML has no way to write these.
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def write_fit(fit: "Fit", about: dict[str, Any], files: WindowLayout, *, simulated: bool) -> None:
    """`about` says which window this is."""
    from epiweave.model.remarks import group_summary, maxima_of, notes_on, notices_of

    design, solution, inference = fit.design, fit.solution, fit.inference
    coefficients = pd.concat([inference.common_table(), inference.locality_table()])
    rates = fit.last_rates()
    for file, table in (
        (WindowLayout.rates, rates),
        (WindowLayout.components, fit.national_components()),
        (WindowLayout.coefficients, coefficients.filter(WindowLayout.coefficients.required)),
    ):
        write_table(table.assign(converged=fit.converged), files.locate(file), simulated=simulated)
    record = {
        "fitted": True,
        "reason": None,
        "converged": fit.converged,
        "loglik": fit.loglik,
        "aic": fit.aic,
        "decay": fit.decay,
        "overdispersion": fit.overdispersion,
        "shares": fit.shares,
        **recorded(notices_of(fit)),
        **stated(notes_on(fit), "notes"),
        "effective_parameters": inference.effective_parameters,
        "dominant_eigenvalue": fit.dominant_eigenvalue(),
        "locality_sd": inference.departure_sds(),
        "remaining_gain": solution.remaining_gain,
        "least_curvature": solution.least_curvature,
        "ran_off": fit.diverged,
        "median_phi": rates["phi"].median(),
        "other_maxima": maxima_of(fit),
        "model": design.settings.record(),
    }
    if design.effects.fields:
        record["field_sd"] = inference.field_sds()
    if groups := design.panel.groups:
        record["groups"] = group_summary(fit, groups.labels)
    write_json(solution.state(), files.state, simulated=simulated)
    write_json(about | record, files.fit, simulated=simulated)


def write_no_fit(
    reason: Notice, about: dict[str, Any], files: WindowLayout, *, simulated: bool
) -> None:
    for file in WindowLayout.rates, WindowLayout.components, WindowLayout.coefficients:
        write_table(pd.DataFrame(columns=file.required), files.locate(file), simulated=simulated)
    record: dict[str, Any] = {
        "fitted": False,
        "reason": str(reason),
        "why": as_stored(reason),
        "converged": False,
        **dict.fromkeys(["loglik", "aic", "decay", "overdispersion"]),
        "shares": dict.fromkeys(COMPONENTS),
        **recorded([]),
        "notes": [],
    }
    write_json({}, files.state, simulated=simulated)
    write_json(about | record, files.fit, simulated=simulated)


def read_fit(layout: Layout, study: Study, number: int, panel: Panel | None = None) -> "Fit | None":
    """A window's fit, restored from its files without a search; None if it was not fitted.

    A caller who has already read the study's whole `panel` passes it.
    """
    from epiweave.model.design import Design
    from epiweave.model.fit import Fit
    from epiweave.model.solution import Solution

    files = layout.window(number)
    record = read_json(files.fit)
    if not record["fitted"]:
        return None
    counts = (panel or read_panel(layout)).window(number, study.windows)
    design = Design(counts, ModelSettings(**record["model"]))
    return Fit(design, Solution.restore(design, read_json(files.state)))


def read_transmission(layout: Layout, number: int) -> pd.DataFrame | None:
    """The window's dense A, with a row a target and a column a source; None if not fitted."""
    return transmission.frame() if (transmission := open_transmission(layout, number)) else None


def open_transmission(layout: Layout, number: int) -> "Transmission | None":
    """The same, to be read a few sources at a time."""
    from epiweave.network.transmission import Transmission

    files = layout.window(number)
    record = read_json(files.fit)
    if not record["fitted"]:
        return None
    kind = record["model"]["coupling"]
    links, last = read_dated(layout.links), pd.DatetimeIndex([record["last_day"]])
    rates = read_table(files.rates)
    coupling = couple(kind, read_table(layout.localities), links, last)
    ids, phi = pd.Index(rates["locality"]), rates["phi"].to_numpy()
    return Transmission(ids, phi, coupling, record["decay"])


def tabulate_topology(rows: Iterable[Mapping[str, Any]], settings: NetworkSettings) -> pd.DataFrame:
    """Each row's `steady_since` rests on that row and the earlier ones alone."""
    table = pd.DataFrame(rows).drop(columns="data", errors="ignore")
    table["steady_since"] = [steady_since(table[: row + 1], settings) for row in range(len(table))]
    return table.astype(dict.fromkeys(COUNTS, "Int64"))


def read_measures(layout: Layout, windows: int) -> list[dict[str, Any]]:
    return [read_json(layout.window(number).topology) for number in range(1, windows + 1)]


def read_graph(layout: Layout, window: int) -> "networkx.DiGraph":
    """Every locality is a node, with its name, place, rank, strength and community."""
    files = layout.window(window)
    nodes = read_table(layout.localities)[["locality", "name", "population", "lon", "lat"]]
    for path, columns in (files.ranking, ["rank", "strength"]), (files.communities, ["community"]):
        nodes = nodes.join(read_table(path).set_index("locality")[columns], on="locality")
    nodes = nodes.astype({"rank": pd.Int64Dtype(), "community": pd.Int64Dtype()})
    graph, fit = to_networkx(read_table(files.edges), nodes), read_json(files.fit)
    graph.graph.update(window=window, last_day=fit["last_day"], converged=fit["converged"])
    return graph


def write_graphml(graph: "networkx.DiGraph", path: Path, *, simulated: bool) -> None:
    import networkx

    graph = graph.copy()
    if simulated:
        graph.graph["data"] = SIMULATED
    text = "\n".join(networkx.generate_graphml(graph, named_key_ids=True))
    header = '<?xml version="1.0" encoding="utf-8"?>'
    write_text(f"{header}\n{_NOT_XML.sub(' ', text)}\n", path)
