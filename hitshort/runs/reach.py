"""Reach: the chance that a walk from a uniformly drawn red node arrives at blue, in the graph as it was given."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from hitshort.arrays import Ints
from hitshort.engine.system import System
from hitshort.model.problem import Problem
from hitshort.model.result import Step

LostShare = Callable[[Ints], float]  # from the counts of edits: the share of walks that step onto a stranded node


def reach(problem: Problem, steps: Sequence[Step], lost_share: LostShare) -> dict[str, float]:
    if (stop := problem.stop) is not None:
        # A walk misses blue g - reach times, and gives up after a share P of those: 1 - reach = P (g - reach).
        before, after = (1 - stop * (step.g - 1) / (1 - stop) for step in (steps[0], steps[-1]))
    else:
        before = after = unstranded = problem.red / (problem.red + problem.stranded_red)
        if problem.into_stranded is not None:
            before = after = unstranded * (1 - lost_share(problem.counts([])))
            if len(steps) > 1:
                after = unstranded * (1 - lost_share(problem.counts(step.edit for step in steps[1:])))
    return {"before": min(max(before, 0.0), 1.0), "after": min(max(after, 0.0), 1.0)}


def solved_lost_share(problem: Problem, system: System, counts: Ints) -> float:
    """The arcs into stranded nodes are one more leak, so the plan serves."""
    lost, updates = problem.into_stranded, problem.updates
    assert lost is not None
    system.refactor(lost + system.chain.padded(updates.added_leak(counts)), updates.moved_arcs(counts))
    return float(system.solve(lost)[: problem.red].mean())
