"""The models that the latest window is compared with: the baselines, and the tail's other laws."""

from collections.abc import Mapping
from copy import copy
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.integrate import quad
from scipy.stats import chi2, expon, norm, pareto

from epiweave.audit.findings import Check, Findings
from epiweave.audit.fits import FitAudit
from epiweave.audit.output import OutputWindow
from epiweave.audit.plain_model import LEAST_MEAN, PlainFit, component_of
from epiweave.audit.reading import read_json, read_rows, read_table
from epiweave.core.arrays import Floats
from epiweave.study.model import COMPONENTS

NESTED = 4


def check_comparator_models(fit: FitAudit, findings: Findings) -> None:
    window, output = fit.window, fit.output
    files, inputs = output.files, (*output.model_inputs, window.files.coefficients)

    def is_made(path: Path) -> bool:
        """The first release made neither."""
        return path.exists() or findings.name(path) in output.manifest.files

    if is_made(files.baseline):
        with findings.about(files.baseline, window.files.fit, *inputs) as check:
            _check_baseline(check, fit)
    if is_made(files.tails):
        with findings.about(files.tails, window.files.ranking, window.files.topology) as check:
            _check_tails(check, window)


def _check_baseline(check: Check, fit: FitAudit) -> None:
    kinds = dict.fromkeys(read_rows(check.path)[0], float)
    table = read_table(check.path, kinds | {"model": str, "converged": bool} | _label(kinds))
    if not check.equal("the number of rows", len(table), 0 if fit.no_fit else NESTED + 1):
        return
    if table.empty:
        return
    own, stated = table.iloc[-1], fit.window.fit
    expected = [stated.loglik, stated.aic, stated.converged]
    check.close("the study's own row", own[["loglik", "aic", "converged"]], expected)
    check.close("aic", table["aic"], 2 * (table["parameters"] - table["loglik"]), table["model"])
    check.close("aic_gain", table["aic_gain"], table["aic"][0] - table["aic"], absolute=1e-6)
    for _, row in table[:NESTED].iterrows():
        coefficients = row.reindex([*fit.cells.terms, *fit.cells.effects]).dropna()
        model = _with_common(fit.plain, coefficients, row["overdispersion"])
        check.close(
            f"loglik of '{row['model']}'",
            row["loglik"],
            model.loglik,
            relative=fit.tolerance(1e-6) / 10,
        )
        has_decay = "between" in row["model"] and stated.decay is not None
        count = len(coefficients) + has_decay + (row["overdispersion"] > 0)
        check.close(f"parameters of '{row['model']}'", row["parameters"], count)


def _label(kinds: Mapping[str, type]) -> dict[str, type]:
    return {"data": str} if "data" in kinds else {}


def _with_common(plain: PlainFit, coefficients: pd.Series, psi: float) -> PlainFit:
    """The model in which all localities share these, and which lacks a component without any."""
    cells, mean = plain.cells, np.zeros(plain.mean.shape)
    drivers = (plain.causes, plain.pressure, cells.population_share)
    for component, driver in zip(COMPONENTS, drivers, strict=True):
        terms = [term for term in coefficients.index if component_of(term) == component]
        if terms:
            log_rate = sum(coefficients[term] * cells.values_of(term) for term in terms)
            mean += driver * cells.offset(component) * np.exp(np.clip(log_rate, -200, 200))
    other = copy(plain)
    other.mean, other.psi = mean * cells.used + LEAST_MEAN, np.full(len(mean), psi)
    return other


def _check_tails(check: Check, window: OutputWindow) -> None:
    record = read_json(check.path)
    for key in ("window", "converged", "tail_size"):
        check.equal(key, record[key], window.topology[key])
    check.close("xmin", record["xmin"], window.topology["xmin"])
    if not record["laws"]:
        return
    tail = np.sort(window.ranking["strength"])[-record["tail_size"] :]
    densities = {law["law"]: _log_density(tail / tail[0], law) for law in record["laws"]}
    alpha = record["laws"][0]["parameters"]["alpha"]
    check.close("alpha", alpha, window.topology["alpha"], relative=1e-4)
    for law in record["laws"]:
        name, lead = law["law"], densities["power_law"] - densities[law["law"]]
        expected = {"loglik": densities[name].sum()}
        if name != "power_law":
            expected["ratio"] = lead.sum()
        # A fit at the edge of its range is all but the power law, and p is then rounding.
        if name == "truncated_power_law" and law["settled"]:
            expected["p"] = chi2.sf(2 * abs(lead.sum()), 1)
        elif name != "power_law" and law["settled"]:
            expected["p"] = 2 * norm.sf(abs(lead.mean()) / lead.std() * np.sqrt(len(lead)))
        for key, value in expected.items():
            check.close(f"{key} of the {name}", law[key], value, relative=1e-5, absolute=1e-3)


def _log_density(x: Floats, law: Mapping) -> Floats:
    """From 1 up."""
    given = law["parameters"]
    if law["law"] == "power_law":
        return pareto.logpdf(x, given["alpha"] - 1)
    if law["law"] == "exponential":
        return expon.logpdf(x, 1, 1 / given["Lambda"])
    if law["law"] == "lognormal":
        mu, sigma = given["mu"], given["sigma"]
        return norm.logpdf(np.log(x), mu, sigma) - np.log(x) - norm.logsf(0, mu, sigma)
    alpha, rate = given["alpha"], given["Lambda"]
    total = quad(lambda y: np.exp((1 - alpha) * y - rate * np.expm1(min(y, 600))), 0, np.inf)[0]
    return -alpha * np.log(x) - rate * (x - 1) - np.log(total)
