"""`split`: two groups of about equal size with few edges between them."""

from __future__ import annotations

from hitshort.arrays import Mask, Sparse
from hitshort.engine.bisection import bisection
from hitshort.model.notes import Notes, counted


def split(graph: Sparse, seed: int, notes: Notes) -> Mask:
    """Which nodes are red."""
    red, main = bisection(graph, seed)
    if others := graph.shape[0] - len(main):
        notes.add(f"{counted(others, 'node')} outside the largest component: labelled red, and so stranded")
    cut = (graph + graph.T).tocsr()[red][:, ~red].nnz
    notes.add(f"{int(red.sum()):,} red and {int((~red).sum()):,} blue nodes, with {counted(cut, 'edge')} between them")
    return red
