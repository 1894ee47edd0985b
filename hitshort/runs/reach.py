"""Reach: the chance that a walk from red arrives at blue, in the graph as it was given."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from hitshort.arrays import Floats, Ints
from hitshort.engine.system import System
from hitshort.model.problem import Problem
from hitshort.model.result import Step

LostShare = Callable[[Ints], float]  # from the counts of edits: the share of walks that step onto a stranded node


def reach_with_stop(stop: float, steps_before: float, steps_after: float) -> dict[str, float]:
    return _as_shares(chance_to_arrive(stop, steps_before), chance_to_arrive(stop, steps_after))


def chance_to_arrive(stop: float, steps: Any) -> Any:
    """A walk of T steps misses blue T - reach times, and gives up after P of those: 1 - reach = P (T - reach)."""
    return 1 - stop * (steps - 1) / (1 - stop)


def reach_past_stranded(problem: Problem, steps: Sequence[Step], lost_share: LostShare) -> dict[str, float]:
    before = after = unstranded = 1 - problem.stranded_share
    if problem.into_stranded is not None:
        before = after = unstranded * (1 - lost_share(problem.counts([])))
        if len(steps) > 1:
            after = unstranded * (1 - lost_share(problem.counts(step.edit for step in steps[1:])))
    return _as_shares(before, after)


def _as_shares(before: float, after: float) -> dict[str, float]:
    return {"before": min(max(before, 0.0), 1.0), "after": min(max(after, 0.0), 1.0)}


def chances_to_be_lost(problem: Problem, system: System, counts: Ints) -> Floats:
    """From each node. The arcs into stranded nodes are one more leak, so the plan serves."""
    lost, updates = problem.into_stranded, problem.updates
    assert lost is not None
    system.refactor(lost + system.chain.padded(updates.added_leak(counts)), updates.moved_arcs(counts))
    return system.solve(lost)
