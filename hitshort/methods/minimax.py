"""Lower f: greedy on a p-norm of the hitting times, then swaps with a rising p.

The effort is counted in moves, never in seconds, so the answer does not depend on the machine.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from hitshort.engine.arrays import Ints, Mask
from hitshort.engine.norms import norm, telling_power
from hitshort.methods.moves import Outlook
from hitshort.methods.search import Pick, Search

# Powers of the norm, as multiples of the telling one.
GREEDY_POWERS = (1, 0.5, 2)
SWAP_POWERS = (2, 6, 25, 125)
ORDER_POWER = 2
LEAST_GAIN, ROUNDING = 1e-6, 1e-13
KICK = 3  # shortcuts taken away at random, to leave a local optimum
WORK, OVERHEAD = 7e8, 5e5  # in matrix entries read: for all the moves, and the fixed cost of one
MOVES_PER_SHORTCUT = 40
COLUMN_BYTES, MAX_COLUMNS = 256 * 2**20, 120


def choose(search: Search) -> Iterator[Pick]:
    state, given = _Minimax(search), search.problem.given_counts
    try:
        state.run()
    except KeyboardInterrupt:
        so_far = state.best if state.best_f < np.inf else search.times.counts.copy()
        search.times.reset(given)
        search.target, search.interrupted = None, True
        yield from _as_list(so_far - given)
        return
    search.target = None  # the swaps may have gone past it, and all the edges are wanted
    state.move_to(given)
    while (waiting := search.times.counts < state.best).any():
        yield state.best_addition(ORDER_POWER, waiting)


class _Minimax:
    def __init__(self, search: Search) -> None:
        self._search, self._times, self._given = search, search.times, search.problem.given_counts
        size = search.problem.chain.size
        self._times.kept_columns = min(MAX_COLUMNS, COLUMN_BYTES // (8 * size))
        self._affordable = int(WORK / (2 * search.times.system.plan.solve_cost + 20 * size + OVERHEAD))
        self._tries = 16 if self._affordable > 200 else 4
        self._count, self._moves, self._allowance, self._deadline = search.budget, 0, 0, 0.0
        self._unit = telling_power(self._times.excess[: self._times.starts])
        self.best, self.best_f = self._given, np.inf

    def run(self) -> None:
        search = self._search
        self._fill(partial(self.best_addition, GREEDY_POWERS[0]), search.target)
        self._count = int(self._chosen().sum())
        if not search.allowed().any():
            return
        self.move_to(self._given)
        self._fill(self._times.best, search.target)  # via-bmah's answer, which must never be the better one
        if self._chosen().sum() < self._count:  # it met the target with fewer edges
            self._count, self.best, self.best_f = int(self._chosen().sum()), self._times.counts.copy(), self._times.f
        self._moves = 0
        self._allowance = int(np.clip(self._affordable, min(self._count, 40), MOVES_PER_SHORTCUT * self._count))
        started = time.monotonic()
        self._deadline = started + search.swap_seconds
        self._improve()
        search.swap_seconds_used = time.monotonic() - started
        if self._moves < self._allowance:
            search.notes.add("--time-limit cut the swaps short: more time may lower f")

    def best_addition(self, power: float, allowed: Mask) -> int:
        self._moves += 1
        return Outlook(self._times).best(self._unit * power, allowed, self._tries)[0]

    def move_to(self, counts: Ints) -> None:
        change = counts - self._times.counts
        if np.count_nonzero(change) > 2 * KICK:
            self._times.reset(counts)
        else:
            for node in sorted(np.flatnonzero(change).tolist(), key=lambda node: -change[node]):
                self._times.add(node, int(change[node]))

    def _improve(self) -> None:
        """Swap from the best start, then from other starts, then from random damage to the best so far."""
        self.move_to(self.best)
        self._swap(SWAP_POWERS)
        for power in GREEDY_POWERS[1:]:
            if self._may_go_on():
                self.move_to(self._given)
                self._fill(partial(self.best_addition, power))
                self._swap(SWAP_POWERS)
        while self._may_go_on():
            taken = self._search.rng.permutation(_as_list(self.best - self._given))[:KICK]
            self.move_to(self.best - np.bincount(taken, minlength=len(self.best)))
            self._fill(partial(self.best_addition, ORDER_POWER))
            self._swap(SWAP_POWERS[1:])

    def _chosen(self) -> Ints:
        return self._times.counts - self._given

    def _fill(self, pick: Callable[[Mask], int], target: float | None = None) -> None:
        while (done := int(self._chosen().sum())) < self._count and self._times.f > (target or 0):
            self._search.progress("greedy", done, None if target else self._count)
            self._times.add(pick(self._search.allowed()))
        self._keep_if_best()

    def _swap(self, powers: tuple[float, ...]) -> None:
        """For each power, move one shortcut at a time until no move lowers the norm."""
        for power in powers:
            node, unmoved = -1, 0
            while unmoved < len(holders := np.flatnonzero(self._chosen())) and self._may_go_on():
                node = int(holders[holders.searchsorted(node, "right") % len(holders)])
                unmoved = 0 if self._move(node, power) else unmoved + 1

    def _move(self, node: int, power: float) -> bool:
        self._moves += 1
        self._search.progress("swaps", self._moves, self._allowance)
        times, allowed = self._times, self._search.allowed()
        allowed[node] = False
        if not allowed.any():
            return False
        other, after = Outlook(times, without=node).best(self._unit * power, allowed, self._tries)
        if not after < norm(times.excess[: times.starts], self._unit * power) * (1 - LEAST_GAIN):
            return False
        times.add(other)
        times.add(node, -1)
        self._keep_if_best()
        return True

    def _may_go_on(self) -> bool:
        return self._moves < self._allowance and time.monotonic() < self._deadline

    def _keep_if_best(self) -> None:
        if self._times.f < self.best_f * (1 - ROUNDING):
            self.best, self.best_f = self._times.counts.copy(), self._times.f


def _as_list(counts: Ints) -> list[int]:
    return np.repeat(np.arange(len(counts)), counts).tolist()
