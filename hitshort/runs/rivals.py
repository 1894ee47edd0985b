"""--rival: edits from elsewhere, rated exactly beside the methods of a comparison."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from hitshort.errors import OptionError
from hitshort.methods import METHODS
from hitshort.model.edit import Edit
from hitshort.model.notes import Notes, counted, quoted
from hitshort.model.options import Solving
from hitshort.model.problem import Problem
from hitshort.model.result import RunResult
from hitshort.runs.evaluate import evaluate_exactly


@dataclass(frozen=True)
class Rival:
    method: str  # its name
    edits: tuple[Edit, ...]
    k: int
    solving: Solving


def check_names(rivals: Any) -> None:
    if not isinstance(rivals, Mapping):
        raise OptionError(f"rivals must map each name to its edits, and cannot be a {type(rivals).__name__}")
    for name in rivals:
        if not isinstance(name, str) or not name.strip():
            raise OptionError(f"the name of a rival must be some text, not {name!r}")
        if name in METHODS:
            raise OptionError(f"{name} is a method of hitshort. Give the rival another name")


def rate(rival: Rival, problem: Problem) -> RunResult:
    """Edits past the budget do not count, or the rival could beat a bound that is true."""
    notes, has = Notes(), f"the rival {quoted(rival.method)} has {counted(len(rival.edits), 'edit')}"
    if len(rival.edits) > rival.k:
        notes.add(f"{has}, of which only the first {rival.k:,} count")
    elif len(rival.edits) < rival.k:
        notes.add(f"{has} for a budget of {rival.k:,}, and is shown as far as it goes")
    edited = problem.after(rival.edits[: rival.k])
    result = evaluate_exactly(edited, rival.solving, per_node=False, notes=notes)
    asked = {"rival": True, "given": len(problem.given), "requested_k": rival.k}
    if problem.rewire:
        asked["rewire"] = True
    return replace(
        result,
        method=rival.method,
        parameters=result.parameters | asked,
        given=len(problem.given),
        scope=problem.scope(),
        quality=edited.lowest_quality([]),
    )
