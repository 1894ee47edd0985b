"""Personalised PageRank on an undirected graph, by pushing (Andersen, Chung and Lang)."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from hitshort.arrays import Floats, Ints, Sparse, product
from hitshort.compiled import compiled

DAMPING = 0.85
MOST_THREADS = 8  # as each needs an array of all the nodes
THRESHOLD_FALL = 0.25  # a threshold is what may be left at a node, for each unit of its degree
LAST_THRESHOLD = 1e-14  # as a share of the first


class PageRank:
    def __init__(self, graph: Sparse) -> None:
        self._graph, self._degree = graph, product(graph, np.ones(graph.shape[0]))
        self._places: list[Ints] = []  # scratch space, for each thread

    def around(self, sources: list[int], work: float, jobs: int) -> list[tuple[Ints, Floats]]:
        """For each, the nodes reached and their scores. These are exact, unless that takes more than `work` entries."""
        graph, threads = self._graph, min(jobs, MOST_THREADS, len(sources))
        while len(self._places) < threads:
            self._places.append(np.full(graph.shape[0], -1, np.int32))

        def rank_share(thread: int) -> list[tuple[Ints, Floats]]:
            own = sources[thread * len(sources) // threads : (thread + 1) * len(sources) // threads]
            arrays = graph.indptr, graph.indices, graph.data, self._degree, self._places[thread]
            return [_push(*arrays, source, int(work)) for source in own]

        if threads == 1:
            return rank_share(0)
        with ThreadPoolExecutor(threads) as pool:
            return [ranks for share in pool.map(rank_share, range(threads)) for ranks in share]


@compiled
def _push(
    indptr: Ints, indices: Ints, weights: Floats, degree: Floats, places: Ints, source: int, work: int
) -> tuple[Ints, Floats]:
    """Sweep over the nodes reached, and pass on what is left at those above a falling threshold."""
    room = min(len(degree), 1 + work + indptr[source + 1] - indptr[source])
    nodes, passed, left, own_degree = np.empty(room, np.int64), np.empty(room), np.empty(room), np.empty(room)
    nodes[0], passed[0], left[0], own_degree[0], places[source] = source, 0.0, 1.0, degree[source], 0
    count, spent = 1, 0
    threshold = first_threshold = THRESHOLD_FALL / degree[source] if degree[source] else 0.0
    while spent < work and threshold > LAST_THRESHOLD * first_threshold:
        highest, place = 0.0, 0
        while place < count:
            node = nodes[place]
            if left[place] > threshold * own_degree[place] and (
                not spent or spent + indptr[node + 1] - indptr[node] <= work
            ):
                share = DAMPING * left[place] / own_degree[place]
                highest = max(highest, share)
                passed[place] += left[place]
                left[place] = 0.0
                spent += indptr[node + 1] - indptr[node]
                for entry in range(indptr[node], indptr[node + 1]):
                    other = indices[entry]
                    if places[other] < 0:
                        nodes[count], passed[count], left[count], own_degree[count] = other, 0.0, 0.0, degree[other]
                        places[other] = count
                        count += 1
                    left[places[other]] += share * weights[entry]
            place += 1
        spent += count // 8  # a look at a node costs far less than an entry
        if highest < threshold / THRESHOLD_FALL:
            threshold *= THRESHOLD_FALL
    for place in range(count):
        places[nodes[place]] = -1
    return nodes[:count], (1 - DAMPING) * (passed[:count] + left[:count])
