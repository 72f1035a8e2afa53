"""What a reader must know about a fit."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from epiweave.core.notices import Notice
from epiweave.model.design import DECAY, LOG_PSI
from epiweave.model.far_pairs import FarPairs
from epiweave.model.fit import Fit
from epiweave.study.model import COMPONENTS

# Below this decay, ten times the distance does not even halve a link.
FLAT_DECAY = 0.3
NEGLIGIBLE_OVERDISPERSION = 0.01


def notices_of(fit: Fit) -> list[Notice]:
    """Reasons to distrust the fit's network. They are shown wherever it is used."""
    notices = []
    if fit.diverged:
        notices.append(Notice("ran_off", {"parameters": fit.diverged}))
    elif not fit.converged:
        notices.append(Notice("stopped_short"))
    if fit.design.used[DECAY] and fit.decay < max(FLAT_DECAY, 2 * fit.inference.decay_se):
        notices.append(Notice("no_geography", {"decay": fit.decay, "se": fit.inference.decay_se}))
    if close := [other for other in fit.solution.others if other.is_close]:
        values = {key: getattr(close[0], key) for key in ("chance", "overlap")}
        notices.append(Notice("close_maximum", values))
    return notices


def maxima_of(fit: Fit) -> list[dict[str, Any]]:
    """The other maxima, as fit.json has them."""
    return [
        {key: value for key, value in vars(other).items() if key != "state"}
        | {"chance": other.chance, "close": other.is_close}
        for other in fit.solution.others
    ]


def warnings_of(fit: Fit) -> list[str]:
    return [str(notice) for notice in notices_of(fit)]


def notes_on(fit: Fit) -> list[Notice]:
    """Features of the data that the fit coped with."""
    design, notes = fit.design, []
    if silent := int(np.sum(~(design.panel.counts > 0).any(axis=0))):
        notes.append(Notice("without_cases", {"count": silent}))
    if islands := design.coupling.islands:
        notes.append(Notice("islands", {"count": islands}))
    if coincident := design.coupling.coincident:
        notes.append(Notice("coincident", {"count": coincident}))
    if isinstance(design.coupling, FarPairs):
        notes.append(Notice("far_pairs"))
    if unobserved := int(np.sum(~design.observed)):
        notes.append(Notice("unobserved", {"count": unobserved}))
    is_alike = len(fit.overdispersions) == 1
    if design.used[LOG_PSI] and is_alike and not _is_overdispersed(fit):
        notes.append(Notice("no_overdispersion"))
    return notes


def _is_overdispersed(fit: Fit) -> bool:
    """Whether psi is two standard errors above 0, and adds 1% to some cell's variance."""
    relative_se = np.sqrt(fit.inference.covariance[LOG_PSI, LOG_PSI])
    excess = fit.overdispersion * fit.design.counts.max()
    return bool(relative_se < 0.5 and excess > NEGLIGIBLE_OVERDISPERSION)


def group_summary(fit: Fit, labels: Sequence[str]) -> dict[str, Any]:
    """For each age group its cases, its overdispersion, and where its fitted cases come from."""
    design = fit.design
    totals = np.sum(fit.parts, axis=2, where=design.observed)
    shares = design.in_groups(totals.T).sum(axis=0)
    psi = design.in_groups(fit.overdispersions[design.psi_classes])
    return {
        "labels": list(labels),
        "cases": design.in_groups(design.counts).sum(axis=(0, 2)).astype(int),
        "overdispersion": np.median(psi, axis=0),
        "shares": dict(zip(COMPONENTS, shares.T / shares.sum(axis=1).clip(1e-300), strict=True)),
        "contact_power": design.contact_power,
        "mixing": design.mixing,
    }
