"""The linear system of one chain: its plan, verified solves, and the change of engine when one struggles."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from hitshort.arrays import Floats, Ints, entry_rows
from hitshort.engine.chain import Chain
from hitshort.engine.updates import Update, Updates
from hitshort.errors import AccuracyError, HitshortError
from hitshort.linalg.iterative import EPSILON
from hitshort.linalg.planning import TooDenseError, make_plan
from hitshort.linalg.solver import Engine, Solver

PROVEN_ERROR = 6e-9
SETTLED_CORRECTION = 1e-10
REFINEMENTS = 6


class System:
    """M, for a chain in which the start nodes have `extra` leak and some arcs have moved. It begins untouched."""

    def __init__(self, chain: Chain, engine: str, jobs: int) -> None:
        self._untouched, self._jobs = chain, jobs
        self.plan = make_plan(chain.matrix, engine, jobs)
        self._may_switch = engine == "auto" and not self.engine.is_exact
        self.solves = 0
        self.refactor(np.zeros(chain.starts), np.empty((0, 2), np.int64))

    @property
    def engine(self) -> Engine:
        return self.plan.engine

    @property
    def degree(self) -> Floats:
        return self.chain.degree + self.extra

    def refactor(self, extra: Floats, moved: Ints) -> None:
        self.chain, self._moved = self._untouched.with_moved(moved), moved
        self.extra = self.chain.padded(extra)
        removed = moved[moved[:, 0] != moved[:, 1]]
        vars(self).pop("_solver", None)  # two factors need not fit in memory at once
        with np.errstate(all="ignore"):
            self._solver = Solver(self.plan, self.chain.leak + self.extra, removed)

    def apply(self, update: Update) -> None:
        if update.is_move:
            others = self._moved[(self._moved != update[:2]).any(axis=1)]
            self._moved = np.vstack([others, update[:2]]) if update.c > 0 else others
            self.chain = self._untouched.with_moved(self._moved)
        else:
            self.extra[update.i] += update.c
        with np.errstate(over="ignore"):  # of the single-precision copy, which then goes unused
            self._solver.add(update.i, update.j, update.c)

    def solve(self, rhs: Floats, transpose: bool = False, roughly: bool = False) -> Floats:
        return self._counted(lambda: self._solver.solve(rhs, transpose, roughly))

    def column(self, node: int, transpose: bool = False) -> Floats:
        return self._counted(lambda: self._solver.column(node, transpose))

    def inverse_entries(self, updates: Updates) -> Floats:
        """M[j,i] for each edit if the plan is exact, else lower bounds on it."""
        return self._solver.inverse_entries(updates.heads, updates.tails)

    def excess(self) -> Floats:
        """u, the hitting times less one."""
        with np.errstate(all="ignore"):
            excess = self.solve(self.chain.inner)
        if not np.isfinite(excess).all():
            raise HitshortError("the hitting times are too large for floating point (above 1e308)")
        return self.verified(excess)

    def residual(self, solution: Floats, rhs: Floats, transpose: bool = False) -> Floats:
        adjacency = self.chain.adjacency.T if transpose else self.chain.adjacency
        return rhs - (self.chain.diagonal + self.extra) * solution + adjacency @ solution

    def verified(self, excess: Floats) -> Floats:
        """Refine an iterative u until it is right at every node.

        M d = h, so max |residual| / d bounds the relative error of every hitting time. With very long
        walks rounding hides that proof, and the size of the correction is the evidence instead.
        """
        if self.engine.is_exact:
            return excess
        chain = self.chain
        proof = np.abs(self.residual(excess, chain.inner)) / self.degree
        if proof.max() + 2 * EPSILON * excess.max() <= PROVEN_ERROR:
            return excess
        rows, arcs = entry_rows(chain.adjacency), chain.adjacency
        for _ in range(REFINEMENTS):
            # Differences first: d u - A u would cancel.
            flow = np.bincount(rows, arcs.data * (excess[rows] - excess[arcs.indices]), chain.size)
            correction = self.solve(chain.inner - (chain.leak + self.extra) * excess - flow)
            excess = excess + correction
            if (np.abs(correction) <= SETTLED_CORRECTION * (1 + excess)).all():
                return excess
        if self.switch_to_direct():
            return self.excess()
        raise AccuracyError("the iterative engine is not accurate on this graph. Use --engine direct")

    def switch_to_direct(self) -> bool:
        """Under `auto`, give up the iterative engine if a factor fits. It is tried once."""
        if not self._may_switch:
            return False
        self._may_switch = False
        try:
            self.plan = make_plan(self._untouched.matrix, "direct", self._jobs)
        except TooDenseError:
            return False
        self.refactor(self.extra[: self.chain.starts], self._moved)
        return True

    def _counted(self, solve: Callable[[], Floats]) -> Floats:
        self.solves += 1
        try:
            return solve()
        except AccuracyError:
            if not self.switch_to_direct():
                raise
            return solve()
