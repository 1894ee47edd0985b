"""A proven lower bound on the best g or f that k edits can give: the highest of those in the table."""

from __future__ import annotations

from collections.abc import Callable

from hitshort.bounds import descent, gain_cuts
from hitshort.bounds.task import Task

CLOSE_ENOUGH = 0.01

# Each takes the task and the best bound so far, and returns its own, or None where it does not apply.
BOUNDS: dict[str, Callable[[Task, float], float | None]] = {
    "relaxation": descent.lower_bound,
    "gain-cuts": gain_cuts.lower_bound,
}


def best_bound(task: Task) -> float:
    best = None
    for bound in BOUNDS.values():
        if best is not None and (task.answer <= best * (1 + CLOSE_ENOUGH) or not task.limit.has_time()):
            break
        if (value := bound(task, best or 1.0)) is not None:
            best = max(best or 1.0, value)
    return best or 1.0
