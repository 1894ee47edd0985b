"""The exact g and f after every edit, whoever chose it."""

from __future__ import annotations

import time
from functools import partial
from typing import Any

from hitshort.engine.system import System
from hitshort.engine.times import HittingTimes
from hitshort.model.edit import Edit
from hitshort.model.options import Solving
from hitshort.model.problem import Problem
from hitshort.model.result import Step
from hitshort.runs.reach import reach, solved_lost_share


class Tracer:
    def __init__(self, problem: Problem, solving: Solving) -> None:
        self._problem, self._solving = problem, solving
        self._clock, self._seconds = time.perf_counter(), dict[str, float]()
        solving.report("setting up", 0, None)
        self.times = HittingTimes(System(problem.chain, solving.engine, solving.cores), problem.updates)
        self.steps = [Step.after(None, self.times.g, self.times.f)]
        self.before = self.times.times
        self.reach: dict[str, float] | None = None
        self.lap("setup")

    @property
    def edits(self) -> list[Edit]:
        return [step.edit for step in self.steps[1:]]

    def add(self, edit: Edit) -> None:
        self.times.add(self._problem.number(edit))
        self.steps.append(Step.after(edit, self.times.g, self.times.f))

    def add_given(self) -> None:
        for done, edit in enumerate(self._problem.given):
            self._solving.report("given shortcuts", done, len(self._problem.given))
            self.add(edit)

    def find_reach(self) -> None:
        """This comes last, as it may leave `times` behind its system."""
        self.reach = reach(self._problem, self.steps, partial(solved_lost_share, self._problem, self.times.system))

    def lap(self, stage: str) -> None:
        """Charge the time since the last lap to `stage`."""
        before, self._clock = self._clock, time.perf_counter()
        self._seconds[stage] = self._seconds.get(stage, 0) + self._clock - before

    def parameters(self) -> dict[str, Any]:
        return {"engine": self.times.system.plan.engine, **self._problem.parameters()}

    def timings(self) -> dict[str, Any]:
        return {"selection": 0.0, **self._seconds, "solves": self.times.system.solves}
