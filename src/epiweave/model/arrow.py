"""Linear algebra on a block-arrow matrix.

    | corner   edge_1  edge_2 ... |     corner: the common parameters
    | edge_1'  block_1            |     block_i: locality i's departures
    | edge_2'          block_2    |

Solving it takes a batch of small inverses and one Schur complement.
"""

from typing import TYPE_CHECKING

import numpy as np

from epiweave.core.arrays import Floats
from epiweave.model.design import Design
from epiweave.model.prior import Prior

if TYPE_CHECKING:
    from epiweave.model.likelihood import Information

FLATTEST = 1e-10


class Arrow:
    """The information of the penalised likelihood, from each unit's information."""

    def __init__(self, information: "Information", design: Design, prior: Prior) -> None:
        from epiweave.model.kernels import invert

        free, varying = np.flatnonzero(prior.free), design.varying
        widened = design.effects.widen(information.rows)
        own_rows = design.by_locality(widened.take(design.shifted.searchsorted(varying), axis=1))
        edges = own_rows.take(free, axis=2)
        total = design.effects.total(information.total, widened, design.shifted)
        corner = (total + np.diag(prior.common))[np.ix_(free, free)]
        blocks = own_rows[:, :, design.unshifted[varying]]
        self._blocks = blocks + np.diag(prior.own)
        self.block_inverses, are_definite = invert(np.ascontiguousarray(self._blocks), FLATTEST)
        self.block_inverses[~are_definite] = _uphill_inverse(self._blocks[~are_definite])
        self.response = self.block_inverses @ edges
        """How far each departure falls back when a common parameter rises."""
        self._schur = corner - np.tensordot(edges, self.response, axes=([0, 1], [0, 1]))
        self.common_covariance = _uphill_inverse(self._schur)

    @property
    def least_curvature(self) -> float:
        """Positive just when the whole matrix is positive definite."""
        return min(np.linalg.eigvalsh(m).min(initial=np.inf) for m in (self._blocks, self._schur))

    def solve(self, common: Floats, own: Floats) -> tuple[Floats, Floats]:
        common_step = self.common_covariance @ (common - np.tensordot(own, self.response, axes=2))
        own_step = (self.block_inverses @ own[:, :, None])[:, :, 0] - _times(
            self.response, common_step
        )
        return common_step, own_step

    def own_variances(self) -> Floats:
        """The departures' diagonal of the inverse."""
        shared = np.einsum(
            "ipc,ipc->ip", _times(self.response, self.common_covariance), self.response
        )
        return np.diagonal(self.block_inverses, axis1=1, axis2=2) + shared


def _uphill_inverse(matrices: Floats) -> Floats:
    """Inverses with each eigenvalue made positive, so that steps go uphill."""
    values, vectors = np.linalg.eigh(matrices)
    scaled = vectors / np.maximum(np.abs(values), FLATTEST)[..., None, :]
    return scaled @ np.swapaxes(vectors, -1, -2)


def _times(stack: Floats, matrix: Floats) -> Floats:
    """One large product, where `@` would take a small one for each locality."""
    return np.tensordot(stack, matrix, axes=1)
