"""The convex relaxation, and the tangents that it yields.

Split the shortcuts at r into steps y[r,j] in [0, 1], and let log(d[r] + x[r]) grow by y[r,j] times
the slope log(1 + s / (d[r] + j s)). That changes nothing at whole numbers, and makes J = q'(u + b)
log-convex in y for any weights q >= 0 and any constants b >= 0. So the tangent of log J at *any* y, however far
from the minimum, lies below log J everywhere. The objective says for which q and b it is at least its base plus J.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from hitshort.arrays import Floats, Ints, Mask, largest_unequal, neighbours, unit_vector
from hitshort.bounds.task import Task

HEIGHT_ROUNDING = 1e-9  # of a tangent's height, as a share of the sums that make it


@dataclass(frozen=True)
class Tangent:
    """log(objective - base) >= height - the sum of gradient[r] slope[r,j] over the chosen steps."""

    height: float
    gradient: Floats
    node: int | None = None  # if q is on one node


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
        """Put the system at these fractional shortcuts, and return u + b on the start nodes."""
        self._growth = np.bincount(self.nodes(keys), y * self.slopes(keys), len(self._degree))
        self.system.refactor(self._fixed + self._degree * np.expm1(self._growth), self._moved)
        self.excess = self.system.excess()
        self._flow = (self.excess[: len(self._degree)]) * self._degree * np.exp(self._growth)
        self._values = self.task.objective.above_base(self.system.chain, self.excess)
        return self._values

    def tangent(self, shares: Floats) -> Tangent:
        """The tangent at the current y, for q in proportion to `shares`."""
        shares = self.system.chain.padded(shares / shares.sum())
        adjoint, mean = self.system.solve(shares, transpose=True), float(shares[: len(self._values)] @ self._values)
        if not mean > 0:  # these walks cost nothing
            return Tangent(-math.inf, np.zeros(len(self._flow)))
        gradient = np.maximum(adjoint[: len(self._flow)] * self._flow, 0) / mean
        behind = float(gradient @ self._growth)
        sums = 1 + behind + self.k * float((gradient * self.first_slopes).max())
        error = HEIGHT_ROUNDING * sums + (
            0 if self.system.engine.is_exact else self._solve_error(adjoint, shares, mean, sums)
        )
        return Tangent(math.log(mean) + behind - (error if error < 0.1 else math.inf), gradient)

    def node_tangent(self, node: int) -> Tangent:
        return replace(self.tangent(unit_vector(node, len(self._degree))), node=node)

    def peaks(self, excess: Floats, count: int) -> list[int]:
        """The slowest nodes that are slower than their neighbours, for whom they stand."""
        chain = self.system.chain
        padded, ranked = chain.padded(excess), largest_unequal(excess, 100 * count).tolist()
        peaks = (node for node in ranked if (padded[neighbours(chain.adjacency, node)] <= excess[node]).all())
        return [node for node in islice(peaks, count) if excess[node] > 0]

    def pocket(self, tangent: Tangent, keys: Ints, y: Floats, mass: float) -> Mask:
        """The nodes where leak does most for this tangent, as many as hold less than `mass` of these steps."""
        per_leak = tangent.gradient / (self._degree * np.exp(self._growth))
        order = np.argsort(-(values := per_leak[self.nodes(keys)]))
        return per_leak > values[order[min(int(np.cumsum(y[order]).searchsorted(mass)), len(order) - 1)]]

    def steepest(self, gradient: Floats, count: int) -> tuple[Ints, Floats]:
        """The best of all steps, in play or not, and what each takes off. Slopes fall with j."""

        def descent(nodes: Ints, j: Ints) -> Floats:
            return gradient[nodes] * self.slopes(nodes * (self.k + 1) + j)

        return self.task.largest_steps(gradient * self.first_slopes, descent, count, self.room)

    def _solve_error(self, adjoint: Floats, shares: Floats, mean: float, sums: float) -> float:
        """What inexact solves can do to a tangent, to first order and doubled.

        With T >= M d, u is off by at most max|residual / d| T. And M'q, against a vector below x d, is off by at
        most x max(T) times the sum of its |residual|.
        """
        system, steps = self.system, self.system.most_steps(self.excess)
        in_excess = np.abs(system.residual(self.excess, system.chain.onward_cost) / system.degree).max()
        in_adjoint = np.abs(system.residual(adjoint, shares, transpose=True)).sum()
        reach = self._growth.max() + np.log1p(self.room * self._weights / self._degree).max()
        longest = (system.chain.cost + self.excess).max()
        errors = in_excess * sums * (1 + reach * (shares @ steps)) + in_adjoint * longest * reach
        return float(2 * steps.max() / mean * errors)
