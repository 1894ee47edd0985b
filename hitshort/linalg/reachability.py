"""Which nodes can reach a set, and the graph that is left without the others."""

from __future__ import annotations

import numpy as np
from scipy.sparse.csgraph import breadth_first_order

from hitshort.arrays import Ints, Mask, Sparse, csr, rearranged


def can_reach(graph: Sparse, targets: Mask, directed: bool) -> Mask:
    """One search backwards from an extra node that points at every target."""
    size = graph.shape[0]
    backwards = rearranged(graph, lambda each: each.T.tocsr()) if directed else graph
    indices = np.concatenate([backwards.indices, np.flatnonzero(targets).astype(backwards.indices.dtype)])
    joined = csr(np.broadcast_to(1.0, len(indices)), indices, np.append(backwards.indptr, len(indices)), size + 1)
    reached = np.zeros(size + 1, bool)
    reached[breadth_first_order(joined, size, return_predecessors=False)] = True
    return reached[:size]


def induced(graph: Sparse, nodes: Ints) -> Sparse:
    """The graph on `nodes`, numbered in their order."""

    def select(matrix: Sparse) -> Sparse:
        result = matrix[nodes][:, nodes]
        result.sort_indices()
        return result

    return rearranged(graph, select)
