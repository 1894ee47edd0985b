"""Mix the relaxation's tangents into a stronger one, with the rounding of `covering`.

These tangents are dense, so the linear programme sees only some of the steps, and others join as they become useful.
The mix that it proposes is checked over all steps.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from hitshort.arrays import Floats, Ints, Mask, largest
from hitshort.bounds.covering import rounding
from hitshort.bounds.relaxation import Relaxation, Tangent

ROUNDS, PRICINGS = 20, 6
FIRST_RISE, LEAST_RISE = 0.02, 1e-3
MAX_COEFFICIENTS = 2_000_000
NEW_STEPS, KEPT_STEPS = 3, 12  # times k: how many join the programme at once, and how many stay between attempts
NEW_ROWS = 30
SETUP_ITERATIONS = 400  # passing a linear programme to its solver takes as long as so many iterations
NEED_ROUNDING = 1e-12  # by which a mix's need must pass what any k steps offer


class Row(NamedTuple):
    """The steps' coefficients, each at most `cap`, must add up to `need`."""

    source: Tangent | Mask  # or a cover, whose coefficients are 1
    place: int  # of a tangent in the programme; -1 for a cover
    cap: float
    need: float

    def coefficients(self, nodes: Ints | slice, slopes: Floats) -> Floats:
        if isinstance(self.source, Tangent):
            return np.minimum(self.source.gradient[nodes] * slopes, self.cap)
        return 1.0 * self.source[nodes]


class Mix:
    """A weighted sum of rows, which is a row too."""

    def __init__(self, relaxation: Relaxation, rows: list[Row], weights: Floats) -> None:
        self._relaxation, self._terms = relaxation, [(weights[at], rows[at]) for at in np.flatnonzero(weights)]
        self.need = sum(weight * row.need for weight, row in self._terms)
        self.rows = [row for _, row in self._terms]
        self.first = self._coefficients(slice(None), relaxation.first_slopes)

    def best_steps(self, count: int, forbidden: Mask | None) -> tuple[Ints, Floats]:
        relaxation = self._relaxation

        def worth(nodes: Ints, j: Ints) -> Floats:
            return self._coefficients(nodes, relaxation.slopes(nodes * (relaxation.k + 1) + j))

        room = relaxation.room if forbidden is None else relaxation.room * ~forbidden
        return relaxation.task.largest_steps(self.first, worth, count, room)

    def refutes(self, forbidden: Mask | None) -> bool:
        return bool(self.need > self.best_steps(self._relaxation.k, forbidden)[1].sum() + NEED_ROUNDING)

    def _coefficients(self, nodes: Ints | slice, slopes: Floats) -> Floats:
        return sum((weight * row.coefficients(nodes, slopes) for weight, row in self._terms), np.zeros(len(slopes)))


class Attempt(NamedTuple):
    is_refuted: bool
    mix: Mix
    keys: Ints  # the steps that come nearest to the goal
    y: Floats
    shortfall: float  # theirs; below 0 where the tangents see room to spare


class Programme:
    def __init__(self, relaxation: Relaxation, keys: Ints) -> None:
        self._relaxation, self._task, self._keys = relaxation, relaxation.task, keys
        self._tangents: list[Tangent] = []
        self._longest: list[float] = []
        self._active: set[int] = set()
        self.covers: list[Mask] = []  # sets of nodes, each of which must have a shortcut
        self.work = 0.0  # of the linear programmes so far: their coefficients times their iterations

    def add(self, tangent: Tangent) -> None:
        if math.isfinite(tangent.height):
            self._active.add(len(self._tangents))
            self._tangents.append(tangent)
            self._longest.append(self._relaxation.steepest(tangent.gradient, 1)[1].max(initial=0))

    @property
    def is_too_large(self) -> bool:
        return len(self._tangents) * len(self._keys) > MAX_COEFFICIENTS

    def raise_level(self, level: float, ceiling: float = math.inf) -> None:
        """From a proven bound on log(objective - base), prove ever higher goals out of reach."""
        rise = FIRST_RISE
        for _ in range(ROUNDS):
            if rise < LEAST_RISE or level >= ceiling or self.is_too_large or not self._task.wants_more():
                return
            if self.attempt(goal := min(level + rise, ceiling)).is_refuted:
                level = goal
                self._task.proof.add(self._task.value_at(level))
            else:
                rise /= 2

    def attempt(self, goal: float, forbidden: Mask | None = None) -> Attempt:
        """To refute that k steps, none at a `forbidden` node, bring log(objective - base) down to `goal`."""
        relaxation, k = self._relaxation, self._task.k
        rows = self._rows(goal)
        needs, is_active = (
            np.array([row.need for row in rows]),
            np.array([row.place in self._active for row in rows], bool),
        )
        is_active |= np.array([row.place < 0 for row in rows], bool)
        for _ in range(PRICINGS):
            keys = self._keys if forbidden is None else self._keys[~forbidden[relaxation.nodes(self._keys)]]
            nodes, slopes = relaxation.nodes(keys), relaxation.slopes(keys)
            matrix = np.array([row.coefficients(nodes, slopes) for row in rows]).reshape(len(rows), len(keys))
            weights, y, shortfall = self._best_mix(needs, matrix, k, is_active)
            mix = Mix(relaxation, rows, weights)
            is_refuted, joining = (
                mix.refutes(forbidden),
                np.setdiff1d(mix.best_steps(NEW_STEPS * k, forbidden)[0], keys),
            )
            self._keys = np.concatenate([self._keys, joining])
            if is_refuted or shortfall <= 0 or not len(joining):
                break
        if forbidden is None:
            self._active = {row.place for row in mix.rows}
            self._keys = np.union1d(keys[largest(weights @ matrix + y, KEPT_STEPS * k)], joining)
        return Attempt(is_refuted, mix, keys[y > 0], y[y > 0], shortfall)

    def _rows(self, goal: float) -> list[Row]:
        rows = [
            Row(tangent, place, cap, need)
            for place, tangent in enumerate(self._tangents)
            if tangent.height > goal
            for cap, need in rounding(tangent.height - goal, self._longest[place])
        ]
        return rows + [Row(cover, -1, 1, 1) for cover in self.covers]

    def _best_mix(self, needs: Floats, rows: Floats, k: int, is_active: Mask) -> tuple[Floats, Floats, float]:
        """The mix of rows that k steps miss by most, the steps, and by how much. Rows join as they are violated."""
        from scipy.optimize import linprog

        steps, mix = rows.shape[1], np.zeros(len(needs))
        cost, ranges = np.append(np.zeros(steps), 1), np.array([(0, 1)] * steps + [(-1, np.inf)])
        while True:
            matrix = np.block([[-rows[is_active], -np.ones((is_active.sum(), 1))], [1 - cost]])
            answer = linprog(cost, matrix, np.append(-needs[is_active], k), bounds=ranges, options={"presolve": False})
            self.work += matrix.size * (SETUP_ITERATIONS + answer.nit)
            if not answer.success:
                return mix, np.zeros(steps), 0.0
            missed = np.where(is_active, 0, needs - rows @ answer.x[:-1] - answer.fun)
            if not (missed > 1e-5).any():
                mix[is_active] = np.maximum(-answer.ineqlin.marginals[:-1], 0)
                return mix, answer.x[:-1], answer.fun
            worst = largest(missed, NEW_ROWS)
            is_active[worst[missed[worst] > 0]] = True
