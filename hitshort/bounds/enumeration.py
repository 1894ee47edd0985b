"""The optimum for k = 1, by branch and bound.

One adjoint gives a mean of h after every edit at once, which bounds the objective from below. One column gives the
objective itself after one edit. So solve for the most hopeful edit until it stays the most hopeful.
"""

from __future__ import annotations

import numpy as np

from hitshort.bounds.task import Task
from hitshort.engine.updates import coefficient, corrected

SOLVES = (20, 20_000)  # the fewest and the most; between them, as many as WORK allows
WORK = 2e9


def prove(task: Task) -> None:
    if task.k != 1:
        return
    updates, starts = task.updates, task.updates.starts
    excess, entries = task.move_to(task.updates.counts()), task.system.inverse_entries(task.updates)
    least, savings = excess - task.error * (1 + excess), updates.savings(excess + task.error * (1 + excess), task.given)
    floors, is_solved, bounded = np.where(task.room > 0, 1.0, np.inf), np.zeros(len(updates), bool), set[int]()

    def bound_by(shares: np.ndarray) -> None:
        shares = task.system.chain.padded(shares)
        adjoint, charge = task.adjoint(shares, excess)
        t = coefficient(updates.weights, entries)
        np.maximum(floors, corrected(1 + shares @ least - charge, t, savings, updates.at_tails(adjoint)), out=floors)

    bound_by(np.full(starts, 1 / starts))
    for done in range(total := task.affordable(WORK, SOLVES) // 2):
        task.proof.add(floors[number := int(floors.argmin())])
        if is_solved[number] or not task.goes_on(done, total):
            return
        update = updates[number]
        low, high = task.column_between(update.i, excess)
        after = 1 + corrected(least, coefficient(update.c, low[update.j]), savings[number], high)[:starts]
        floors[number], is_solved[number] = max(floors[number], task.objective.over(after)), True
        if task.objective.bounds_every_node and (slowest := int(after.argmax())) not in bounded:
            bounded.add(slowest)
            bound_by(1.0 * (np.arange(starts) == slowest))
