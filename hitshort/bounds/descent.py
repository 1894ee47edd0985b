"""Minimise the relaxation by spectral projected gradient (Birgin, Martínez and Raydan), collecting cuts.

For f it follows a norm of u whose power rises. The effort is counted in evaluations, so that the bound
does not depend on the machine unless a time limit cuts it short.
"""

from __future__ import annotations

import math
from bisect import bisect_left
from dataclasses import dataclass
from itertools import islice

import numpy as np

from hitshort.bounds.combining import combine
from hitshort.bounds.relaxation import Cut, Relaxation
from hitshort.bounds.task import Task
from hitshort.engine.arrays import Floats, Ints, largest, largest_unequal, neighbours
from hitshort.engine.norms import norm, norm_gradient
from hitshort.model.options import Progress
from hitshort.model.time_limit import TimeLimit

EVALUATIONS = (30, 250)  # the fewest and the most; between them, as many as WORK allows
WORK, OVERHEAD = 1.2e8, 3e5  # in matrix entries read: for all evaluations, and the fixed cost of one
CONVERGED = 1e-4


@dataclass(frozen=True)
class _Point:
    keys: Ints
    y: Floats
    value: float  # the log of the norm
    cut: Cut
    steepest: Ints  # the steps that may come into play next
    slack: float  # how far the value can be above its minimum


def lower_bound(task: Task, known: float) -> float | None:
    if not task.only_adds:
        return None
    relaxation, objective, start = Relaxation(task), task.objective, task.counts(task.chosen)[: task.updates.starts]
    keys = task.keys(np.arange(len(start)), start)
    y = np.ones(len(keys))
    if not (excess := relaxation.move_to(keys, 0 * y)).any():
        return 1.0  # every walk ends at its first step
    descent = _Descent(relaxation, task.limit, task.progress)
    powers = objective.norm_powers(excess)
    for stage, power in enumerate(powers):
        if not stage or descent.has_time():
            keys, y = descent.minimise(keys, y, power, (descent.total - descent.spent) // (len(powers) - stage))
    if objective.bounds_every_node and descent.has_time():
        descent.add_node_cuts(keys, y)
    level = descent.best
    if objective.bounds_every_node or descent.slack > CONVERGED:
        level = combine(relaxation, descent.cuts, keys, level, descent.has_time)
    return 1 + math.exp(level)


class _Descent:
    def __init__(self, relaxation: Relaxation, limit: TimeLimit, progress: Progress) -> None:
        self._relaxation, self.has_time, self._progress = relaxation, limit.has_time, progress
        self.total = int(np.clip(WORK / (relaxation.system.plan.solve_cost + OVERHEAD), *EVALUATIONS))
        self.spent, self._step_size = 0, 0.0
        self.cuts: list[Cut] = []
        self.best, self.slack = -math.inf, math.inf  # the best level that one cut proves

    def minimise(self, keys: Ints, y: Floats, power: int, allowance: int) -> tuple[Ints, Floats]:
        relaxation, stop = self._relaxation, self.spent + allowance
        point = lowest = self._evaluate(keys, y, power)
        self.cuts.append(point.cut)
        recent, damping = [point.value], 1.0
        while self.spent < stop and point.slack > CONVERGED and self.has_time():
            keys, y = _with_steps(point.keys, point.y, point.steepest)
            # A step's curvature is about its slope, so that is the metric.
            slopes, nodes = relaxation.slopes(keys), relaxation.nodes(keys)
            gradient = point.cut.gradient[nodes]
            self._step_size = self._step_size or 0.1 / gradient.max()
            move = damping * (_project(y + self._step_size * gradient, 1 / slopes, relaxation.k) - y)
            trial = self._evaluate(keys, y + move, power)
            if trial.value > max(recent[-10:]) - 1e-4 * (gradient * slopes @ move):
                damping /= 4
                continue
            curvature = move @ ((gradient - trial.cut.gradient[nodes]) * slopes)
            self._step_size = (move**2 @ slopes) / curvature if curvature > 0 else 4 * self._step_size
            point, damping = trial, 1.0
            lowest = min(lowest, point, key=lambda each: each.value)
            recent.append(point.value)
            self.cuts.append(point.cut)
        self.slack = point.slack
        return lowest.keys, lowest.y

    def add_node_cuts(self, keys: Ints, y: Floats) -> None:
        """One cut for each of the slowest nodes. Rounding gains most on these."""
        excess, chain = self._relaxation.move_to(keys, y), self._relaxation.system.chain
        ranked = largest_unequal(excess, 50 * self.total)
        padded = chain.padded(excess)
        # The slowest of a neighbourhood stands for it, and so does a node with a shortcut, for its own.
        peaks = (node for node in ranked.tolist() if (padded[neighbours(chain.adjacency, node)] <= excess[node]).all())
        holders = self._relaxation.nodes(keys[largest(y, self.total // 4)]).tolist()
        for node in {*islice(peaks, self.total // 2), *holders}:
            if excess[node] > 0 and self.has_time():
                self.cuts.append(self._relaxation.cut(1.0 * (np.arange(len(excess)) == node)))

    def _evaluate(self, keys: Ints, y: Floats, power: int) -> _Point:
        relaxation = self._relaxation
        self._progress("bound", self.spent, self.total)
        self.spent += 1
        excess = relaxation.move_to(keys, y)
        cut = relaxation.cut(norm_gradient(excess, power))
        steepest, descents = relaxation.steepest(cut.gradient, 2 * relaxation.k)
        ahead = float(descents[: relaxation.k].sum())
        behind = float(cut.gradient[relaxation.nodes(keys)] * relaxation.slopes(keys) @ y)
        self.best = max(self.best, cut.height - ahead)
        return _Point(keys, y, math.log(norm(excess, power)), cut, steepest, ahead - behind)


def _with_steps(keys: Ints, y: Floats, new: Ints) -> tuple[Ints, Floats]:
    """Drop the steps at zero, and bring in the new ones."""
    keys, y = keys[y > 0], y[y > 0]
    new = new[~np.isin(new, keys)]
    return np.concatenate([keys, new]), np.concatenate([y, np.zeros(len(new))])


def _project(point: Floats, scales: Floats, total: int) -> Floats:
    """The nearest y in [0, 1] with sum at most `total`, in the metric that divides by `scales`.

    It is clip(point - t scales), and the sum is piecewise linear in t.
    """
    if point.clip(0, 1).sum() <= total:
        return point.clip(0, 1)
    corners = np.sort(np.concatenate([[0], (point - 1) / scales, point / scales]))

    def excess(t: float) -> float:
        return float((point - t * scales).clip(0, 1).sum()) - total

    after = min(bisect_left(corners, True, key=lambda t: excess(t) <= 0), len(corners) - 1)
    low, high = corners[after - 1], corners[after]
    return (point - np.interp(0, [excess(high), excess(low)], [high, low]) * scales).clip(0, 1)
