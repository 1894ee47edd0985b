"""Prove from many cuts that no k steps reach a goal.

To reach the goal, the steps must take some `need` off each cut. If none takes more than c, that is m = ceil(need / c)
whole steps. With r = need - (m - 1) c, their coefficients capped at r must then add up to m r (mixed-integer
rounding): a tenth of a step no longer does the work of a whole one. A linear programme proposes a mix of these rows
that no k steps satisfy. The mix is then checked here, so the proof does not rest on the programme's solver.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from hitshort.arrays import Floats, Ints, Sparse, csr, distinct, offsets
from hitshort.bounds.task import Task

FEW_STEPS = 4  # rounding gains little on a cut that needs more
MIX_ROUNDING = 1e-11  # for each unit of a mix's weights, by which its need must pass what is offered


@dataclass(frozen=True)
class Cut:
    """After any k steps, the objective is at least `height` less the `falls` of those that are among `keys`."""

    height: float
    keys: Ints
    falls: Floats

    @classmethod
    def of_largest(cls, height: float, keys: Ints, falls: Floats, k: int, is_complete: bool) -> Cut:
        """From the largest falls, largest first. Any other step counts as the last of them."""
        rest = 0.0 if is_complete else float(falls[-1])
        return cls(height - k * rest, keys[falls > rest], falls[falls > rest] - rest)

    def alone(self, k: int) -> float:
        return self.height - float(self.falls[:k].sum())


def refute(cuts: list[Cut], goal: float, task: Task) -> tuple[bool, Ints, Floats]:
    """Whether no k steps reach `goal`. Failing that, keys and fractions of the steps that come nearest."""
    from scipy.optimize import linprog

    k = task.k
    rows = [
        (cut.keys, np.minimum(cut.falls, cap) / need)
        for cut in cuts
        if cut.height > goal
        for cap, need in rounding(cut.height - goal, cut.falls.max(initial=0))
    ]
    if not rows or not all(len(keys) for keys, _ in rows):
        return bool(rows), np.empty(0, np.int64), np.empty(0)
    keys = distinct(np.concatenate([keys for keys, _ in rows]))
    falls = csr(
        np.concatenate([falls for _, falls in rows]),
        keys.searchsorted(np.concatenate([keys for keys, _ in rows])),
        offsets(np.array([len(keys) for keys, _ in rows])),
        len(keys),
    )
    in_order, (per_node, most) = _in_order(keys, k), _node_limits(keys, task)
    matrix = sp.vstack([falls, in_order, -per_node], format="csr")
    needs = np.concatenate([np.ones(len(rows)), np.zeros(in_order.shape[0]), -most])
    # The fewest steps that meet every need. A costly shortfall keeps the programme feasible.
    answer = linprog(
        np.append(np.ones(len(keys)), 100.0 * k),
        -sp.hstack([matrix, np.maximum(needs, 0)[:, None]]),
        -needs,
        bounds=(0, 1),
        options={"presolve": False},
    )
    if not answer.success:
        return False, keys[:0], np.empty(0)
    mix = np.maximum(-answer.ineqlin.marginals, 0)
    offered = np.sort(np.maximum(mix @ matrix, 0))[-k:].sum()
    return bool(mix @ needs > offered + MIX_ROUNDING * mix.sum()), keys, answer.x[:-1]


def rounding(need: float, longest: float) -> list[tuple[float, float]]:
    """The rows that a cut gives, each as a cap on its coefficients and their need.

    The rounded row implies the plain one only if m = 1.
    """
    steps = math.ceil(need / longest) if need < FEW_STEPS * longest else None
    rows = [] if steps == 1 else [(math.inf, need)]
    if steps and (rest := need - (steps - 1) * longest) > 1e-3 * need:
        rows.append((rest, steps * rest))
    return rows


def _in_order(keys: Ints, k: int) -> Sparse:
    """Rows that must not be negative: an edit's later step comes only with its earlier ones."""
    earlier = np.flatnonzero(np.diff(keys // (k + 1)) == 0)
    places = np.column_stack([earlier, earlier + 1]).ravel()
    return csr(np.tile([1.0, -1.0], len(earlier)), places, 2 * np.arange(len(earlier) + 1), len(keys))


def _node_limits(keys: Ints, task: Task) -> tuple[Sparse, Ints]:
    """For the nodes that have more of these steps than they may take: which are theirs, and how many they may."""
    nodes, places, counts = np.unique(task.updates.tails[task.numbers(keys)], return_inverse=True, return_counts=True)
    binding = task.node_room[nodes] < np.minimum(counts, task.k)
    return sp.csr_array((np.ones(len(keys)), (places, np.arange(len(keys)))))[binding], task.node_room[nodes[binding]]
