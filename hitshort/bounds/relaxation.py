"""The convex relaxation, and the cuts that it yields.

Split the shortcuts at r into steps y[r,j] in [0, 1], and let log(d[r] + x[r]) grow by y[r,j] times
the slope log(1 + s / (d[r] + j s)). That changes nothing at whole numbers, and makes J = p'u
log-convex in y for any weights p >= 0 that sum to 1. So the tangent of log J at *any* y, however far
from the minimum, lies below log J everywhere. Uniform p gives g - 1, and any p is at most f - 1.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from hitshort.arrays import Floats, Ints, Mask, largest_unequal, neighbours
from hitshort.bounds.task import Task

ROUNDING = 1e-9


@dataclass(frozen=True)
class Cut:
    """log(objective - 1) >= height - the sum of gradient[r] slope[r,j] over the chosen steps."""

    height: float
    gradient: Floats
    node: int | None = None  # if p is on one node


class Relaxation:
    def __init__(self, task: Task) -> None:
        updates, starts = task.updates, task.updates.starts
        self.task, self.system, self.k, self._weights = task, task.system, task.k, updates.weights[:starts]
        self._fixed, self._moved = updates.added_leak(task.given), updates.moved_arcs(task.given)
        self.room = np.minimum(task.room[:starts], task.k)
        self._degree = task.system.chain.degree[:starts] + self._fixed
        self.first_slopes = np.where(self.room > 0, np.log1p(self._weights / self._degree), 0)
        self.nodes = task.numbers

    def slopes(self, keys: Ints) -> Floats:
        nodes, steps = np.divmod(keys, self.k + 1)
        return np.log1p(self._weights[nodes] / (self._degree[nodes] + steps * self._weights[nodes]))

    def move_to(self, keys: Ints, y: Floats) -> Floats:
        """Put the system at these fractional shortcuts, and return u on the start nodes."""
        self._growth = np.bincount(self.nodes(keys), y * self.slopes(keys), len(self._degree))
        self.system.refactor(self._fixed + self._degree * np.expm1(self._growth), self._moved)
        self._excess = self.system.excess()
        self._flow = (self._excess[: len(self._degree)]) * self._degree * np.exp(self._growth)
        return self._excess[: len(self._degree)]

    def cut(self, shares: Floats) -> Cut:
        """The tangent at the current y, for p in proportion to `shares`."""
        shares = self.system.chain.padded(shares / shares.sum())
        adjoint, mean = self.system.solve(shares, transpose=True), float(shares @ self._excess)
        gradient = np.maximum(adjoint[: len(self._flow)] * self._flow, 0) / mean
        behind = float(gradient @ self._growth)
        sums = 1 + behind + self.k * float((gradient * self.first_slopes).max())
        error = ROUNDING * sums + (0 if self.system.engine.is_exact else self._solve_error(adjoint, shares, mean, sums))
        return Cut(math.log(mean) + behind - (error if error < 0.1 else math.inf), gradient)

    def node_cut(self, node: int) -> Cut:
        return replace(self.cut(1.0 * (np.arange(len(self._degree)) == node)), node=node)

    def peaks(self, excess: Floats, count: int) -> list[int]:
        """The slowest nodes that are slower than their neighbours, for whom they stand."""
        chain = self.system.chain
        padded, ranked = chain.padded(excess), largest_unequal(excess, 100 * count).tolist()
        peaks = (node for node in ranked if (padded[neighbours(chain.adjacency, node)] <= excess[node]).all())
        return [node for node in islice(peaks, count) if excess[node] > 0]

    def pocket(self, cut: Cut, keys: Ints, y: Floats, mass: float) -> Mask:
        """The nodes where leak does most for this cut, as many as hold less than `mass` of these steps."""
        per_leak = cut.gradient / (self._degree * np.exp(self._growth))
        order = np.argsort(-(values := per_leak[self.nodes(keys)]))
        return per_leak > values[order[min(int(np.cumsum(y[order]).searchsorted(mass)), len(order) - 1)]]

    def steepest(self, gradient: Floats, count: int) -> tuple[Ints, Floats]:
        """The best of all steps, in play or not, and what each takes off. Slopes fall with j."""

        def descent(nodes: Ints, j: Ints) -> Floats:
            return gradient[nodes] * self.slopes(nodes * (self.k + 1) + j)

        return self.task.largest_steps(gradient * self.first_slopes, descent, count, self.room)

    def _solve_error(self, adjoint: Floats, shares: Floats, mean: float, sums: float) -> float:
        """What inexact solves can do to a cut, to first order and doubled.

        M d = h. So u is off by at most max|residual / d| h, and M'p, against a vector below c d, by at
        most c max(h) times the sum of its |residual|.
        """
        chain, top = self.system.chain, 1 + float(self._excess.max())
        in_excess = np.abs(self.system.residual(self._excess, chain.inner) / self.system.degree).max()
        in_adjoint = np.abs(self.system.residual(adjoint, shares, transpose=True)).sum()
        reach = self._growth.max() + np.log1p(self.room * self._weights / self._degree).max()
        return float(2 * top / mean * (in_excess * sums * (1 + reach * (1 + mean)) + in_adjoint * top * reach))
