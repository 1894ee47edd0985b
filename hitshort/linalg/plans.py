"""The plans for all blocks of a matrix, and what to do when an engine struggles. This is the way in."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from hitshort.arrays import Floats, Ints, Mask
from hitshort.errors import AccuracyError, HitshortError
from hitshort.linalg.components import BlockSolver, split
from hitshort.linalg.effort import MINUTE, Effort
from hitshort.linalg.iterative import InaccurateError
from hitshort.linalg.matrix import MMatrix
from hitshort.linalg.planning import Planner, TooDenseError
from hitshort.linalg.preconditioners.choice import SlowError
from hitshort.linalg.pricing import Price, memory_allowed
from hitshort.linalg.solver import Engine, Solver
from hitshort.machine import require_memory

NODE_BYTES, ENTRY_BYTES = 90, {True: 24, False: 50}  # the least that either engine takes, by symmetry
REMEDY = "With --stop P, such as 0.001, walks give up, and are short enough"


class Plans:
    """How each block of a matrix is solved."""

    def __init__(self, matrix: MMatrix, engine: str, effort: Effort) -> None:
        """`engine` is direct, iterative or auto."""
        needed = NODE_BYTES * matrix.size + ENTRY_BYTES[matrix.symmetric] * matrix.adjacency.nnz
        require_memory(needed, f"solving for {matrix.size:,} nodes")
        self._size, self._effort, self._blocks = matrix.size, effort, split(matrix)
        matrices = self._blocks.matrices(matrix.leak) if self._blocks else [matrix]
        try:
            self._planners = [Planner(each, engine, effort) for each in matrices]
        except TooDenseError as error:
            raise HitshortError(f"{_too_dense(error.needed)}. Use --engine iterative") from None

    @property
    def engine(self) -> Engine:
        """That of the least exact block, at the cost of all."""
        engines = [planner.plan.engine for planner in self._planners]
        least_exact = min(engines, key=lambda engine: engine.is_exact)
        return replace(least_exact, solve_cost=sum(engine.solve_cost for engine in engines))

    def exact_nodes(self) -> Mask:
        """Those for which `inverse_entries` is exact, on the diagonal and for their arcs."""
        is_exact = np.array([planner.plan.engine.is_exact for planner in self._planners])
        if not self._blocks:
            return np.repeat(is_exact, self._size)
        return np.repeat(is_exact, np.diff(self._blocks.starts))[self._blocks.position]

    def solver(self, leak: Floats, removed: Ints) -> Solver | BlockSolver:
        """With this leak, and without the arcs `removed`, which has rows of tail and head."""
        self._effort.factors += 1
        plans = [planner.plan for planner in self._planners]
        return BlockSolver(self._blocks, plans, leak, removed) if self._blocks else Solver(plans[0], leak, removed)

    def review(self) -> bool:
        """Turn direct where that would have cost less than has been spent. Returns whether a plan changed."""
        effort = self._effort
        return self._turn_direct_if(lambda price: price.total(effort.solves, effort.factors) <= effort.spent)

    def answer(self, trouble: SlowError | InaccurateError) -> bool:
        """Make a solve that ran into trouble worth another try, or say why not. Returns whether a plan changed."""
        solves = self._effort.solves_to_come
        if isinstance(trouble, SlowError):
            budget = trouble.price
            return self._turn_direct_if(lambda price: price.total(solves, 1) <= budget)
        open_quotes = [planner.quote for planner in self._planners if planner.quote]
        cause = f"the iterative engine is not accurate on this graph: {trouble}"
        if not open_quotes:
            raise AccuracyError(f"{cause}. Use --engine direct. {REMEDY}")
        if self._turn_direct_if(lambda price: price.total(solves, 1) <= MINUTE):
            return True
        if self._turn_direct_if(lambda price: price.total(solves, 1) < math.inf):
            if self._effort.announce:
                self._effort.announce(f"{cause}. The direct engine takes over, and may take many minutes. {REMEDY}")
            return True
        needed = max(quote.price.memory for quote in open_quotes)
        raise AccuracyError(f"{cause}. And {_too_dense(needed)}. {REMEDY}")

    def _turn_direct_if(self, is_affordable: Callable[[Price], bool]) -> bool:
        changes = [planner.turn_direct_if(is_affordable) for planner in self._planners]
        return any(changes)


def _too_dense(needed: float) -> str:
    return (
        f"the direct engine needs at least {needed / 2**30:,.1f} GiB for this graph, "
        f"and may use {memory_allowed() / 2**30:,.1f} GiB here"
    )
