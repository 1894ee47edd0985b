"""A proven lower bound on the best g or f that k edits can give: the highest of those in the table."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from hitshort.bounds import descent, enumeration, gain_cuts, probing, screened
from hitshort.bounds.task import Task
from hitshort.model.objective import MEAN

CLOSE_ENOUGH = 0.003

# In the order in which they are tried. Each passes what it proves to `task.proof` as it goes, and returns at once
# where it does not apply or cannot pay.
BOUNDS: dict[str, Callable[[Task], None]] = {
    "enumeration": enumeration.prove,
    "relaxation": descent.prove,
    "screened": screened.prove,
    "probing": probing.prove,
    "gain-cuts": gain_cuts.prove,
}


def prove(task: Task) -> None:
    _try_all(task)
    if task.objective.bounds_every_node and task.proof.value < task.answer_mean:
        _try_all(replace(task, objective=MEAN, answer=task.answer_mean))  # f is at least g


def _try_all(task: Task) -> None:
    for name, bound in BOUNDS.items():
        if task.proof.name and not (task.limit.has_time() and task.gap > CLOSE_ENOUGH):
            return
        task.proof.working_on = name
        bound(task)
