"""The iterative engine: preconditioned Krylov solves on the core, and lower bounds on its inverse.

With the diagonal as preconditioner, corrections are found in single precision while that works, which halves the
memory traffic. The residual that decides when to stop is always the true one, in double precision.
"""

from __future__ import annotations

import math
from itertools import permutations
from typing import Any, NamedTuple

import numpy as np

from hitshort.arrays import Floats, Ints, kept_entries
from hitshort.linalg import krylov
from hitshort.linalg.effort import Effort
from hitshort.linalg.matrix import MMatrix
from hitshort.linalg.preconditioners import Preconditioner, PreconditionerError
from hitshort.linalg.preconditioners.choice import FactorChoice
from hitshort.linalg.preconditioners.jacobi import Jacobi
from hitshort.linalg.solver import TOLERANCE
from hitshort.linalg.tiles import Layout
from hitshort.tolerances import ENERGY_ROUNDING, EPSILON

ACCEPTABLE = 1e-7  # the worst relative residual that a solve accepts, where rounding stops it short of its aim
AIM = 0.9  # of the tolerance, since the true residual differs a little from the one that a method keeps
RESTARTS = 12
MAX_ITERATIONS = 10_000
MAX_WITH_FACTOR = 200  # iterations with a fresh approximate factor, which needs about 20
SINGLE_ITERATIONS, SINGLE_REDUCTION = 60, 1e-5


class InaccurateError(Exception):
    """A solve did not get there. The message says why."""


class _Method(NamedTuple):
    """One Krylov run."""

    run: krylov.Method
    matrix: _Matrix
    preconditioner: Preconditioner
    most_products: int
    least_reduction: float = 0.0


class _Matrix:
    """diag(degree) - adjacency, in one precision."""

    def __init__(self, layout: Layout, weights: list[Floats], degree: Floats, kind: Any) -> None:
        self.kind, self.degree = kind, degree.astype(kind)
        pairs = zip(layout.tiles, weights, strict=True)
        self.adjacency = [tiles.matrix(each.astype(kind, copy=False)) for tiles, each in pairs]  # and its transpose

    def apply(self, vector: Floats, transpose: bool = False) -> Floats:
        return self.adjacency[-1 if transpose else 0].times(vector, self.degree)


class _Attempt(NamedTuple):
    solution: Floats
    residual: Floats
    error: float  # the residual's, relatively
    rounding: float  # the least error that can be told from none
    steps: float  # how long its walks are, to judge by the solution

    def meets(self, tolerance: float) -> bool:
        return self.error <= max(tolerance, 8 * self.rounding)

    def digits_beyond(self, other: _Attempt) -> float:
        return math.log10(other.error / max(self.error, EPSILON**2)) if self.error < other.error else 0

    def check(self, acceptable: float) -> None:
        is_too_long = EPSILON * self.steps > acceptable / 10
        if self.error + self.rounding <= acceptable or (self.meets(0) and not is_too_long):
            return
        if is_too_long:
            raise InaccurateError(f"walks of {self.steps:.0e} steps and more are too long for it to check")
        raise InaccurateError(
            f"a solve stopped at a relative residual of {self.error:.0e}, as walks are too long, or weights too unequal"
        )


class _Restart(NamedTuple):
    best: _Attempt  # its own, or the one that it started from
    stalls: bool
    products: int


class _Goal:
    """A right-hand side, against which residuals are measured."""

    def __init__(self, matrix: _Matrix, rhs: Floats, transpose: bool) -> None:
        self._matrix, self._rhs, self.transpose = matrix, rhs, transpose
        self.peak, self.length = float(np.abs(rhs / matrix.degree).max()), float(np.linalg.norm(rhs))

    def first_attempt(self, guess: Floats | None) -> _Attempt:
        if guess is not None and (attempt := self.attempt(guess)).error < 1:
            return attempt
        return _Attempt(np.zeros(len(self._rhs)), self._rhs, 1.0, 0.0, 0.0)

    def attempt(self, solution: Floats) -> _Attempt:
        residual = self._rhs - self._matrix.apply(solution, self.transpose)
        flows = self._matrix.degree * solution
        steps = peak_steps = self._relative(flows)
        if self.transpose:
            # Here the walks from all nodes pile up in a trap, and so does the rounding. What it spoils is their mean.
            steps = min(steps, float(np.abs(flows).sum() / np.abs(self._rhs).sum()))
        return _Attempt(solution, residual, self._relative(residual), EPSILON * peak_steps, steps)

    def _relative(self, vector: Floats) -> float:
        # The first norm sees light nodes and the second heavy ones.
        return float(max(np.abs(vector / self._matrix.degree).max() / self.peak, np.linalg.norm(vector) / self.length))


