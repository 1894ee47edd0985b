"""ASyMM, the paper's Algorithm 3: link the centres of an asymmetric k-center in the hitting-time quasi-metric."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import cycle

import numpy as np
from scipy.sparse.csgraph import connected_components

from hitshort.arrays import Floats, Ints, Sparse
from hitshort.engine.chain import Chain
from hitshort.engine.system import System
from hitshort.errors import UnsuitableError
from hitshort.linalg.reachability import induced
from hitshort.methods.kcenter import k_center, proven_factor
from hitshort.methods.search import Search
from hitshort.model.edit import Edit
from hitshort.model.problem import Problem

MAX_RED = 12_000
BLOCK_ENTRIES = 2_000_000
LONGEST_COMMUTE = 1e14  # rounding is then still below a step


def check(problem: Problem) -> None:
    if problem.red > MAX_RED:
        raise UnsuitableError(
            f"asymm keeps a distance for every pair of red nodes, and its limit is {MAX_RED:,} of them; "
            f"this graph has {problem.red:,}. Use --method minimax"
        )
    if problem.stop is not None and problem.stop * LONGEST_COMMUTE < 1:
        raise UnsuitableError("asymm cannot tell short walks from rounding at so small a --stop. Use --method minimax")
    if problem.stop is None and problem.directed and connected_components(problem.graph, connection="strong")[0] > 1:
        raise UnsuitableError(
            "asymm needs finite hitting times between all nodes, and this graph is not strongly connected. "
            "Use --method minimax, or --stop"
        )


def choose(search: Search) -> Iterator[Edit]:
    problem = search.problem
    distance = quasi_metric(search)
    fixed = np.append(np.unique(problem.given_pairs[:, 0]), problem.red)
    centres = k_center(distance, fixed, search.budget) or fixed[:-1].tolist()
    search.parameters["radius"] = float(distance[:, [*fixed, *centres]].min(axis=1).max())
    search.parameters["radius_factor"] = proven_factor(problem.red)
    # A centre that may take no shortcut passes it to the nearest node that may.
    for centre in cycle(centres):
        allowed = np.flatnonzero(search.allowed_nodes())
        yield search.problem.edit(int(allowed[distance[centre, allowed].argmin()]))


def quasi_metric(search: Search) -> Floats:
    """The paper's d on the red nodes and, last, the point b that stands for blue. Infinite across components."""
    problem, red = search.problem, search.problem.red
    distance = np.full((red + 1, red + 1), np.inf)
    # Walks that stop have finite times between components too.
    component = np.zeros(problem.size) if problem.stop else connected_components(problem.graph, directed=False)[1]
    times_to = _stopped_times_to if problem.stop else _times_to
    for label in np.unique(component[:red]):
        nodes = np.flatnonzero(component == label)
        reds, first_blue = nodes[nodes < red], np.searchsorted(nodes, problem.first_blue)
        for targets, times in times_to(induced(problem.graph, nodes), len(reds), search):
            search.solving.report("hitting times", int(targets[-1]), red)
            distance[reds[:, None], reds[targets]] = times[: len(reds)]
            distance[red, reds[targets]] = times[first_blue:].max(axis=0)
    if len(problem.given):
        distance[:red, red] = 1 + System(problem.chain, "auto", search.solving.effort(1)).excess()[:red]
    else:
        distance[:red, red] = search.solve().times
    np.maximum(distance, 1, out=distance)  # against rounding: every walk takes a step
    np.fill_diagonal(distance, 0)
    return distance


def _times_to(graph: Sparse, count: int, search: Search) -> Iterator[tuple[Ints, Floats]]:
    """H(u, v) for all u, and blocks of the first `count` nodes v, from one factorisation.

    Ground a node z, so that N = L^-1 and h = N d are for walks that end there. Then
    H(u, v) = h[u] - h[v] + (N[v,v] - N[u,v]) d[v] / π[v]. The differences cancel unless z is easy to
    reach, so a first try at the heaviest node gives way if walks spend far more time at another.
    """
    degree = graph @ np.ones(graph.shape[0])
    ground = _Grounded(graph, int(degree.argmax()), search)
    if (stationary := degree / ground.volume).max() > 10 * stationary[ground.node]:
        ground = _Grounded(graph, int(stationary.argmax()), search)
    for targets, inverse, own in _columns(ground.solve, len(degree), count):
        if not (own * ground.volume[targets]).max() < LONGEST_COMMUTE:
            raise UnsuitableError(
                "asymm needs the hitting times between red nodes, and some here are too long to tell the short "
                "ones from rounding. Use --method minimax"
            )
        yield targets, ground.times[:, None] - ground.times[targets] + (own - inverse) * ground.volume[targets]


def _stopped_times_to(graph: Sparse, count: int, search: Search) -> Iterator[tuple[Ints, Floats]]:
    """For walks that end only by stopping, N[u,v] / N[v,v] is the chance of going on from v, which is 1 - P H(u, v)."""
    problem, size = search.problem, graph.shape[0]
    chain = Chain.absorbed_after(graph, size, size, not problem.directed, problem.stop)
    for targets, inverse, own in _columns(System(chain, "direct", search.solving.effort(1)).solve, size, count):
        yield targets, (1 - inverse / own) / chain.stop


def _columns(solve: Callable[[Floats], Floats], size: int, count: int) -> Iterator[tuple[Ints, Floats, Floats]]:
    """The first `count` columns of an inverse, in blocks: their numbers, the columns, and their diagonal entries."""
    width = max(1, BLOCK_ENTRIES // size)
    for start in range(0, count, width):
        targets = np.arange(start, min(count, start + width))
        units = np.zeros((size, len(targets)))
        units[targets, targets - start] = 1
        inverse = solve(units)
        yield targets, inverse, inverse[targets, targets - start]


class _Grounded:
    def __init__(self, graph: Sparse, node: int, search: Search) -> None:
        self.node, size = node, graph.shape[0] - 1
        self._others = np.delete(np.arange(size + 1), node)
        moved_last = induced(graph, np.append(self._others, node))
        self._system = System(
            Chain.absorbed_after(moved_last, size, size, not search.problem.directed),
            "direct",
            search.solving.effort(1),
        )
        self.times = np.insert(1 + self._system.excess(), node, 0)
        leaving = graph[[node]].toarray()[0]
        visits = self.solve(leaving, transpose=True)
        visits[node] = 1
        with np.errstate(divide="ignore", over="ignore"):
            self.volume = leaving @ (1 + self.times) / visits  # d / π

    def solve(self, rhs: Floats, transpose: bool = False) -> Floats:
        return np.insert(self._system.solve(rhs[self._others], transpose), self.node, 0, axis=0)
