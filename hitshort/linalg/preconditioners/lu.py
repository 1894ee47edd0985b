"""Approximate LU of a matrix that is not symmetric, by elimination with sampling.

Eliminating v joins each arc i -> v to each arc v -> j, with weight A[i,v] A[v,j] / d[v]. Where those are too many, a
few random arcs stand for them. Each i keeps its weight out, and each j its flow in, where i -> j carries the flow
w[i] A[i,j] and w = M'1. Kept flows keep the rate at which walks leave every cluster, which is what the diagonal misses.
"""

from __future__ import annotations

import numpy as np
from scipy.sparse.csgraph import reverse_cuthill_mckee

from hitshort.arrays import Floats
from hitshort.linalg.effort import Activity, Effort
from hitshort.linalg.matrix import MMatrix
from hitshort.linalg.preconditioners import LEAST_LEAK, Operator
from hitshort.linalg.preconditioners.lu_kernels import (
    GONE,
    IN,
    MOST_NEW_ARCS,
    OUT,
    UNSEEN,
    Factor,
    Graph,
    eliminate,
    substitute,
)
from hitshort.linalg.reachability import induced

FIRST_SWEEPS = 30  # of Jacobi's method, for a first w
MOST_FACTORS = 4
SETTLED_FLOW = 0.4  # the mean change of log w at which one more factor would gain little
THRESHOLD_GROWTH = 1.3
ARCS_PER_CALL = 500_000  # between which there is time for progress and Ctrl-C


class ApproximateLU:
    width = 1

    def __init__(self, matrix: MMatrix, effort: Effort) -> None:
        """A factor needs w, and gives a better one for the next."""
        self._order = reverse_cuthill_mckee(matrix.adjacency).astype(np.intp)  # keeps neighbours close in memory
        matrix = MMatrix(induced(matrix.adjacency, self._order), matrix.leak[self._order], symmetric=False)
        diagonal, backwards = matrix.diagonal(), matrix.adjacency.T
        visits = 1 / diagonal
        for _ in range(FIRST_SWEEPS):
            visits = (1 + backwards @ visits) / diagonal
        for _ in range(MOST_FACTORS):
            self._factor = _factorise(matrix, visits, effort)
            before, visits = visits, np.ones(matrix.size)
            substitute(self._factor, visits, OUT)
            if _change(before, visits) <= SETTLED_FLOW:
                break

    def operator(self, diagonal: Floats, transpose: bool) -> Operator:
        return lambda vectors: [self._solve(vector, transpose) for vector in vectors]

    def _solve(self, rhs: Floats, transpose: bool) -> Floats:
        values, solution = rhs.take(self._order), np.empty(len(rhs))
        substitute(self._factor, values, OUT if transpose else IN)
        solution[self._order] = values
        return solution


def _change(before: Floats, after: Floats) -> float:
    """Only the ratios within w matter."""
    logs = np.log(after / before)
    return float(np.abs(logs - np.median(logs)).mean())


def _factorise(matrix: MMatrix, visits: Floats, effort: Effort) -> Factor:
    """In sweeps over the nodes, each of which takes those whose arcs in times arcs out are under a rising threshold."""
    size = matrix.size
    spare = ARCS_PER_CALL + MOST_NEW_ARCS * size
    graph = Graph.of(matrix.adjacency, spare)
    factor = Factor(
        order=np.empty(size, np.uint32),
        pivots=np.empty(size),
        spans=np.zeros(2 * size + 1, np.int64),
        nodes=np.empty(0, np.uint32),
        shares=np.empty(0, np.float32),
    )
    leak = matrix.leak + LEAST_LEAK * matrix.diagonal()
    slots = np.full(size, UNSEEN, np.int32)
    done, threshold = 0, 1.0
    while done < size:
        waiting = np.flatnonzero((slots != GONE) & (graph.counts[:, OUT] * graph.counts[:, IN] <= threshold))
        while len(waiting):
            effort.report(Activity.PRECONDITIONING, done, size)
            if graph.spare < spare:
                graph = Graph.of(graph.among(slots != GONE), spare)
            factor = _with_room(factor, factor.spans[2 * done] + spare)
            seen, done = eliminate(graph, factor, slots, leak, visits, waiting, threshold, done, ARCS_PER_CALL, done)
            waiting = waiting[seen:]
        threshold = THRESHOLD_GROWTH * threshold + 1
    stored = factor.spans[-1]
    return factor._replace(nodes=factor.nodes[:stored].copy(), shares=factor.shares[:stored].copy())


def _with_room(factor: Factor, entries: int) -> Factor:
    if entries <= len(factor.nodes):
        return factor
    nodes, shares = np.empty(2 * entries, factor.nodes.dtype), np.empty(2 * entries, factor.shares.dtype)
    nodes[: len(factor.nodes)], shares[: len(factor.shares)] = factor.nodes, factor.shares
    return factor._replace(nodes=nodes, shares=shares)
