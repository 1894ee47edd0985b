"""Choose the engine from the shape of the graph, before anything is factored."""

from __future__ import annotations

from contextlib import suppress
from functools import partial

import numpy as np
from scipy.sparse.csgraph import breadth_first_order

from hitshort.engine.arrays import Ints, Sparse, csr, renumbering
from hitshort.engine.chain import Chain
from hitshort.engine.direct import DirectCore
from hitshort.engine.dissection import dissect
from hitshort.engine.iterative import IterativeCore
from hitshort.engine.machine import available_memory
from hitshort.engine.peeling import Peeling
from hitshort.engine.solver import Plan
from hitshort.engine.tiles import Layout
from hitshort.errors import HitshortError

CHEAP_DEGREE = 4  # eliminating such a node adds two edges at most
DIRECT_DEGREES = (6, 12)
SMALL_CORE = 120  # cheaper as one dense block than as more rounds
NARROW = 1_500  # a separator this small is cheap to factor, whatever the rest
WIDE = 20_000  # and one this large is hopeless
DEEP = 20  # more breadth-first levels than small-world graphs have
TYPICAL_ITERATIONS = 40


class TooDenseError(HitshortError):
    """The factor would not fit in memory."""


def make_plan(chain: Chain, engine: str, jobs: int) -> Plan:
    """`engine` is direct, iterative or auto."""
    peeling = Peeling(chain)
    peeling.peel(CHEAP_DEGREE, worthwhile=0.02, chains=True)
    if engine == "direct":
        return _direct_plan(chain, peeling, jobs)
    peeled = peeling.result()
    if engine == "auto" and _suits_direct(peeled.core):
        with suppress(TooDenseError):
            return _direct_plan(chain, peeling, jobs)
    core = partial(IterativeCore, Layout(peeled.core, chain.symmetric, jobs))
    cost = peeled.arc_count + chain.size + TYPICAL_ITERATIONS * (peeled.core.nnz + 8 * peeled.core.shape[0])
    return Plan(chain.symmetric, peeled, core, "iterative", cost)


def _direct_plan(chain: Chain, peeling: Peeling, jobs: int) -> Plan:
    for degree in DIRECT_DEGREES:
        if peeling.alive.sum() > SMALL_CORE:
            peeling.peel(degree, worthwhile=0.08)
    peeled = peeling.result()
    dissection = dissect(peeled.core)
    needed, allowed = dissection.peak_bytes(chain.symmetric), 0.6 * available_memory()
    if needed > allowed:
        raise TooDenseError(
            f"the direct engine needs {needed / 2**30:,.1f} GiB for this graph, and may use "
            f"{allowed / 2**30:,.1f} GiB here. Use --engine iterative"
        )
    core = partial(DirectCore, dissection, chain.symmetric, jobs)
    return Plan(
        chain.symmetric, peeled, core, "direct", dissection.factor_entries + 2 * peeled.arc_count + 8 * chain.size
    )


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
