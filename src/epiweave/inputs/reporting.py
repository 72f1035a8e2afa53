"""What the case file tells of counts that are still arriving."""

from dataclasses import dataclass, replace

import pandas as pd

from epiweave.core.arrays import Floats
from epiweave.core.errors import InputError
from epiweave.core.revisions import Revisions
from epiweave.inputs.check.repairs import Cases
from epiweave.inputs.text.table import Origin


@dataclass(frozen=True)
class Reporting:
    counts: Floats
    """As the file has them, before any case is moved between days."""
    revisions: Revisions | None


def set_aside(cases: Cases, steps: int, origin: Origin) -> Cases:
    """Without the last steps, which the study says are incomplete."""
    if not steps:
        return cases
    counts, key = cases.counts, origin.key("set_aside")
    if steps > len(counts) - 2:
        raise InputError(
            f"{origin.source} has {len(counts)} dates, and {key} is {steps}. Lower it."
        )
    for day, total in counts[-steps:].sum(axis=1).items():
        detail = f"incomplete, as {key} says; left out"
        origin.ledger.note("set_aside", detail, date=f"{day:%Y-%m-%d}", cases=total, change=-total)
    return replace(cases, counts=counts[:-steps], listed=cases.listed[:-steps])


def reporting_of(cases: Cases, origin: Origin) -> Reporting:
    counts, dates, changes = cases.counts.to_numpy(float), cases.counts.index, cases.changes
    if changes is None:
        return Reporting(counts, None)
    reported = pd.DatetimeIndex(pd.to_datetime(changes["report_day"], unit="D"))
    step = dates.get_indexer(pd.to_datetime(changes["day"], unit="D"))
    change = changes["cases"].to_numpy(float) * (step >= 0)
    revisions = Revisions.of_reports(dates, reported, step, changes["place"].to_numpy(), change)
    detail = f"the counts are as known on {reported.max():%Y-%m-%d}; "
    if revisions.show_a_delay:
        detail += f"their delay is learnt from {len(revisions.versions):,} versions"
    else:
        detail += "too few were ever revised to show a delay"
    origin.note("reporting_delay", detail)
    return Reporting(counts, revisions)
