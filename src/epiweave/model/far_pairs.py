"""A power of distance among very many localities, with far pairs taken in aggregate.

The localities are halved again and again into clusters. A near cluster acts through each of its
localities. A far one acts through a few points that stand in for it, among which its cases are
shared by Chebyshev interpolation (Fong and Darve, 2009). So w @ cases costs about n log n.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from epiweave.core import geography
from epiweave.core.arrays import Floats, Ints
from epiweave.model.pressure import Pressure, Targets, flat

if TYPE_CHECKING:
    from scipy.sparse.linalg import LinearOperator

LEAF, ORDER = 160, 4
# A cluster is far from a point that lies so many of its radii from its centre.
SEPARATION = 2.0
# In Earth radii. A wider cluster is not flat enough, and a nearer one may hold coincident points.
WIDEST, LEAST_GAP = 0.3, 1e-5
DECAY_STEP = 1e-3
_NODES = np.cos((np.arange(ORDER) + 0.5) * np.pi / ORDER)


@dataclass(frozen=True)
class _Cluster:
    members: slice
    """In the order of the tree."""
    centre: Floats
    radius: float
    halves: tuple["_Cluster", ...]
    stand_ins: slice
    """Their rows, which follow the localities'."""
    weights: Floats
    """By stand-in and member."""


