"""A window's fit files against the counts and against each other."""

from functools import cached_property

import numpy as np
import pandas as pd
from scipy.sparse.linalg import ArpackError, eigs
from scipy.special import ndtr, ndtri

from epiweave.audit.curvature import Scale, measure_curvature
from epiweave.audit.findings import Check, Findings
from epiweave.audit.output import RATES, OutputWindow
from epiweave.audit.plain_geography import Geography
from epiweave.audit.plain_model import POWER, PSI, Cells, PlainFit
from epiweave.audit.reading import read_record
from epiweave.audit.records import StateRecord
from epiweave.core.arrays import Floats
from epiweave.study.model import COMPONENTS

LEAST_CASES = 30
COMMON_SD, DECAY_SD = 10.0, 5.0
FLAT_DECAY = 0.3
CLOSE_CHANCE = 0.05
LEAST_POWER, MOST_POWER = 0.01, 10
GAIN_AT_A_MAXIMUM, CURVATURE_AT_A_MAXIMUM = 1e-6, 1e-7
# The optimiser takes the curvature from a series in the decay, which is good to about this.
SERIES_ERROR = 1e-3
# Where far pairs are taken in aggregate, sums over the localities are good to about this.
AGGREGATE_ERROR = 1e-3


class FitAudit:
    def __init__(self, window: OutputWindow, geography: Geography) -> None:
        self.window, self.geography = window, geography
        self.output, self.files = window.output, window.files

    @cached_property
    def cells(self) -> Cells:
        return Cells(self.window)

    def tolerance(self, exact: float) -> float:
        """Of what rests on w @ cases."""
        return AGGREGATE_ERROR if self.geography.is_aggregated else exact

    @property
    def no_fit(self) -> bool:
        return np.nansum(self.window.counts) < LEAST_CASES or not self.cells.counts.any()

    def run(self, findings: Findings) -> None:
        files, inputs, manifest = self.files, self.output.model_inputs, self.output.files.manifest
        checks: list[tuple] = [(self._check_period, files.fit, self.output.files.counts, manifest)]
        if not self.no_fit:
            model = (*inputs, files.coefficients, manifest)
            checks += [
                (self._check_intervals, files.coefficients),
                (self._check_summary, files.fit, *model),
                (self._check_rates, files.rates, *model[1:]),
                (self._check_components, files.components, *model),
                (self._check_likelihood, files.fit, *model),
                (self._check_state, files.state, *model[1:]),
                (self._check_search, files.state, files.fit),
                (self._check_others, files.fit, files.state, files.rates),
                (self._check_maximum, files.fit, files.state, *model),
                (self._check_groups, files.fit, files.state, *model),
            ]
        for compare, *paths in checks:
            with findings.about(*paths) as check:
                compare(check)

    @cached_property
    def plain(self) -> PlainFit:
        return PlainFit(self.cells, self.geography)

    @cached_property
    def scale(self) -> Scale:
        return Scale(self.cells)

    @cached_property
    def state(self) -> StateRecord:
        return read_record(self.files.state, StateRecord)

    @property
    def departures(self) -> Floats:
        return np.reshape(self.state.departures, (len(self.scale.local), len(self.output.ids))).T

    def _check_period(self, check: Check) -> None:
        fit, counts = self.window.fit, self.window.counts
        expected = {
            "window": self.window.number,
            "first_day": counts.index[0].date(),
            "last_day": counts.index[-1].date(),
            "steps": len(counts),
            "days": int(len(counts) * self.output.step_days),
            "cases": int(np.nansum(counts)),
            "fitted": not self.no_fit,
        }
        if self.no_fit:
            expected |= dict.fromkeys(["loglik", "aic", "decay", "overdispersion"])
            expected |= {"converged": False, "shares": dict.fromkeys(COMPONENTS)}
        for key, value in expected.items():
            check.equal(key, getattr(fit, key), value)
        check.equal("whether a reason for no fit is given", bool(fit.reason), self.no_fit)
        for key, value in [] if self.no_fit else self.output.study.model:
            check.equal(f"model.{key}", getattr(fit.model, key, None), value)

    def _check_intervals(self, check: Check) -> None:
        table = self.window.coefficients
        estimate, reach = table["estimate"], ndtri(0.975) * table["se"]
        for end, sign in ("lower", -1), ("upper", 1):
            # Those of the overdispersion and the contacts' power are symmetric in their logs.
            in_logs = np.exp(np.minimum(np.log(estimate) + sign * reach / estimate, 700))
            expected = np.where(table["term"].isin([PSI, POWER]), in_logs, estimate + sign * reach)
            check.close(end, table[end], expected, _labels(table), absolute=1e-10)

    def _check_summary(self, check: Check) -> None:
        fit, table = self.window.fit, self.window.coefficients
        common = table[table["locality"] == ""].set_index("term")
        check.close("decay", fit.decay, common["estimate"].get("decay"))
        psi = self.plain.psi
        check.close("overdispersion", fit.overdispersion, psi.any() and np.exp(np.log(psi).mean()))
        effective, loglik = np.array([fit.effective_parameters, fit.loglik], dtype=float)
        check.close("aic", fit.aic, 2 * (effective - loglik), relative=1e-12)
        check.equal("ran_off", fit.ran_off, int(table["ran_off"].sum()))
        gain, least = np.array([fit.remaining_gain, fit.least_curvature], dtype=float)
        at_maximum = bool(gain < GAIN_AT_A_MAXIMUM and least > CURVATURE_AT_A_MAXIMUM)
        check.equal("converged", fit.converged, at_maximum and not fit.ran_off)

        flat = "decay" in common.index and bool(
            common.loc["decay", "estimate"] < max(FLAT_DECAY, 2 * common.loc["decay", "se"])
        )
        for words, due in ("did not converge", not fit.converged), ("no geography", flat):
            warned = any(words in warning for warning in fit.warnings)
            check.equal(f"whether a warning says '{words}'", warned, due)

    def _check_rates(self, check: Check) -> None:
        table, ids = self.window.rates, self.output.ids
        if check.same("locality", table["locality"], ids):
            for name, rate in zip(RATES, self.plain.last_rates, strict=True):
                check.close(name, table[name], rate, ids)

    def _check_components(self, check: Check) -> None:
        table, days = self.window.components, self.cells.dates.strftime("%Y-%m-%d")
        if check.same("date", table["date"], days):
            observed = self.cells.counts.sum(axis=0)
            check.close("observed", table["observed"], observed, days, relative=0)
            for name, part in zip(COMPONENTS, self.plain.parts, strict=True):
                check.close(
                    name, table[name], part.sum(axis=0), days, relative=self.tolerance(1e-7)
                )

    def _check_likelihood(self, check: Check) -> None:
        fit, plain = self.window.fit, self.plain
        # Where psi is tiny, each case costs digits in a difference of log-gamma functions.
        size = min(1 / plain.psi.min(), 1e6) if plain.psi.any() else 1
        rounding = 1e-14 * self.cells.counts.sum() * size
        check.close(
            "loglik",
            fit.loglik,
            plain.loglik,
            relative=self.tolerance(1e-9) / 10,
            absolute=rounding + 1e-7,
        )
        for name, part in zip(COMPONENTS, plain.parts, strict=True):
            share = part.sum() / plain.parts.sum()
            check.close(
                f"the share '{name}'", fit.shares[name], share, absolute=self.tolerance(1e-10)
            )
        is_exact = not self.geography.is_aggregated
        if fit.converged and is_exact and not np.isnan(radius := self._dominant_eigenvalue()):
            check.close("dominant_eigenvalue", fit.dominant_eigenvalue, radius, relative=1e-6)

    def _dominant_eigenvalue(self) -> float:
        within, between, _ = self.plain.last_rates
        matrix = between[:, None] * self.geography.on(self.cells.dates[-1]).shares(self.plain.decay)
        np.fill_diagonal(matrix, within)
        if len(matrix) < 300:
            return float(np.abs(np.linalg.eigvals(matrix)).max())
        try:
            values, _ = eigs(matrix, 1, which="LR", v0=np.ones(len(matrix)), tol=1e-9, maxiter=200)
        except ArpackError:
            return np.nan
        return float(values[0].real)

    def _check_state(self, check: Check) -> None:
        state, scale, cells = self.state, self.scale, self.cells
        labels, free = list(cells.parameters), list(cells.parameters.values())
        if not check.equal("prior.free", state.prior.free, free):
            return
        precision = [(DECAY_SD if label == "decay" else COMMON_SD) ** -2 for label in labels]
        for component, sd in self.window.fit.field_sd.items():
            in_field = [label.startswith(f"{component}.intercept.near.") for label in labels]
            precision = np.where(in_field, sd**-2, precision).tolist()
        shrunk = cells.settings.shrinkage == "auto"
        check.close("prior.common", state.prior.common, np.multiply(precision, free) * shrunk)

        parameters = np.tile(state.common, (len(self.output.ids) + 1, 1))
        parameters[1:, scale.local] += self.departures
        natural = parameters @ scale.to_natural.T
        for column, label in enumerate(labels):
            if label in cells.effects:
                smooth = natural[1:, column] * scale.loadings[:: cells.units.size, column]
                natural[1:, labels.index(scale.shifts[column])] += smooth
        natural[:, -1] = np.exp(natural[:, -1])
        table = self._searched
        estimates = np.r_[natural[0, free], natural[1:, scale.local].ravel()]
        check.close("the estimate", estimates, table["estimate"], _labels(table), absolute=1e-10)

    def _check_search(self, check: Check) -> None:
        state, fit, scale = self.state, self.window.fit, self.scale
        for key in ("remaining_gain", "least_curvature"):
            check.close(key, state.search[key], getattr(fit, key))
        sds = np.array([fit.locality_sd.get(term, np.inf) for term in self.cells.local_terms])
        precision = (np.diag(scale.to_natural)[scale.local] / sds) ** 2
        check.close("prior.own, from locality_sd,", state.prior.own, precision)

    def _check_others(self, check: Check) -> None:
        """The other maxima are not searched for again: what is said of them must agree."""
        fit = self.window.fit
        if fit.median_phi is not None:  # Earlier releases kept none.
            check.close("median_phi", fit.median_phi, self.window.rates["phi"].median())
        if not check.equal("the other maxima", len(fit.other_maxima), len(self.state.others)):
            return
        for stated, stored in zip(fit.other_maxima, self.state.others, strict=True):
            for key in ("loglik", "behind", "behind_se", "overlap", "decay", "median_phi"):
                check.close(f"another maximum's {key}", stated[key], stored[key])
            chance = ndtr(-stored["behind"] / stored["behind_se"])
            check.close("another maximum's chance", stated["chance"], chance, absolute=1e-12)
            check.holds(stored["behind"] >= 0, "is not at the best of its maxima")
            check.equal("whether it is close", stated["close"], bool(chance >= CLOSE_CHANCE))
        warned = any("two maxima" in warning for warning in fit.warnings)
        due = any(stated["close"] for stated in fit.other_maxima)
        check.equal("whether a warning says 'two maxima'", warned, due)

    def _check_maximum(self, check: Check) -> None:
        """Away from a maximum the curvature may be singular, and says nothing."""
        fit, state, table = self.window.fit, self.state, self._searched
        if not fit.converged or self.geography.is_aggregated:
            return
        common = np.array(state.common)
        found = measure_curvature(self.plain, self.scale, state.prior, common, self.departures)
        if not check.holds(
            found.gain < 2 * GAIN_AT_A_MAXIMUM and found.least > 0,
            "says that the fit converged, but its coefficients are not a maximum for these counts",
        ):
            return
        check.close("least_curvature", fit.least_curvature, found.least, relative=SERIES_ERROR)
        effective = found.effective_parameters + self.cells.estimates_power
        check.close("effective_parameters", fit.effective_parameters, effective, relative=1e-6)
        errors = found.standard_errors * np.where(table["term"] == PSI, table["estimate"], 1)
        others = [path for path in (check.path, *check.sources) if path != self.files.coefficients]
        with check.findings.about(self.files.coefficients, *others) as on_table:
            on_table.close("se", table["se"], errors, _labels(table), relative=SERIES_ERROR)

    @property
    def _searched(self) -> pd.DataFrame:
        """The coefficients but for the contacts' power, at which the others are a maximum."""
        return self.window.coefficients.query("term != @POWER")

    def _check_groups(self, check: Check) -> None:
        stated, plain, units = self.window.fit.groups, self.plain, self.cells.units
        if not check.equal("whether it has age groups", bool(stated), units.size > 1) or not stated:
            return
        parts = units.split(plain.parts.sum(axis=2).T).sum(axis=0)
        check.equal("groups.labels", stated["labels"], units.groups)
        for key, again in {
            "cases": units.split(self.cells.counts).sum(axis=(0, 2)),
            "overdispersion": np.median(units.split(plain.psi), axis=0),
            "contact_power": plain.power,
            "mixing": plain.mixing,
        }.items():
            check.close(f"groups.{key}", np.ravel(stated[key]), np.ravel(again), absolute=1e-9)
        for name, share in zip(COMPONENTS, parts.T / parts.sum(axis=1), strict=True):
            check.close(
                f"groups.shares.{name}",
                stated["shares"][name],
                share,
                absolute=self.tolerance(1e-9),
            )
        if self.cells.estimates_power:
            self._check_power(check)

    def _check_power(self, check: Check) -> None:
        """Where the others are a maximum, the profile's slope is that of the likelihood."""
        row = self.window.coefficients.set_index("term").loc[POWER]
        power, log_se = row["estimate"], row["se"] / row["estimate"]
        stored = [self.state.power.get(key) for key in ("estimate", "log_se")]
        check.close("state.json's power", stored, [power, log_se])
        down, up = (
            PlainFit(self.cells, self.geography, power * np.exp(by)) for by in (-0.01, 0.01)
        )
        is_bounded = not LEAST_POWER * 1.02 < power < MOST_POWER / 1.02
        check.holds(
            is_bounded
            or not self.window.fit.converged
            or abs(up.loglik - down.loglik) / 0.02 * log_se < 0.5,
            "another power of the contact matrix fits these counts better",
        )


def _labels(coefficients: pd.DataFrame) -> pd.Series:
    return (coefficients["term"] + " of " + coefficients["locality"]).str.removesuffix(" of ")
