"""Gains under edits that are made only on paper, from patches instead of solves. They are estimates, never reported.

An edit's gain is w[i] times its *drop*, t z (see `updates`), which no other edit can raise. The row of M at its j gives
all that this needs. A patch round j gives that row as v + M'x, where x says where the walks from j leave it. Then:

    u[j] = v'Ac + x'u, with the u on the right from the last solve and the edits since;
    M'x is taken for the multiple of w that gives this u[j].

So an edit lowers w on its patch much as it really would. The rest of its effect falls on all of w and u alike.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hitshort.arrays import Floats, Ints, csr, neighbours, row_values
from hitshort.engine.times import HittingTimes
from hitshort.linalg.local import Patch, Patches, approximate_row

FIRST_PATCH, LARGEST_PATCH, PATCH_GROWTH = 500, 32_000, 4  # in entries of A
CLUSTER_NODES = 250  # a patch that reaches fewer meets the same ones again and again
THIN_RIM = 0.5  # in nodes, for each one inside
FEW_WALKS = 0.25  # the share that may leave a patch that is large enough
LEAST_SCALE, TINY = 1e-6, 1e-150


class Rating(NamedTuple):
    """The row of M at an edit's j: `near` on `nodes`, plus `far` times w."""

    number: int
    nodes: Ints
    near: Floats
    far: float
    saving: float  # z


class Forecast:
    def __init__(self, times: HittingTimes, adjoint: Floats, drops: Floats) -> None:
        """From the times as they are, their w, and an upper bound on each drop. It takes over the last two."""
        chain = times.system.chain
        self._updates, self._symmetric = times.updates, chain.symmetric
        self._patches = Patches(chain.size)
        self._scale = 1.0  # by which the next three are to be multiplied
        self._excess, self._adjoint, self._drops = times.excess.copy(), adjoint, drops
        self._diagonal, self._onward_cost = times.system.diagonal, chain.onward_cost.copy()
        self._adjacency = arcs = chain.adjacency
        if len(self._updates) > self._updates.starts:
            self._adjacency = csr(arcs.data.copy(), arcs.indices, arcs.indptr, chain.size)
        self._mean_excess = chain.mean(times.excess)
        self.fall = 0.0  # in g
        self.rated_drops: dict[int, float] = {}  # by number, as last rated

    def priority(self, number: int) -> float:
        """The gain, as far as it is known, over a factor that all gains share. So only nearby edits change it."""
        return float(self._adjoint[self._updates.tails[number]] * self._drops[number])

    def gain(self, number: int) -> float:
        return self._scale**2 * self.priority(number)

    def rate(self, number: int) -> Rating:
        """Bring a drop above 0 up to date. A patch misses the walks that leave it and return, so none is raised."""
        update = self._updates[number]
        nodes, inside, residual = self._local_row(update.j)
        onward_cost = self._onward_cost[nodes]
        excess = max(inside @ onward_cost[: len(inside)] + self._scale * (residual @ self._excess[nodes]), 0)
        near = residual / self._diagonal[nodes]  # the walks that have left stand on the rim at least once
        near[: len(inside)] += inside
        far_excess = max(float(excess - near @ onward_cost), 0)  # the part of u[j] that lies beyond the patch
        share = self._scale * float(self._adjoint[update.i]) / (self._mean_excess - self.fall)  # w[i] / p'u
        entry = float(near[nodes == update.i].sum()) + share * far_excess  # M[j,i]
        if self._symmetric:
            known_entry = self._excess[update.j] / self._drops[number] - 1 / update.weight  # see `_lower_times`
            if known_entry > entry:  # walks return from beyond the patch, as they do to a hub
                shape = _shape_of_returns(near, residual, len(inside))
                cost = float(shape @ onward_cost)
                returns = min((known_entry - entry) / max(1 - share * cost, TINY), far_excess / max(cost, TINY))
                near += returns * shape
                far_excess, entry = far_excess - returns * cost, known_entry
            self._excess[update.j] = min(self._excess[update.j], excess / self._scale)
        saving = excess + update.spared_cost
        drop = saving / (1 / update.weight + max(entry, 0))
        self._drops[number] = min(self._drops[number], drop / self._scale)
        self.rated_drops[number] = self._scale * self._drops[number]
        return Rating(number, nodes, near, far_excess / (self._mean_excess - self.fall), saving)

    def make(self, rating: Rating) -> None:
        """The edit that was rated last. Its gain must be above 0."""
        update, gain = self._updates[rating.number], self.gain(rating.number)
        t = self._scale * self._drops[rating.number] / rating.saving
        taken = gain / rating.saving  # t w[i], the share of the walks that take the edit
        self.fall += gain
        self._scale *= max(1 - taken * rating.far, LEAST_SCALE)
        nodes = rating.nodes
        self._adjoint[nodes] = np.maximum(self._adjoint[nodes] - taken / self._scale * rating.near, 0)
        if self._symmetric:
            self._lower_times(rating, t)
        self._onward_cost[update.i] -= update.weight * update.spared_cost
        if update.i == update.j:
            self._diagonal[update.i] += update.weight
        else:
            row_values(self._adjacency, update.i)[neighbours(self._adjacency, update.i) == update.j] = 0

    def _lower_times(self, rating: Rating, t: float) -> None:
        """Where L is symmetric the row is the column too. It corrects u and M[r,r], and so the drops, on the patch."""
        before = self._excess[rating.nodes]
        least = before * max(1 - t * rating.near[0], 0)  # no node loses a larger share than the centre does
        self._excess[rating.nodes] = after = np.maximum(before - t * before[0] * rating.near, least)
        places = np.flatnonzero(rating.nodes < self._updates.starts)
        places = places[self._drops[rating.nodes[places]] * before[places] > 0]
        starts = rating.nodes[places]
        divisors = before[places] / self._drops[starts] - t * rating.near[places] ** 2  # 1/s + M[r,r]
        drops = after[places] / np.maximum(divisors, 1 / self._updates.weights[starts])
        self._drops[starts] = np.minimum(self._drops[starts], drops)

    def _local_row(self, centre: int) -> tuple[Ints, Floats, Floats]:
        """The nodes that a patch reaches, v on those inside it, and x."""
        size = FIRST_PATCH
        while True:
            patch = self._patches.around(centre, size, self._adjacency, self._diagonal)
            inside, residual = approximate_row(patch, self._symmetric)
            has_run_out = len(patch.weights) < size / 2
            if has_run_out or size >= LARGEST_PATCH or not _do_walks_return(patch, residual):
                return patch.nodes, inside, residual
            size *= PATCH_GROWTH


def _shape_of_returns(near: Floats, residual: Floats, members: int) -> Floats:
    """1 on the nodes that are at least as near as where the walks typically leave the patch, and less on the others."""
    leaving = residual[members:]
    typical = leaving @ near[members:] / max(leaving.sum(), TINY)
    return np.clip(near / max(typical, TINY), 0, 1)


def _do_walks_return(patch: Patch, residual: Floats) -> bool:
    """Those that leave the patch. They do from inside a dense cluster, and across a thin rim, as on a road map."""
    reached, members = len(patch.nodes), len(patch.diagonal)
    is_in_cluster = reached < CLUSTER_NODES
    has_thin_rim = reached - members < THIN_RIM * members
    return (is_in_cluster or has_thin_rim) and residual[members:].sum() > FEW_WALKS
