"""The progress bars of a terminal: one for the stage, and below it one for a run within a comparison."""

from __future__ import annotations

import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskID, TextColumn, TimeElapsedColumn

from hitshort.linalg.effort import Activity
from hitshort.model import options
from hitshort.model.escaping import printable

ACTIVITIES = {activity.value for activity in Activity}
SETTLING_SECONDS = 2  # an estimate from less than this jumps about


class TimeLeft:
    """By the pace since the count began. A count ends when it falls, or its total changes."""

    def __init__(self) -> None:
        self._began, self._first, self._done = 0.0, 0, 0
        self._total: int | None = None

    def words(self, done: int, total: int, now: float) -> str:
        if total != self._total or done < self._done:
            self._began, self._first = now, done
        self._done, self._total = done, total
        if done == self._first or now - self._began < SETTLING_SECONDS:
            return ""
        seconds = (now - self._began) / (done - self._first) * (total - done)
        return f"{timedelta(seconds=round(seconds))} left"


class _Bars:
    def __init__(self, bars: Progress) -> None:
        self._bars, self._stage = bars, ""
        self._outer = bars.add_task("", total=None, count="", left="", activity="")
        self._inner = bars.add_task("", total=None, count="", left="", activity="", visible=False)
        self._estimates = {self._outer: TimeLeft(), self._inner: TimeLeft()}
        self._innermost = self._outer

    def show(self, stage: str, done: int, total: int | None) -> None:
        part = stage.removeprefix(f"{self._stage}: ")
        if part in ACTIVITIES:  # within the stage, whose own count stays in view
            self._bars.update(self._innermost, activity=f"{part} {_count(done, total)}")
        elif part != stage:
            self._innermost = self._inner
            self._bars.update(self._outer, left="", activity="")  # runs differ too much to tell by their count
            self._update(self._inner, f"  {part}", done, total)
        else:
            if stage != self._stage:
                self._bars.reset(self._inner, visible=False)
                self._innermost, self._estimates[self._inner] = self._outer, TimeLeft()
            self._stage = stage
            self._update(self._outer, stage, done, total)

    def _update(self, bar: TaskID, title: str, done: int, total: int | None) -> None:
        share = 0.999 * done / total if total else 0  # never quite full, or rich would stop the clock
        left = self._estimates[bar].words(done, total, time.monotonic()) if total else ""
        self._bars.update(
            bar, description=printable(title), completed=share, total=1, visible=True,
            count=_count(done, total), left=left if bar == self._innermost else "", activity="",
        )  # fmt: skip


def _count(done: int, total: int | None) -> str:
    return f"{done:,}/{total:,}" if total else f"{done:,}" if done else ""


@contextmanager
def progress_bars() -> Iterator[options.Progress]:
    columns = (
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TextColumn("{task.fields[count]}"),
        TimeElapsedColumn(),
        TextColumn("{task.fields[left]}"),
        TextColumn("{task.fields[activity]}", style="dim"),
    )
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bars:
        yield _Bars(bars).show
