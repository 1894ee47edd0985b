"""Approximate Cholesky (Kyng and Sachdeva; Gao, Kyng and Spielman) of a symmetric matrix, by `approx-chol`."""

from __future__ import annotations

import warnings
from contextlib import suppress
from functools import partial
from types import ModuleType

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import reverse_cuthill_mckee

from hitshort.arrays import Floats, renumbering
from hitshort.linalg.child import Child, ChildEndedError, Function
from hitshort.linalg.effort import Activity, Effort
from hitshort.linalg.matrix import MMatrix
from hitshort.linalg.preconditioners import LEAST_LEAK, Operator, PreconditionerError
from hitshort.linalg.reachability import induced

BRIEF = 300_000  # entries; fewer are factored in a moment, and solved before a child has heard of it
WIDTH = 2  # it does not follow --jobs, which must not change a result


class ApproximateCholesky:
    """The package holds the interpreter's lock, so a large factor is made and used in a child."""

    def __init__(self, matrix: MMatrix, effort: Effort) -> None:
        try:
            import approx_chol
        except ImportError as error:
            raise PreconditionerError from error
        factorise = partial(_factorise, approx_chol, matrix)
        self.width = 1
        if matrix.adjacency.nnz > BRIEF:
            with suppress(OSError):
                child = Child(factorise, matrix.size, min(WIDTH, effort.jobs))
                self.width = WIDTH
                self._operator: Operator = partial(_solve_in, child, effort)
                if effort.while_idle:
                    effort.while_idle()
                return
        solve = factorise()
        self._operator = lambda vectors: [solve(vector) for vector in vectors]

    def operator(self, diagonal: Floats, transpose: bool) -> Operator:
        return self._operator


def _solve_in(child: Child, effort: Effort, vectors: list[Floats]) -> list[Floats]:
    try:
        return child.map(vectors, partial(effort.report, Activity.PRECONDITIONING))
    except ChildEndedError as error:
        raise PreconditionerError from error


def _factorise(approx_chol: ModuleType, matrix: MMatrix) -> Function:
    # With neighbours close in memory, a solve waits less for it.
    order = reverse_cuthill_mckee(matrix.adjacency, symmetric_mode=True).astype(np.intp)
    position = renumbering(order, matrix.size).astype(np.intp)
    adjacency = induced(matrix.adjacency, order)
    # The package refuses a matrix that rounding has left less than symmetric, or less than dominant.
    adjacency = adjacency.minimum(adjacency.T)
    ordered = sp.diags_array((1 + LEAST_LEAK) * matrix.diagonal()[order]) - adjacency
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", RuntimeWarning)  # that a small block was factored only roughly
            factor = approx_chol.factorize(ordered.tocsr(), approx_chol.Config(seed=0))
    except ValueError as error:
        raise PreconditionerError from error
    return lambda rhs: factor.solve(rhs.take(order)).take(position)
