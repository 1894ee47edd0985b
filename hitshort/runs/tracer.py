"""The exact g and f after every shortcut, whoever chose it."""

from __future__ import annotations

import time
from typing import Any

from hitshort.engine.machine import available_cores
from hitshort.engine.system import System
from hitshort.engine.times import HittingTimes
from hitshort.model.options import Progress, Solving
from hitshort.model.problem import Problem
from hitshort.model.result import Step


def jobs_of(solving: Solving) -> int:
    return solving.jobs or available_cores()


def progress_of(solving: Solving) -> Progress:
    return solving.progress or (lambda stage, done, total: None)


class Tracer:
    def __init__(self, problem: Problem, solving: Solving) -> None:
        self._problem, self._solving, self.progress = problem, solving, progress_of(solving)
        self._clock, self._seconds = time.perf_counter(), dict[str, float]()
        self.progress("setting up", 0, None)
        self.times = HittingTimes(System(problem.chain, solving.engine, jobs_of(solving)), problem.shortcut_weight)
        self.steps = [Step(None, None, self.times.g, self.times.f)]
        self.lap("setup")

    def add(self, red: int, blue: int) -> None:
        self.times.add(red)
        self.steps.append(Step(red, blue, self.times.g, self.times.f))

    def add_given(self) -> None:
        for done, (red, blue) in enumerate(self._problem.given.tolist()):
            self.progress("given shortcuts", done, len(self._problem.given))
            self.add(red, blue)

    def lap(self, stage: str) -> None:
        """Charge the time since the last lap to `stage`."""
        before, self._clock = self._clock, time.perf_counter()
        self._seconds[stage] = self._seconds.get(stage, 0) + self._clock - before

    def parameters(self) -> dict[str, Any]:
        return {"engine": self.times.system.plan.engine, "shortcut_weight": self._problem.shortcut_weight}

    def timings(self) -> dict[str, Any]:
        return {"selection": 0.0, **self._seconds, "solves": self.times.system.solves}
