"""Two sides of about equal size with few edges between them, by METIS."""

from __future__ import annotations

import numpy as np
import pymetis
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from hitshort.engine.arrays import Ints, Mask, Sparse
from hitshort.engine.reachability import induced
from hitshort.errors import HitshortError

IMBALANCE = 100  # in thousandths: a side may have 10% more than half the nodes
WEIGHT_LEVELS = 1_000  # METIS takes whole numbers
ATTEMPT_ENTRIES = 2_000_000


def bisection(graph: Sparse, seed: int) -> tuple[Mask, Ints]:
    """Which nodes are red, and the largest component. A cut between components would strand a side."""
    graph = sp.triu(graph + graph.T, 1)  # METIS takes no self-loops
    graph = (graph + graph.T).tocsr()
    component = connected_components(graph, directed=False)[1]
    nodes = np.flatnonzero(component == np.bincount(component).argmax())
    if len(nodes) < 2:
        raise HitshortError("the graph has no edge between two different nodes, so it cannot be split. Check the file")
    main, kind = induced(graph, nodes), pymetis.zero_copy_dtype()
    # METIS balances the sides, which is what keeps it from cutting off a dangling chain.
    options = pymetis.Options(
        seed=seed % (2**31 - 1), ufactor=IMBALANCE, ncuts=int(np.clip(ATTEMPT_ENTRIES // main.nnz, 1, 10))
    )
    sides = pymetis.part_graph(
        2,
        pymetis.CSRAdjacency(main.indptr.astype(kind), main.indices.astype(kind)),
        eweights=np.ceil(main.data / main.data.max() * (WEIGHT_LEVELS if np.ptp(main.data) else 1)).astype(kind),
        options=options,
        recursive=True,
    ).vertex_part
    red = np.ones(graph.shape[0], bool)
    red[nodes] = np.asarray(sides) == sides[0]
    if red.all():  # METIS may leave a side of a tiny graph empty
        red[nodes[len(nodes) // 2 :]] = False
    return red, nodes