class IterativeCore:
    def __init__(self, layout: Layout, choice: FactorChoice, effort: Effort, weights: Floats, leak: Floats) -> None:
        layout.prepare(weights)
        self._layout, self._size, self._symmetric = layout, len(leak), layout.symmetric
        both = [weights[tiles.labels] for tiles in layout.tiles]
        degree = layout.tiles[0].matrix(both[0]).times(np.ones(self._size)) + leak
        self._double, self._single = (
            _Matrix(layout, both, degree, np.float64),
            _Matrix(layout, both, degree, np.float32),
        )
        self._single_works = True
        self._jacobi, self._choice, self._effort = Jacobi(leak, self._symmetric), choice, effort
        choice.is_stale = True

    def solve(self, rhs: Floats, transpose: bool, tolerance: float, guess: Floats | None) -> Floats:
        if rhs.ndim == 2:
            return np.column_stack([self.solve(column, transpose, tolerance, None) for column in rhs.T])
        scale = float(np.abs(rhs).max(initial=0))
        if not scale:
            return rhs
        with np.errstate(all="ignore"):
            solution = self._converge(rhs / scale, transpose, tolerance, None if guess is None else guess / scale)
        self._jacobi.learn(solution, transpose, self._double.apply)
        return solution * scale

    @property
    def width(self) -> int:
        return self._choice.factor.width if self._choice.factor else 1

    def improve(self, rhs: list[Floats], guesses: list[Floats]) -> list[Floats]:
        if self.width == 1 or self._choice.is_due or not all(each.any() for each in rhs):
            return guesses
        with np.errstate(all="ignore"):
            goals = [_Goal(self._double, each, transpose=False) for each in rhs]
            starts = [goal.first_attempt(guess) for goal, guess in zip(goals, guesses, strict=True)]
            if any(start.meets(TOLERANCE) for start in starts):
                return guesses
            try:
                solutions, products = self._run(self._method(has_stalled=False), goals, starts, TOLERANCE)
            except PreconditionerError:
                self._choice.give_up()
                return guesses
        self._choice.record(products, sum(math.log10(start.error / TOLERANCE) for start in starts))
        return solutions

    def update(self, nodes: Ints, left: Floats, right: Floats, scale: float) -> None:
        self._double.degree[nodes] += scale * left * right
        self._single.degree[nodes] = self._double.degree[nodes]
        self._jacobi.update(nodes, left, right, scale)
        self._choice.is_stale = True
        for side, tiles in enumerate(self._layout.tiles):  # the matrix, and perhaps its transpose
            double, single = self._double.adjacency[side].values, self._single.adjacency[side].values
            changes = scale * (np.outer(right, left) if side else np.outer(left, right))
            for row, column in permutations(range(len(nodes)), 2):
                if (place := tiles.place(int(nodes[row]), int(nodes[column]))) is not None:
                    double[place] -= changes[row, column]
                    single[place] = double[place]

    def inverse_entries(self) -> tuple[Floats, None]:
        """Count only walks that return in two steps: M[r,r] >= 1 / (d[r] - sum_j A[r,j] A[j,r] / d[j])."""
        adjacency, degree, layout = self._double.adjacency, self._double.degree, self._layout
        weights = adjacency[0].values
        back = weights if self._symmetric else np.append(weights, 0)[layout.reverse_places()]
        # The margin keeps rounding from pushing a bound above the truth.
        energy = (1 + ENERGY_ROUNDING) * degree - layout.tiles[0].times_both(weights, back, 1 / degree)
        diagonal = 1 / energy
        if self._symmetric and self._size:
            # M[r,r] >= v[r]^2 / v'Lv for every v. Take the best v in the span of the slow mode and
            # e_r + sum_j e_j A[r,j] / d[j], whose own v'Lv is at most `energy`.
            slow = self._jacobi.right
            image = self._double.apply(slow)
            slow_energy = slow @ image + ENERGY_ROUNDING * (degree @ slow**2)
            overlap = image + adjacency[0].times(image / degree)
            rest = np.maximum(energy - overlap**2 / slow_energy, 1e-6 * energy)
            spanned = slow**2 / slow_energy + (1 - slow * overlap / slow_energy) ** 2 / rest
            diagonal = np.maximum(diagonal, spanned)
        return diagonal, None

    def _converge(self, rhs: Floats, transpose: bool, tolerance: float, guess: Floats | None) -> Floats:
        """Restart on the true residual until it is small, whatever the Krylov method reports.

        A run that stalls is followed by a sturdier one: in double precision, then with a new factor or by LGMRES.
        """
        goal = _Goal(self._double, rhs, transpose and not self._symmetric)
        acceptable = max(ACCEPTABLE, 2 * tolerance)
        best, has_stalled = goal.first_attempt(guess), False
        for _ in range(RESTARTS):
            is_hopeless = EPSILON * best.steps > acceptable  # rounding alone spoils walks so long
            if best.meets(tolerance) or is_hopeless:
                break
            if self._gets_new_factor(has_stalled):
                has_stalled = False
            method = self._method(has_stalled)
            try:
                best, stalls, products = self._restart(method, goal, best, tolerance)
            except PreconditionerError:
                self._choice.give_up()
                continue
            if method.matrix is self._single:
                self._single_works = not stalls and products < method.most_products
            elif stalls and has_stalled:  # there is nothing sturdier
                break
            elif stalls:
                has_stalled = True
        best.check(acceptable)
        return best.solution

    def _gets_new_factor(self, has_stalled: bool) -> bool:
        """Make one if it is due, or could help after a stall."""
        is_wanted = self._choice.is_due or (has_stalled and self._choice.can_improve)
        if not is_wanted:
            return False
        self._choice.ask()
        self._choice.make(self._present_matrix())
        return bool(self._choice.factor)

    def _restart(self, method: _Method, goal: _Goal, start: _Attempt, tolerance: float) -> _Restart:
        (solution,), products = self._run(method, [goal], [start], tolerance)
        attempt = goal.attempt(solution)
        self._choice.record(products, attempt.digits_beyond(start))
        best = attempt if attempt.error < start.error else start
        gained_a_digit = attempt.error < start.error / 10
        return _Restart(best, not gained_a_digit, products)

    def _method(self, has_stalled: bool) -> _Method:
        factor, patience = self._choice.factor, self._choice.patience()
        if factor:
            limit = int(min(max(patience, SINGLE_ITERATIONS), MAX_WITH_FACTOR))
            return _Method(krylov.conjugate_gradients if self._symmetric else krylov.gmres, self._double, factor, limit)
        if has_stalled:
            return _Method(krylov.lgmres, self._double, self._jacobi, MAX_ITERATIONS)
        run, products = (krylov.conjugate_gradients, 1) if self._symmetric else (krylov.bicgstab, 2)  # an iteration
        if self._single_works:
            return _Method(run, self._single, self._jacobi, products * SINGLE_ITERATIONS, SINGLE_REDUCTION)
        limit = int(min(max(patience, SINGLE_ITERATIONS), products * MAX_ITERATIONS))
        return _Method(run, self._double, self._jacobi, limit)

    def _run(
        self, method: _Method, goals: list[_Goal], starts: list[_Attempt], tolerance: float
    ) -> tuple[list[Floats], int]:
        """Better solutions, and how many products they took."""
        matrix, transpose, products = method.matrix, goals[0].transpose, 0

        def multiply(vector: Floats) -> Floats:
            nonlocal products
            products += 1
            self._effort.iterate(self._choice.iteration_cost)
            return matrix.apply(vector, transpose)

        aims, lengths = [], [float(np.linalg.norm(start.residual)) for start in starts]
        for goal, start, length in zip(goals, starts, lengths, strict=True):
            wanted = max(min(AIM * tolerance, start.error / 30), method.least_reduction * start.error, start.rounding)
            residual = (start.residual / length).astype(matrix.kind, copy=False)
            aims.append(krylov.Aim(residual, wanted * goal.length / length, wanted * goal.peak / length))
        precondition = method.preconditioner.operator(matrix.degree, transpose)
        corrections = method.run(krylov.Run(multiply, precondition, matrix.degree, method.most_products), aims)
        parts = zip(starts, lengths, corrections, strict=True)
        return [start.solution + length * correction.astype(float) for start, length, correction in parts], products

    def _present_matrix(self) -> MMatrix:
        adjacency, degree = self._layout.tiles[0].untiled(self._double.adjacency[0].values), self._double.degree
        if not (is_positive := adjacency.data > 0).all():
            adjacency = kept_entries(adjacency, is_positive)
        return MMatrix(adjacency, np.maximum(degree - adjacency @ np.ones(self._size), 0), self._symmetric)
