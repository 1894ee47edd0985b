"""Choose the engine from the shape of the graph, before anything is factored."""

from __future__ import annotations

from contextlib import suppress
from functools import partial

import numpy as np
from scipy.sparse.csgraph import breadth_first_order

from hitshort.arrays import Ints, Sparse, csr, renumbering
from hitshort.errors import HitshortError
from hitshort.linalg.direct import DirectCore
from hitshort.linalg.dissection import dissect
from hitshort.linalg.iterative import IterativeCore
from hitshort.linalg.matrix import MMatrix
from hitshort.linalg.peeling import Peeling
from hitshort.linalg.solver import Engine, Plan
from hitshort.linalg.tiles import Layout
from hitshort.machine import available_memory

CHEAP_DEGREE = 4  # eliminating such a node adds two edges at most
DIRECT_DEGREES = (6, 12)
SMALL_CORE = 120  # cheaper as one dense block than as more rounds
NARROW = 1_500  # a separator this small is cheap to factor, whatever the rest
WIDE = 20_000  # and one this large is hopeless
DEEP = 20  # more breadth-first levels than small-world graphs have
TYPICAL_ITERATIONS = 40
DIRECT_RESTART, ITERATIVE_RESTART = 24, 8


class TooDenseError(HitshortError):
    """The factor would not fit in memory."""


def make_plan(matrix: MMatrix, engine: str, jobs: int) -> Plan:
    """`engine` is direct, iterative or auto."""
    peeling = Peeling(matrix)
    peeling.peel(CHEAP_DEGREE, worthwhile=0.02, chains=True)
    if engine == "direct":
        return _direct_plan(matrix, peeling, jobs)
    peeled = peeling.result()
    if engine == "auto" and _suits_direct(peeled.core):
        with suppress(TooDenseError):
            return _direct_plan(matrix, peeling, jobs)
    core = partial(IterativeCore, Layout(peeled.core, matrix.symmetric, jobs))
    cost = peeled.arc_count + matrix.size + TYPICAL_ITERATIONS * (peeled.core.nnz + 8 * peeled.core.shape[0])
    is_all_peeled = not peeled.core.shape[0]
    return Plan(matrix.symmetric, peeled, core, Engine("iterative", is_all_peeled, cost, ITERATIVE_RESTART))


def _direct_plan(matrix: MMatrix, peeling: Peeling, jobs: int) -> Plan:
    for degree in DIRECT_DEGREES:
        if peeling.alive.sum() > SMALL_CORE:
            peeling.peel(degree, worthwhile=0.08)
    peeled = peeling.result()
    dissection = dissect(peeled.core)
    needed, allowed = dissection.peak_bytes(matrix.symmetric), 0.6 * available_memory()
    if needed > allowed:
        raise TooDenseError(
            f"the direct engine needs {needed / 2**30:,.1f} GiB for this graph, and may use "
            f"{allowed / 2**30:,.1f} GiB here. Use --engine iterative"
        )
    core = partial(DirectCore, dissection, matrix.symmetric, jobs)
    cost = dissection.factor_entries + 2 * peeled.arc_count + 8 * matrix.size
    return Plan(matrix.symmetric, peeled, core, Engine("direct", True, cost, DIRECT_RESTART))


def _suits_direct(pattern: Sparse) -> bool:
    """A breadth-first level is a separator, so the widest one foretells the largest dense block.

    Deep graphs (roads, meshes) are worth a large factor, because on them Krylov methods converge
    slowly and local bounds on the diagonal are weak.
    """
    size = pattern.shape[0]
    if size <= NARROW:
        return True
    graph = csr(np.broadcast_to(1.0, pattern.nnz), pattern.indices, pattern.indptr, size)
    unseen, levels = np.ones(size, bool), list[list[int]]()
    # A few searches cover the large components; a host of small ones is cheap to factor anyway.
    while len(levels) < 8 and unseen.sum() > NARROW:
        order, parents = breadth_first_order(graph, int((np.diff(pattern.indptr) * unseen + unseen).argmax()))
        unseen[order] = False
        levels.append(_level_sizes(order, parents))
    widest = max(levels, key=max)
    return max(widest) <= (WIDE if len(widest) > DEEP else NARROW)


def _level_sizes(order: Ints, parents: Ints) -> list[int]:
    parent_places = renumbering(order, len(parents))[parents[order[1:]]].astype(np.int64)
    sizes, end = [1], 1
    while end < len(order):
        sizes.append(1 + int(parent_places.searchsorted(end)) - end)
        end += sizes[-1]
    return sizes
