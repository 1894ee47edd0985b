"""The iterative engine: preconditioned Krylov solves on the core, and lower bounds on its inverse.

Corrections are found in single precision while that works, which halves the memory traffic. The
residual that decides when to stop is always the true one, in double precision.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.linalg import get_blas_funcs
from scipy.sparse.linalg import LinearOperator, bicgstab, cg, lgmres

from hitshort.engine.arrays import Floats, Ints
from hitshort.engine.tiles import Tiles
from hitshort.errors import AccuracyError

TOLERANCE = 2e-9  # the relative residual that a solve aims for
ACCEPTABLE = 1e-7  # and the worst that it accepts where rounding stops it sooner
RESTARTS = 10
MAX_ITERATIONS = 10_000
SINGLE_ITERATIONS, SINGLE_REDUCTION = 60, 1e-5
EPSILON = float(np.finfo(float).eps)


class _Matrix:
    """diag(degree) - adjacency, in one precision."""

    def __init__(self, tiles: Tiles, weights: list[Floats], degree: Floats, kind: Any) -> None:
        self.kind, self.degree = kind, degree.astype(kind)
        self.adjacency = [tiles.matrix(each.astype(kind, copy=False)) for each in weights]  # and their transpose

    def apply(self, vector: Floats, transpose: bool = False) -> Floats:
        return self.adjacency[-1 if transpose else 0].times(vector, self.degree)


class IterativeCore:
    def __init__(self, tiles: Tiles, arcs: Ints, symmetric: bool, weights: Floats, leak: Floats) -> None:
        self._tiles, self._size, self._symmetric = tiles, len(leak), symmetric
        both = [weights[tiles.order]]
        if not symmetric:  # arcs come in pairs, so the transpose has its entries in the same places
            by_arc = np.empty(arcs.max(initial=0) + 1)
            by_arc[arcs] = weights
            both.append(by_arc[arcs[tiles.order] ^ 1])
        degree = tiles.matrix(both[0]).times(np.ones(self._size)) + leak
        self._double, self._single = _Matrix(tiles, both, degree, np.float64), _Matrix(tiles, both, degree, np.float32)
        self._single_works = True
        # Walks that mix quickly and leave slowly have one slow mode, near the first solution, u.
        self._slow, self._slow_energy, self._slow_is_guess = np.ones(self._size), float(leak.sum()), True

    def solve(self, rhs: Floats, transpose: bool) -> Floats:
        if rhs.ndim == 2:
            return np.column_stack([self.solve(column, transpose) for column in rhs.T])
        scale = float(np.abs(rhs).max(initial=0))
        if not scale:
            return rhs
        with np.errstate(all="ignore"):
            solution = self._converge(rhs / scale, transpose)
        if self._slow_is_guess:
            top = float(np.abs(solution).max())
            self._slow, self._slow_energy, self._slow_is_guess = (
                solution / top,
                float((solution / top) @ rhs) / scale / top,
                False,
            )
        return solution * scale

    def update(self, nodes: Ints, left: Floats, right: Floats, scale: float) -> None:
        self._double.degree[nodes] += scale * left * right
        self._single.degree[nodes] = self._double.degree[nodes]
        self._slow_energy += scale * float((self._slow[nodes] @ left) * (self._slow[nodes] @ right))
        if len(nodes) > 1:
            entries = np.flatnonzero(np.isin(self._tiles.rows, nodes, kind="sort"))
            entries = entries[np.isin(self._tiles.columns[entries], nodes)]
            rows, columns = (
                (ends[entries, None] == nodes).argmax(axis=1) for ends in (self._tiles.rows, self._tiles.columns)
            )
            changes = left[rows] * right[columns], left[columns] * right[rows]
            for double, single, change in zip(self._double.adjacency, self._single.adjacency, changes, strict=False):
                double.values[entries] -= scale * change
                single.values[entries] = double.values[entries]

    def inverse_entries(self) -> tuple[Floats, None]:
        """Count only walks that return in two steps: M[r,r] >= 1 / (d[r] - sum_j A[r,j] A[j,r] / d[j])."""
        adjacency, degree, tiles = self._double.adjacency, self._double.degree, self._tiles
        returning = adjacency[0].values / degree[tiles.columns]
        returning *= adjacency[-1].values
        # The margin keeps rounding from pushing a bound above the truth.
        energy = (1 + 64 * EPSILON) * degree - tiles.matrix(returning).times(np.ones(self._size))
        diagonal = 1 / energy
        if self._symmetric and self._size:
            # M[r,r] >= v[r]^2 / v'Lv for every v. Take the best v in the span of the slow mode and
            # e_r + sum_j e_j A[r,j] / d[j], whose own v'Lv is at most `energy`.
            image = self._double.apply(self._slow)
            slow_energy = self._slow @ image + 64 * EPSILON * (degree @ self._slow**2)
            overlap = image + adjacency[0].times(image / degree)
            rest = np.maximum(energy - overlap**2 / slow_energy, 1e-6 * energy)
            spanned = self._slow**2 / slow_energy + (1 - self._slow * overlap / slow_energy) ** 2 / rest
            diagonal = np.maximum(diagonal, spanned)
        return diagonal, None

    def _converge(self, rhs: Floats, transpose: bool) -> Floats:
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
            trial = solution + self._correction(method, residual, min(0.01, 0.3 * TOLERANCE / error), transpose)
            trial_residual = rhs - self._double.apply(trial, transpose)
            trial_error = relative(trial_residual)
            stalled = not trial_error < error / 10
            if trial_error < error:
                solution, residual, error = trial, trial_residual, trial_error
                rounding = EPSILON * relative(degree * solution)
            if error <= max(TOLERANCE, 8 * rounding) or (stalled and method is lgmres):
                break
            if stalled and was_single:
                self._single_works = False
            elif stalled:
                method = lgmres  # slower, but it cannot break down
        if not error + rounding <= ACCEPTABLE:
            raise AccuracyError(
                f"the iterative engine is not accurate on this graph (relative residual {error + rounding:.1e}): "
                "its walks are too long, or its weights too unequal. Use --engine direct"
            )
        return solution

    def _correction(self, method: Callable[..., Any], residual: Floats, reduction: float, transpose: bool) -> Floats:
        """One Krylov run. The preconditioner is Jacobi, plus an exact solve along the slow mode."""
        matrix, limit = self._double, MAX_ITERATIONS // 30 if method is lgmres else MAX_ITERATIONS
        if self._single_works:
            matrix, limit, reduction = self._single, SINGLE_ITERATIONS, max(reduction, SINGLE_REDUCTION)
        inverse, slow = 1 / matrix.degree, self._slow.astype(matrix.kind, copy=False)
        along_slow = slow / float(self._slow_energy) if self._symmetric and self._slow_energy > 0 else None

        axpy = get_blas_funcs("axpy", [slow])

        def precondition(vector: Floats) -> Floats:
            return inverse * vector if along_slow is None else axpy(along_slow, inverse * vector, a=slow @ vector)

        shape, norm = (self._size, self._size), float(np.linalg.norm(residual))
        operator = LinearOperator(shape, lambda vector: matrix.apply(vector, transpose), dtype=matrix.kind)
        preconditioner = LinearOperator(shape, precondition, dtype=matrix.kind)
        rhs = (residual / norm).astype(matrix.kind, copy=False)
        # BiCGSTAB breaks down on a sparse first residual, such as a unit vector on an acyclic graph.
        guess = None if self._symmetric else inverse * (rhs + 1e-3 / self._size)
        correction, failure = method(operator, rhs, x0=guess, rtol=reduction, maxiter=limit, M=preconditioner)
        if failure > 0:
            self._single_works = False
        return norm * correction.astype(float)
