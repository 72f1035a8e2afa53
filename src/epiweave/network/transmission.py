"""The matrix A of a fit, at other parameters or on other days than those of rates.csv."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from epiweave.core.arrays import Floats

if TYPE_CHECKING:
    from epiweave.model.coupling import Coupling
    from epiweave.model.fit import Fit

# A block of so many weights stays in the processor's cache.
WEIGHTS_AT_ONCE, FEWEST_SOURCES = 2**16, 16


@dataclass(frozen=True)
class Transmission:
    """A[i, j] = phi[i] * w[i, j], which is computed when it is asked for."""

    ids: pd.Index
    phi: Floats
    coupling: "Coupling"
    decay: float

    def blocks(self) -> Iterator[tuple[int, Floats]]:
        """The first of a few sources, and a row for each."""
        for sources in self.slices(len(self.ids)):
            yield sources.start, self._rows_of(sources)

    def frame(self) -> pd.DataFrame:
        """All of it, with a row for each target: 8 bytes for each pair of localities."""
        matrix = self._rows_of(slice(0, len(self.ids))).T
        return pd.DataFrame(matrix, index=self.ids, columns=self.ids, copy=False)

    @staticmethod
    def slices(size: int) -> Iterator[slice]:
        step = max(WEIGHTS_AT_ONCE // max(size, 1), FEWEST_SOURCES)
        return (slice(start, min(start + step, size)) for start in range(0, size, step))

    def _rows_of(self, sources: slice) -> Floats:
        rows = self.coupling.shares_of(sources, self.decay)
        rows *= self.phi
        return rows


def transmission_at(
    fit: "Fit", *, parameters: Floats | None = None, day: pd.Timestamp | None = None
) -> Transmission | None:
    """A at the estimates, or at a draw of `parameters`; on the fit's last day, or on `day`.

    None on a day that the fit does not cover.
    """
    from epiweave.model.design import DECAY

    design = fit.design
    day = design.dates[-1] if day is None else day
    if day not in design.dates:
        return None
    if parameters is None:
        parameters = fit.inference.by_locality()
    step = design.dates.get_loc(day)
    _, phi, _ = design.locality_rates(parameters, slice(step, step + 1))
    return Transmission(design.panel.ids, phi[:, 0], design.coupling.at(step), parameters[0, DECAY])


def transmission_of(fit: "Fit") -> pd.DataFrame:
    """The whole of A on the fit's last day."""
    transmission = transmission_at(fit)
    assert transmission, "a fit covers its own last day"
    return transmission.frame()
