"""What a method is given.

A method yields picks one at a time. Before it resumes, the caller has added that pick to `times`.
The caller stops asking once the budget is spent or the target is met.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from hitshort.engine.arrays import Mask
from hitshort.engine.times import HittingTimes
from hitshort.model.notes import Notes
from hitshort.model.options import Progress, Tuning
from hitshort.model.problem import Problem

Pick: TypeAlias = "int | tuple[int, int]"  # a red node, or a red and a blue one


@dataclass
class Search:
    problem: Problem
    times: HittingTimes  # with the given shortcuts in place
    budget: int  # at least 1, and no more than there is room for
    target: float | None
    tuning: Tuning
    seed: int
    jobs: int
    scheduler: str | None
    progress: Progress
    notes: Notes
    swap_seconds: float = math.inf
    parameters: dict[str, Any] = field(default_factory=dict)  # what the method used, for the output
    swap_seconds_used: float = 0.0
    interrupted: bool = False  # the method caught Ctrl-C, and is handing over what it has

    @cached_property
    def rng(self) -> np.random.Generator:
        return np.random.default_rng(self.seed)

    def allowed(self) -> Mask:
        """The red nodes that can take one more shortcut."""
        return self.times.counts < self.problem.capacity

    def parameter(self, name: str, default: Any) -> Any:
        """A tuning value or its default, recorded for the output."""
        value = getattr(self.tuning, name)
        self.parameters[name] = default if value is None else value
        return self.parameters[name]
