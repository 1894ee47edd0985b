"""Gain cuts (Nemhauser and Wolsey), which hold for moves and dead ends too.

Any mean p'h is supermodular and falls with every edit. So for any sets S and T,
p'h(T) >= p'h(S + T) >= p'h(S) - the sum of the gains at S of T's other edits. One such cut is weak, but no k edits
suit them all. The first sets are the answer's prefixes, and later ones are rounded from the programme's solution.
"""

from __future__ import annotations

import numpy as np

from hitshort.bounds.covering import Cut, refute
from hitshort.bounds.task import Task
from hitshort.engine.arrays import Floats, Ints, distinct, largest
from hitshort.engine.updates import coefficient

SOLVES = (24, 3_000)  # the fewest and the most; between them, as many as WORK allows
WORK, OVERHEAD = 2e9, 3e5  # in matrix entries read: for all solves, and the fixed cost of one
PREFIXES, ROUNDS = 21, 40
KEPT_STEPS = 400  # of each cut, beyond 2k
NODES_A_ROUND = 8
SOLVE_ERROR = 1e-8
LEAST_RISE = 3e-4


def lower_bound(task: Task, known: float) -> float:
    cuts, k = _Cuts(task), task.k
    for size in distinct(np.linspace(0, k, min(PREFIXES, cuts.affordable // 6)).round().astype(int)).tolist():
        if not size or task.limit.has_time():
            cuts.add_at(task.chosen[:size], nodes=k + 1 if size in (0, k) else 1)
    level = max(known, *(cut.alone(k) for cut in cuts.found))
    rise = task.answer * (1 - 10 * SOLVE_ERROR) - level
    for _ in range(ROUNDS):
        if rise <= 0 or not task.limit.has_time():
            break
        is_refuted, keys, y = refute(cuts.found, level + rise, task)
        if is_refuted:
            level += rise
            rise = min(1.5 * rise, 0.7 * (task.answer - level))
        else:
            best = largest(y, k)
            is_new = cuts.spent < cuts.affordable and cuts.add_at(task.numbers(keys[best[y[best] > 0]]), NODES_A_ROUND)
            rise *= 0.7 if is_new else 0.4
        if rise < LEAST_RISE * level:
            break
    return level


class _Cuts:
    def __init__(self, task: Task) -> None:
        self._task, self._system, self._updates = task, task.system, task.updates
        self._first_solve = task.system.solves
        self.affordable = int(
            np.clip(WORK / (task.system.plan.solve_cost + 10 * len(task.updates) + OVERHEAD), *SOLVES)
        )
        self.found: list[Cut] = []
        self._sets: set[bytes] = set()

    @property
    def spent(self) -> int:
        return self._system.solves - self._first_solve

    def add_at(self, numbers: Ints, nodes: int) -> bool:
        """The cuts at one set, if it is new: for g, and under f also for its slowest `nodes`."""
        task, starts = self._task, self._updates.starts
        if (name := np.sort(numbers).tobytes()) in self._sets:
            return False
        self._sets.add(name)
        task.progress("bound: gain cuts", min(self.spent, self.affordable), self.affordable)
        counts = task.counts(numbers)
        excess = task.move_to(counts)
        entries = self._system.inverse_entries(self._updates)
        self.found.append(self._cut(np.full(starts, 1 / starts), counts, excess, entries))
        if task.objective.bounds_every_node:
            for node in largest(excess[:starts], min(nodes, starts, self.affordable // 4)).tolist():
                if task.limit.has_time():
                    self.found.append(self._cut(1.0 * (np.arange(starts) == node), counts, excess, entries))
        return True

    def _cut(self, shares: Floats, counts: Ints, excess: Floats, entries: Floats) -> Cut:
        task, system, updates = self._task, self._system, self._updates
        shares = system.chain.padded(shares)
        adjoint = np.maximum(system.solve(shares, transpose=True), 0)
        height = (1 + float(shares @ excess)) * (1 - SOLVE_ERROR)
        at_stake = updates.at_tails(adjoint) * updates.savings(excess + SOLVE_ERROR * (1 + excess), task.given + counts)
        room = np.where(updates.is_move, np.minimum(task.room, 1), task.room) - counts
        if not system.plan.exact:
            # The adjoint is exact for p less its residual r, and no edit takes more than |r|'h off r'h.
            height -= task.k * float(np.abs(system.residual(adjoint, shares, transpose=True)) @ (1 + excess))
            self._tighten(entries, np.where(room > 0, at_stake, 0), excess)

        def fall(numbers: Ints, j: Ints) -> Floats:
            c, m = updates.weights[numbers], entries[numbers]
            return at_stake[numbers] * c / ((1 + j * c * m) * (1 + (j + 1) * c * m))

        count = 2 * task.k + KEPT_STEPS
        keys, falls = task.largest_steps(at_stake * coefficient(updates.weights, entries), fall, count, room)
        made = counts[task.numbers(keys)]  # a step's j counts from the edits of the set
        is_possible = keys % (task.k + 1) + made < task.k
        cut = Cut.of_largest(height, keys + made * is_possible, falls, task.k, len(keys) < count)
        is_possible = is_possible[: len(cut.keys)]
        return Cut(cut.height, cut.keys[is_possible], cut.falls[is_possible])

    def _tighten(self, entries: Floats, at_stake: Floats, excess: Floats) -> None:
        """Raise the lower bounds on M[j,i] of the edits on top. A column with residual r is off by max|r/d| h."""
        system, updates, solved = self._system, self._updates, set[int]()
        while len(solved) < self.affordable // 100 and self.spent < self.affordable and self._task.limit.has_time():
            top = largest(at_stake * coefficient(updates.weights, entries), self._task.k)
            node = next((node for node in updates.tails[top].tolist() if node not in solved), None)
            if node is None:
                return
            solved.add(node)
            column, numbers = system.column(node), updates.from_node(node)
            residual = system.residual(column, 1.0 * (np.arange(len(column)) == node))
            least = (1 - SOLVE_ERROR) * column - 2 * np.abs(residual / system.degree).max() * (1 + excess)
            entries[numbers] = np.maximum(entries[numbers], least[updates.heads[numbers]])
