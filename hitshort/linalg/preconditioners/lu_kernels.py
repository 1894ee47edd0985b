"""The compiled loops of `lu`, and the graph that they change."""

from __future__ import annotations

from typing import NamedTuple

import numba
import numpy as np
import scipy.sparse as sp

from hitshort.arrays import Floats, Ints, Mask, Sparse, entry_rows
from hitshort.compiled import compiled

OUT, IN = 0, 1
UNSEEN, GONE = -1, -2  # a node's slot, when it is not among the neighbours in hand
EXACT_GROWTH = 1.5  # an elimination is exact if it makes at most this many arcs for each that it takes away
MOST_NEW_ARCS = 4  # from one elimination, for each node of the graph


class Graph(NamedTuple):
    """Each arc is in two linked lists: the OUT list of its tail, and the IN list of its head. It is never unlinked."""

    first: Ints  # [node, list], or -1
    counts: Ints  # [node, list]: the arcs to nodes that are not gone, repeats included
    following: Ints  # [arc, list], or -1
    ends: Ints  # [arc, list]: the node at the other end
    weights: Floats
    used: Ints  # its one entry counts the arcs

    @classmethod
    def of(cls, adjacency: Sparse, spare: int) -> Graph:
        """With room for as many arcs again, and `spare` more."""
        size, room = adjacency.shape[0], 2 * adjacency.nnz + spare
        graph = cls(
            first=np.full((size, 2), -1, np.int64),
            counts=np.zeros((size, 2), np.int64),
            following=np.empty((room, 2), np.int32 if room < 2**31 else np.int64),
            ends=np.empty((room, 2), np.int32),
            weights=np.empty(room),
            used=np.zeros(1, np.int64),
        )
        _add_arcs(graph, entry_rows(adjacency), adjacency.indices.astype(np.int32, copy=False), adjacency.data)
        return graph

    @property
    def spare(self) -> int:
        return len(self.weights) - int(self.used[0])

    def among(self, nodes: Mask) -> Sparse:
        """The arcs between these nodes, with repeats added up."""
        heads, tails = self.ends[: self.used[0]].T
        kept = np.flatnonzero(nodes[heads] & nodes[tails])
        return sp.csr_array((self.weights[kept], (tails[kept], heads[kept])), (len(nodes), len(nodes)))


class Factor(NamedTuple):
    """Step k eliminates order[k]. Its list of arcs OUT, or IN, starts at spans[2k + list]."""

    order: Ints
    pivots: Floats
    spans: Ints
    nodes: Ints  # the other end of each arc
    shares: Floats  # and its weight over the pivot


@numba.njit(nogil=True)
def _add_arc(graph: Graph, tail: int, head: int, weight: float) -> None:
    if tail == head or not weight > 0:  # a self-loop is not in L
        return
    arc = graph.used[0]
    graph.used[0] += 1
    graph.weights[arc] = weight
    for side, node, other in ((OUT, tail, head), (IN, head, tail)):
        graph.ends[arc, side] = other
        graph.following[arc, side] = graph.first[node, side]
        graph.first[node, side] = arc
        graph.counts[node, side] += 1


@compiled
def _add_arcs(graph: Graph, tails: Ints, heads: Ints, weights: Floats) -> None:
    for arc in range(len(tails)):
        _add_arc(graph, tails[arc], heads[arc], weights[arc])


@numba.njit(nogil=True)
def _take_list(graph: Graph, node: int, side: int, slots: Ints, nodes: Ints, weights: Floats) -> int:
    """Put the distinct neighbours on one side, and their weights, into the last two arguments. Returns their count."""
    count, arc = 0, graph.first[node, side]
    while arc >= 0:
        other = graph.ends[arc, side]
        if slots[other] == UNSEEN:
            slots[other] = count
            nodes[count] = other
            weights[count] = 0
            count += 1
        if slots[other] != GONE:
            weights[slots[other]] += graph.weights[arc]
            graph.counts[other, 1 - side] -= 1
        arc = graph.following[arc, side]
    for slot in range(count):
        slots[nodes[slot]] = UNSEEN
    return count


