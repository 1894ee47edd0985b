"""An ordering and a cut for where METIS is not installed. Both are poorer than its own, and neither changes g or f."""

from __future__ import annotations

import warnings

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import breadth_first_order, connected_components, dijkstra
from scipy.sparse.linalg import lobpcg, spilu

from hitshort.arrays import Ints, Mask, Sparse, csr, entry_rows, renumbering
from hitshort.linalg.reachability import induced

DEEP, SMALL = 20, 5_000  # breadth-first levels and nodes, past which dissection beats minimum degree
SPECTRAL_STEPS, DENSE = 200, 300


def ordering(pattern: Sparse) -> Ints:
    """George's nested dissection by breadth-first levels, down to parts that suit minimum degree."""
    graph = csr(np.ones(pattern.nnz), pattern.indices, pattern.indptr, pattern.shape[0])
    if graph.shape[0] > SMALL:
        component = connected_components(graph, directed=False)[1]
        far = breadth_first_order(graph, int((component == np.bincount(component).argmax()).argmax()))[0][-1]
        level = dijkstra(graph, indices=far, unweighted=True)
        reached = level[np.isfinite(level)].astype(int)
        if reached.max() > DEEP and len(reached) > max(SMALL, graph.shape[0] / 50):
            low, high = np.quantile(reached, [0.35, 0.65]).astype(int)
            middle = low + np.bincount(reached)[low : high + 1].argmin()
            parts = np.flatnonzero(level < middle), np.flatnonzero(level > middle)
            inner = [part[ordering(induced(graph, part))] for part in parts if len(part)]
            return np.concatenate([*inner, np.flatnonzero(level == middle)])
    # SciPy offers SuperLU's ordering only with a factor, so take one that drops every entry.
    dominant = (graph + sp.diags_array(1e6 * (1.0 + np.diff(graph.indptr)))).tocsc()
    options = {"SymmetricMode": True}
    factor = spilu(dominant, 1, 1, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options=options)
    return np.argsort(factor.perm_c)


def cut(graph: Sparse, seed: int, imbalance: float) -> Mask:
    """The lightest balanced cut along a breadth-first order or one of the two slowest modes of the walk."""
    size, rng = graph.shape[0], np.random.default_rng(seed)
    scale = sp.diags_array((graph @ np.ones(size)) ** -0.5)
    walk = scale @ graph @ scale
    if size <= DENSE:
        modes = np.linalg.eigh(walk.toarray())[1][:, -3:-1]
    else:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of not converging: rough modes will do
            top = 1 / scale.diagonal()[:, None]
            modes = lobpcg(walk, rng.normal(size=(size, 2)), Y=top, tol=1e-5, maxiter=SPECTRAL_STEPS)[1]
    far = breadth_first_order(graph, int(rng.integers(size)))[0][-1]
    orders = [breadth_first_order(graph, far)[0], *np.argsort(scale @ modes, axis=0).T]
    slack, tails, best = int(size * imbalance / 2), entry_rows(graph), []
    for order in orders:
        position = renumbering(order, size)
        weights = np.cumsum(
            np.bincount(position[tails], graph.data * np.sign(position[graph.indices] - position[tails]), size)
        )
        counts = np.arange(max(1, size // 2 - slack), size // 2 + slack + 1)
        count = counts[weights[counts - 1].argmin()]
        best.append((weights[count - 1], position < count))
    return min(best, key=lambda each: each[0])[1]
