"""The progress of `compare`: which run it waits for, and how far that run is."""

from __future__ import annotations

from functools import partial

from hitshort.model.options import Progress, Solving


class ComparisonProgress:
    """A run is the stage "METHOD". Its own stages are "METHOD: STAGE"."""

    def __init__(self, solving: Solving, methods: list[str]) -> None:
        """`methods` has that of each run. The repeats of a method follow each other."""
        self._solving, self._methods, self._awaited = solving, methods, 0

    def wait_for(self, run: int) -> None:
        self._awaited = run
        self._solving.report(self._methods[run], run, len(self._methods))

    def of_run(self, run: int) -> Progress | None:
        can_report = self._solving.progress is not None and self._solving.scheduler is None
        return partial(self._report, run) if can_report else None

    def _report(self, run: int, stage: str, done: int, total: int | None) -> None:
        if run != self._awaited:  # it is on another thread
            return
        method = self._methods[run]
        if stage == "shortcuts" and total:  # of all the repeats, which take about as long each
            earlier = run - self._methods.index(method)
            done, total = earlier * total + done, self._methods.count(method) * total
        self._solving.report(f"{method}: {stage}", done, total)