@numba.njit(nogil=True)
def _join_by_sampling(graph: Graph, tails: Ints, into: Floats, heads: Ints, out: Floats, visits: Floats) -> None:
    """The heaviest head gets all its arcs. The other heads lie round a circle in random order, each as long as its
    share, and so do the tails, by their flows, from a random point. An arc stands for each overlap."""
    last = len(heads) - 1
    heaviest = 0
    for place in range(len(heads)):
        if out[place] > out[heaviest]:
            heaviest = place
    for place in range(last, 0, -1):
        other = heaviest if place == last else int(np.random.random() * (place + 1))
        heads[place], heads[other] = heads[other], heads[place]
        out[place], out[other] = out[other], out[place]
    circle = flow = 0.0
    for place in range(last):
        circle += out[place]
    for place in range(len(tails)):
        _add_arc(graph, tails[place], heads[last], into[place] * out[last])
        flow += into[place] * visits[tails[place]]
    if not (circle > 0 and 0 < flow < np.inf):
        return
    head, room = 0, out[0] - np.random.random() * circle  # what is left of the head in hand
    while room <= 0 and head < last - 1:
        head += 1
        room += out[head]
    for place in range(len(tails)):
        wanted = 1.0  # the share of this tail that has no head yet
        length = into[place] * visits[tails[place]] / flow * circle
        while wanted * length > room:
            taken = max(room, 0.0) / length if length else 0.0
            _add_arc(graph, tails[place], heads[head], into[place] * circle * taken)
            wanted -= taken
            head = (head + 1) % last
            room = out[head]
        _add_arc(graph, tails[place], heads[head], into[place] * circle * wanted)
        room -= wanted * length


@compiled
def eliminate(
    graph: Graph, factor: Factor, slots: Ints, leak: Floats, visits: Floats,
    waiting: Ints, threshold: float, step: int, most_arcs: int, seed: int,
) -> tuple[int, int]:  # fmt: skip
    """Eliminate those of `waiting` that are still under the threshold, until about `most_arcs` are made or stored.

    Returns how many were looked at, and the next step.
    """
    np.random.seed(seed)
    heads, out = np.empty(len(leak), np.int32), np.empty(len(leak))
    tails, into = np.empty(len(leak), np.int32), np.empty(len(leak))
    last_arc, last_entry = graph.used[0] + most_arcs, factor.spans[2 * step] + most_arcs
    for seen in range(len(waiting)):
        node, entry = waiting[seen], factor.spans[2 * step]
        if graph.used[0] > last_arc or entry > last_entry:
            return seen, step
        if graph.counts[node, OUT] * graph.counts[node, IN] > threshold:
            continue
        slots[node] = GONE
        leaving = _take_list(graph, node, np.int64(OUT), slots, heads, out)
        entering = _take_list(graph, node, np.int64(IN), slots, tails, into)
        pivot = leak[node]
        for place in range(leaving):
            pivot += out[place]
        for place in range(leaving):
            out[place] /= pivot
            factor.nodes[entry + place] = heads[place]
            factor.shares[entry + place] = out[place]
        entry += leaving
        for place in range(entering):
            leak[tails[place]] += into[place] / pivot * leak[node]
            factor.nodes[entry + place] = tails[place]
            factor.shares[entry + place] = into[place] / pivot
        factor.order[step] = node
        factor.pivots[step] = pivot
        factor.spans[2 * step + 1] = entry
        factor.spans[2 * step + 2] = entry + entering
        step += 1
        if entering * leaving > EXACT_GROWTH * (entering + leaving):
            _join_by_sampling(graph, tails[:entering], into[:entering], heads[:leaving], out[:leaving], visits)
            continue
        for tail in range(entering):
            for head in range(leaving):
                _add_arc(graph, tails[tail], heads[head], into[tail] * out[head])
    return len(waiting), step


@compiled
def substitute(factor: Factor, values: Floats, forward: int) -> None:
    """Solve in place. The forward sweep goes along the lists IN for M, and OUT for its transpose."""
    order, pivots, spans, nodes, shares = factor
    # Unsigned indices spare numba's test for negative ones.
    for step in range(len(order)):
        value = values[order[step]]
        for entry in range(np.uint64(spans[2 * step + forward]), np.uint64(spans[2 * step + forward + 1])):
            values[nodes[entry]] += shares[entry] * value
    backward = 1 - forward
    for step in range(len(order) - 1, -1, -1):
        value = values[order[step]] / pivots[step]
        for entry in range(np.uint64(spans[2 * step + backward]), np.uint64(spans[2 * step + backward + 1])):
            value += shares[entry] * values[nodes[entry]]
        values[order[step]] = value