class FarPairs:
    """Products with w are approximate. Its entries, in `shares` and `shares_of`, are exact."""

    has_decay = True
    islands = 0

    def __init__(self, points: Floats) -> None:
        self._points, self._size = points, len(points)
        self._latest: tuple[float, list[Floats], Floats] | None = None

    @cached_property
    def coincident(self) -> int:
        from scipy.spatial import KDTree

        chords = KDTree(self._points).query(self._points, k=2)[0][:, 1]
        return int(np.sum(chords * geography.EARTH_RADIUS_KM < geography.COINCIDENT_KM))

    def at(self, step: int) -> "FarPairs":
        return self

    def shares(self, decay: float) -> Floats:
        return self.shares_of(slice(None), decay).T

    def shares_of(self, sources: slice | Ints, decay: float) -> Floats:
        from epiweave.model.powers import log_distances, shares_from_logs

        rows = np.arange(self._size)[sources]
        logs = log_distances(self._points[rows], self._points.T.copy(), rows)
        return shares_from_logs(logs, logs.min(axis=1), decay)

    def operator(self, decay: float) -> "LinearOperator":
        from scipy.sparse.linalg import LinearOperator

        def forward(cases: Floats) -> Floats:
            return self._product(cases, decay)

        def backward(worth: Floats) -> Floats:
            blocks, totals = self._powers(decay)
            gathered = self._gather(blocks, flat(worth)[self._order]) / totals
            return gathered[np.argsort(self._order)].reshape(worth.shape)

        shape = self._size, self._size
        return LinearOperator(shape, forward, backward, forward, float, backward)

    def spread(self, cases: Floats, decay: float, targets: Targets = slice(None)) -> Floats:
        """For all localities, or for a few, whose rows of w are then written out."""
        if isinstance(targets, slice):
            arriving = self._product(cases, decay)
            return np.maximum(arriving, 0, out=arriving)[targets]
        from epiweave.model.powers import log_distances, powers

        rows = log_distances(self._points[targets], self._points.T.copy(), targets)
        powers(rows, decay, rows)
        rows /= self._powers(decay)[1][np.argsort(self._order), 0]
        return (rows @ flat(cases)).reshape(len(targets), *cases.shape[1:])

    def pressure(self, cases: Floats, decay: float, targets: Targets) -> Pressure:
        """The derivatives are central differences."""
        down, up, value = (self.spread(cases, decay + DECAY_STEP * k, targets) for k in (-1, 1, 0))
        first = (up - down) / (2 * DECAY_STEP)
        up += down - 2 * value
        return Pressure.of(decay, value, first, up / DECAY_STEP**2)

    def _product(self, cases: Floats, decay: float) -> Floats:
        (blocks, totals), (clusters, leaves) = self._powers(decay), self._tree
        sent = np.empty((clusters[-1].stand_ins.stop, flat(cases).shape[1]))
        np.take(flat(cases).astype(float, copy=False), self._order, 0, sent[: self._size], "clip")
        sent[: self._size] /= totals
        for cluster in clusters:
            sent[cluster.stand_ins] = cluster.weights @ sent[cluster.members]
        arriving = np.empty(flat(cases).shape)
        for (members, senders, _), block in zip(leaves, blocks, strict=True):
            arriving[self._order[members]] = block @ sent[senders]
        return arriving.reshape(cases.shape)

    def _gather(self, blocks: list[Floats], worth: Floats) -> Floats:
        """The product with the transposed powers, in the order of the tree."""
        clusters, leaves = self._tree
        total = np.zeros((clusters[-1].stand_ins.stop, worth.shape[1]))
        for (members, senders, _), block in zip(leaves, blocks, strict=True):
            total[senders] += block.T @ worth[members]
        for cluster in clusters:
            total[cluster.members] += cluster.weights.T @ total[cluster.stand_ins]
        return total[: self._size]

    def _powers(self, decay: float) -> tuple[list[Floats], Floats]:
        """Each leaf's, and each source's total, so that its shares still sum to 1."""
        from epiweave.model.powers import powers

        if self._latest is None or self._latest[0] != decay:
            # The old ones are written over: two sets would not fit beside the counts.
            logs = [each for *_, each in self._tree[1]]
            blocks = self._latest[1] if self._latest else [np.empty(each.shape) for each in logs]
            for each, block in zip(logs, blocks, strict=True):
                powers(each, float(decay), block)
            self._latest = decay, blocks, self._gather(blocks, np.ones((self._size, 1)))
        return self._latest[1:]

    @cached_property
    def _order(self) -> Ints:
        """The localities, such that each cluster's lie together."""

        def arranged(members: Ints) -> Ints:
            if len(members) <= LEAF:
                return members
            along = members[np.argsort(_flattened(self._points[members])[2][:, 0], kind="stable")]
            return np.concatenate([*map(arranged, np.split(along, [len(along) // 2]))])

        return arranged(np.arange(self._size))

    @cached_property
    def _tree(self) -> tuple[list[_Cluster], list[tuple[slice, Ints, np.ndarray]]]:
        """The clusters, the whole last; and each leaf's members, senders and log distances."""
        from epiweave.model.powers import log_distances

        points = self._points[self._order]
        clusters, places = list[_Cluster](), [points]

        def divide(start: int, stop: int) -> _Cluster:
            members, middle = slice(start, stop), (start + stop) // 2
            halves = (divide(start, middle), divide(middle, stop)) if stop - start > LEAF else ()
            centre, axes, along = _flattened(points[members])
            stand_ins, weights = _stand_ins(centre, axes, along)
            first = self._size + ORDER**2 * len(clusters)
            radius = np.linalg.norm(np.r_[points[members], stand_ins] - centre, axis=1).max()
            places.append(stand_ins)
            rows = slice(first, first + ORDER**2)
            clusters.append(_Cluster(members, centre, radius, halves, rows, weights))
            return clusters[-1]

        def senders(cluster: _Cluster, targets: Floats) -> Iterator[slice]:
            gap = np.linalg.norm(targets - cluster.centre, axis=1).min()
            if gap > SEPARATION * cluster.radius + LEAST_GAP and cluster.radius < WIDEST:
                yield cluster.stand_ins
            elif not cluster.halves:
                yield cluster.members
            else:
                for half in cluster.halves:
                    yield from senders(half, targets)

        whole, leaves = divide(0, self._size), []
        everywhere = np.concatenate(places)
        for members in (cluster.members for cluster in clusters if not cluster.halves):
            rows = np.sort(np.r_[tuple(senders(whole, points[members]))])
            selves = np.searchsorted(rows, np.arange(members.start, members.stop))
            logs = log_distances(points[members], everywhere[rows].T.copy(), selves)
            leaves.append((members, rows, logs.astype(np.float32)))
        return clusters, leaves


def _flattened(points: Floats) -> tuple[Floats, Floats, Floats]:
    """A centre on the sphere, the two main axes of the plane that touches there, and the points."""
    centre = points.mean(axis=0) + 1e-9 * points[0]
    centre /= np.linalg.norm(centre)
    plane = np.linalg.svd(centre[None])[2][1:]
    axes = np.linalg.eigh(np.cov(plane @ points.T, bias=True))[1].T[::-1] @ plane
    return centre, axes, points @ axes.T


def _stand_ins(centre: Floats, axes: Floats, along: Floats) -> tuple[Floats, Floats]:
    """A grid of points over a cluster, and each member's weight on each."""
    middle, reach = (along.max(axis=0) + along.min(axis=0)) / 2, np.ptp(along, axis=0) / 2 + 1e-12
    grid = middle + reach * np.stack(np.meshgrid(_NODES, _NODES, indexing="ij"), -1).reshape(-1, 2)
    height = np.sqrt(np.maximum(1 - np.sum(grid**2, axis=1, keepdims=True), 0))
    to_nodes = np.linalg.inv(np.vander(_NODES))
    first, second = (np.vander(each, ORDER) @ to_nodes for each in ((along - middle) / reach).T)
    return grid @ axes + height * centre, np.einsum("ia,ib->abi", first, second).reshape(
        ORDER**2, -1
    )
