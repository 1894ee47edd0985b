"""The iterative engine: preconditioned Krylov solves on the core, and lower bounds on its inverse.

Corrections are found in single precision while that works, which halves the memory traffic. The
residual that decides when to stop is always the true one, in double precision.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.sparse.linalg import LinearOperator, bicgstab, cg, lgmres

from hitshort.arrays import Floats, Ints, ramp
from hitshort.errors import AccuracyError
from hitshort.linalg.jacobi import Jacobi
from hitshort.linalg.tiles import Layout

TOLERANCE = 2e-9  # the relative residual that a solve aims for
ACCEPTABLE = 1e-7  # and the worst that it accepts where rounding stops it sooner
ROUGH = 1e-3  # for a solve that only ranks candidates
RESTARTS = 10
MAX_ITERATIONS = 10_000
SINGLE_ITERATIONS, SINGLE_REDUCTION = 60, 1e-5
EPSILON = float(np.finfo(float).eps)


class _Matrix:
    """diag(degree) - adjacency, in one precision."""

    def __init__(self, layout: Layout, weights: list[Floats], degree: Floats, kind: Any) -> None:
        self.kind, self.degree = kind, degree.astype(kind)
        pairs = zip(layout.tiles, weights, strict=True)
        self.adjacency = [tiles.matrix(each.astype(kind, copy=False)) for tiles, each in pairs]  # and its transpose

    def apply(self, vector: Floats, transpose: bool = False) -> Floats:
        return self.adjacency[-1 if transpose else 0].times(vector, self.degree)


class IterativeCore:
    def __init__(self, layout: Layout, weights: Floats, leak: Floats) -> None:
        layout.prepare(weights)
        self._layout, self._size, self._symmetric = layout, len(leak), layout.symmetric
        both = [weights[sources] for sources in layout.sources]
        degree = layout.tiles[0].matrix(both[0]).times(np.ones(self._size)) + leak
        self._double, self._single = (
            _Matrix(layout, both, degree, np.float64),
            _Matrix(layout, both, degree, np.float32),
        )
        self._single_works = True
        self._preconditioner = Jacobi(leak, self._symmetric)

    def solve(self, rhs: Floats, transpose: bool, roughly: bool) -> Floats:
        if rhs.ndim == 2:
            return np.column_stack([self.solve(column, transpose, roughly) for column in rhs.T])
        scale = float(np.abs(rhs).max(initial=0))
        if not scale:
            return rhs
        with np.errstate(all="ignore"):
            solution = self._converge(rhs / scale, transpose, ROUGH if roughly else TOLERANCE)
        self._preconditioner.learn(solution, transpose, self._double.apply)
        return solution * scale

    def update(self, nodes: Ints, left: Floats, right: Floats, scale: float) -> None:
        self._double.degree[nodes] += scale * left * right
        self._single.degree[nodes] = self._double.degree[nodes]
        self._preconditioner.update(nodes, left, right, scale)
        pattern = self._layout.pattern
        counts = pattern.indptr[nodes + 1] - pattern.indptr[nodes]
        entries, rows = (
            np.repeat(pattern.indptr[nodes], counts) + ramp(counts),
            np.repeat(np.arange(len(nodes)), counts),
        )
        found, columns = np.nonzero(pattern.indices[entries, None] == nodes)
        entries, rows = entries[found], rows[found]
        changes = left[rows] * right[columns], left[columns] * right[rows]
        for double, single, places, change in zip(
            self._double.adjacency, self._single.adjacency, self._layout.places, changes, strict=False
        ):
            own = places[entries]
            double.values[own[own >= 0]] -= scale * change[own >= 0]
            single.values[own[own >= 0]] = double.values[own[own >= 0]]

    def inverse_entries(self) -> tuple[Floats, None]:
        """Count only walks that return in two steps: M[r,r] >= 1 / (d[r] - sum_j A[r,j] A[j,r] / d[j])."""
        adjacency, degree, layout = self._double.adjacency, self._double.degree, self._layout
        returning = adjacency[0].values / degree[layout.tiles[0].columns]
        returning *= (
            adjacency[0].values
            if self._symmetric
            else np.append(adjacency[1].values, 0)[layout.places[1][layout.sources[0]]]
        )
        # The margin keeps rounding from pushing a bound above the truth.
        energy = (1 + 64 * EPSILON) * degree - layout.tiles[0].matrix(returning).times(np.ones(self._size))
        diagonal = 1 / energy
        if self._symmetric and self._size:
            # M[r,r] >= v[r]^2 / v'Lv for every v. Take the best v in the span of the slow mode and
            # e_r + sum_j e_j A[r,j] / d[j], whose own v'Lv is at most `energy`.
            slow = self._preconditioner.right
            image = self._double.apply(slow)
            slow_energy = slow @ image + 64 * EPSILON * (degree @ slow**2)
            overlap = image + adjacency[0].times(image / degree)
            rest = np.maximum(energy - overlap**2 / slow_energy, 1e-6 * energy)
            spanned = slow**2 / slow_energy + (1 - slow * overlap / slow_energy) ** 2 / rest
            diagonal = np.maximum(diagonal, spanned)
        return diagonal, None

    def _converge(self, rhs: Floats, transpose: bool, tolerance: float) -> Floats:
        """Restart on the true residual until it is small, whatever the Krylov method reports."""
        degree = self._double.degree
        peak, mass = np.abs(rhs / degree).max(), np.linalg.norm(rhs)

        def relative(vector: Floats) -> float:
            # The first norm sees light nodes and the second heavy ones.
            return float(max(np.abs(vector / degree).max() / peak, np.linalg.norm(vector) / mass))

        method = cg if self._symmetric else bicgstab
        solution, residual, error, rounding = np.zeros(self._size), rhs, 1.0, 0.0
        for _ in range(RESTARTS):
            was_single = self._single_works
            trial = solution + self._correction(method, residual, min(0.01, 0.3 * tolerance / error), transpose)
            trial_residual = rhs - self._double.apply(trial, transpose)
            trial_error = relative(trial_residual)
            stalled = not trial_error < error / 10
            if trial_error < error:
                solution, residual, error = trial, trial_residual, trial_error
                rounding = EPSILON * relative(degree * solution)
            if error <= max(tolerance, 8 * rounding) or (stalled and method is lgmres):
                break
            if stalled and was_single:
                self._single_works = False
            elif stalled:
                method = lgmres  # slower, but it cannot break down
        if not error + rounding <= max(ACCEPTABLE, 2 * tolerance):
            raise AccuracyError(
                f"the iterative engine is not accurate on this graph (relative residual {error + rounding:.1e}): "
                "its walks are too long, or its weights too unequal. Use --engine direct"
            )
        return solution

    def _correction(self, method: Callable[..., Any], residual: Floats, reduction: float, transpose: bool) -> Floats:
        """One Krylov run."""
        matrix, limit = self._double, MAX_ITERATIONS // 30 if method is lgmres else MAX_ITERATIONS
        if self._single_works:
            matrix, limit, reduction = self._single, SINGLE_ITERATIONS, max(reduction, SINGLE_REDUCTION)
        precondition = self._preconditioner.operator(matrix.degree, transpose)
        shape, norm = (self._size, self._size), float(np.linalg.norm(residual))
        operator = LinearOperator(shape, lambda vector: matrix.apply(vector, transpose), dtype=matrix.kind)
        preconditioner = LinearOperator(shape, precondition, dtype=matrix.kind)
        rhs = (residual / norm).astype(matrix.kind, copy=False)
        # BiCGSTAB breaks down on a sparse first residual, such as a unit vector on an acyclic graph.
        guess = None if self._symmetric else (1 / matrix.degree) * (rhs + 1e-3 / self._size)
        correction, failure = method(operator, rhs, x0=guess, rtol=reduction, maxiter=limit, M=preconditioner)
        if failure > 0:
            self._single_works = False
        return norm * correction.astype(float)
