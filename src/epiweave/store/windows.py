"""A window's fit under `windows/NN/`."""

from typing import TYPE_CHECKING, Any

import pandas as pd

from epiweave.core.notices import recorded
from epiweave.core.panel import Panel
from epiweave.model.coupling import couple
from epiweave.store.files import read_json, read_table, write_json, write_table
from epiweave.store.layout import Layout, WindowLayout
from epiweave.store.panel import read_dated, read_panel
from epiweave.study import Study
from epiweave.study.model import COMPONENTS, ModelSettings

if TYPE_CHECKING:
    from epiweave.model.fit import Fit
    from epiweave.network.transmission import Transmission


def write_fit(fit: "Fit", about: dict[str, Any], files: WindowLayout, *, simulated: bool) -> None:
    """`about` says which window this is."""
    from epiweave.model.remarks import group_summary, notes_on, notices_of

    design, solution, inference = fit.design, fit.solution, fit.inference
    coefficients = pd.concat([inference.common_table(), inference.locality_table()])
    for file, table in (
        (WindowLayout.rates, fit.last_rates()),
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
        "notes": notes_on(fit),
        "effective_parameters": inference.effective_parameters,
        "dominant_eigenvalue": fit.dominant_eigenvalue(),
        "locality_sd": inference.departure_sds(),
        "remaining_gain": solution.remaining_gain,
        "least_curvature": solution.least_curvature,
        "ran_off": fit.diverged,
        "model": design.settings.record(),
    }
    if design.effects.fields:
        record["field_sd"] = inference.field_sds()
    if groups := design.panel.groups:
        record["groups"] = group_summary(fit, groups.labels)
    write_json(solution.state(), files.state, simulated=simulated)
    write_json(about | record, files.fit, simulated=simulated)


def write_no_fit(
    reason: str, about: dict[str, Any], files: WindowLayout, *, simulated: bool
) -> None:
    for file in WindowLayout.rates, WindowLayout.components, WindowLayout.coefficients:
        write_table(pd.DataFrame(columns=file.required), files.locate(file), simulated=simulated)
    record: dict[str, Any] = {
        "fitted": False,
        "reason": reason,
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
