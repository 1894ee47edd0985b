"""What every method's choice becomes: shortcuts, their trace, and a bound."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

import numpy as np

from hitshort.engine.arrays import Floats, Ints
from hitshort.model.edit import Edit

if TYPE_CHECKING:
    import pandas as pd


class Naming(Protocol):
    def __getitem__(self, nodes: Ints) -> list[Any]: ...


class Step(NamedTuple):
    red: Any
    blue: Any
    g: float
    f: float | None  # sampling does not give it
    old: Any = None

    @classmethod
    def after(cls, edit: Edit | None, g: float, f: float | None) -> Step:
        return cls(None, None, g, f) if edit is None else cls(edit.red, edit.blue, g, f, edit.old)

    @property
    def edit(self) -> Edit:
        return Edit(self.red, self.blue, self.old)


class OutputTable(NamedTuple):
    """A table, as the writers take it."""

    columns: tuple[str, ...]
    rows: list[tuple[Any, ...]]

    def frame(self) -> pd.DataFrame:
        import pandas as pd

        # Through object, so that whole-number names do not turn into floats beside step 0's None.
        frame = pd.DataFrame(self.rows, columns=list(self.columns), dtype=object)
        kinds = dict.fromkeys(("g", "f", "before", "after", "seconds"), float) | dict.fromkeys(
            ("step", "repeat", "runs"), int
        )
        return frame.astype({name: kinds[name] for name in self.columns if name in kinds})


class NodeTimes(NamedTuple):
    nodes: Any
    before: Floats
    after: Floats


@dataclass(frozen=True, repr=False)
class Result:
    """The outcome of `bmah`, `bmmh` or `evaluate`. The manual lists the attributes that are public."""

    objective: str
    method: str
    graph: dict[str, int]
    steps: list[Step]  # step 0 is the untouched graph
    parameters: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    given: int = 0  # how many of the shortcuts came from --given
    lower_bound: float | None = None
    interval: tuple[float, float] | None = None
    reverse: dict[str, float] | None = None
    node_times: NodeTimes | None = None
    timings: dict[str, Any] = field(default_factory=dict)
    reach: dict[str, float] | None = None  # before and after; an interrupted run has none
    quality: float | None = None
    bound: str | None = None  # the name of the one that gave `lower_bound`

    @property
    def shortcuts(self) -> list[tuple[Any, Any]]:
        """(red, blue) pairs, in the order of the trace."""
        return [(step.red, step.blue) for step in self.steps[1:]]

    @property
    def g(self) -> float:
        """The mean hitting time after the last shortcut."""
        return self.steps[-1].g

    @property
    def f(self) -> float | None:
        """The largest hitting time after the last shortcut; None if it was estimated."""
        return self.steps[-1].f

    @property
    def gap(self) -> float | None:
        """objective / lower_bound - 1."""
        return None if self.lower_bound is None else getattr(self, self.objective) / self.lower_bound - 1

    @property
    def trace(self) -> pd.DataFrame:
        """Columns step, red, blue, g, f and, if arcs move, old."""
        return self.trace_rows().frame()

    @property
    def per_node(self) -> pd.DataFrame | None:
        """Columns node, before, after; None unless `evaluate` was asked for it."""
        return None if self.node_times is None else self.table().frame()

    @property
    def has_moves(self) -> bool:
        return "rewire" in self.parameters or any(step.old is not None for step in self.steps)

    def trace_rows(self) -> OutputTable:
        width = len(Step._fields) - (not self.has_moves)
        rows = [(number, *step[:width]) for number, step in enumerate(self.steps)]
        return OutputTable(("step", *Step._fields[:width]), rows)

    def table(self) -> OutputTable:
        if self.node_times is None:
            return self.trace_rows()
        nodes, before, after = self.node_times
        return OutputTable(("node", "before", "after"), list(zip(nodes, before.tolist(), after.tolist(), strict=True)))

    def named(self, names: Naming) -> Result:
        """With the user's nodes in place of indices."""
        ends = names[np.array(self.shortcuts, int).ravel()]
        olds = iter(names[np.array([step.old for step in self.steps if step.old is not None], int)])
        steps = [
            step._replace(red=red, blue=blue, old=None if step.old is None else next(olds))
            for step, red, blue in zip(self.steps[1:], ends[::2], ends[1::2], strict=True)
        ]
        node_times = self.node_times and self.node_times._replace(nodes=names[self.node_times.nodes])
        return replace(self, steps=self.steps[:1] + steps, node_times=node_times)

    def __repr__(self) -> str:
        return f"Result(method={self.method!r}, k={len(self.steps) - 1}, g={self.g}, f={self.f})"


@dataclass(frozen=True, repr=False)
class Comparison:
    """The outcome of `compare`. Its shortcuts, g and f are those of the run with the lowest g."""

    runs: dict[str, list[Result]]  # for each method, its repeats
    notes: list[str]
    lower_bounds: dict[str, float] = field(default_factory=dict)  # by objective

    @property
    def best(self) -> Result:
        return min((run for runs in self.runs.values() for run in runs), key=lambda run: run.g)

    @property
    def shortcuts(self) -> list[tuple[Any, Any]]:
        return self.best.shortcuts

    @property
    def g(self) -> float:
        return self.best.g

    @property
    def f(self) -> float | None:
        return self.best.f

    @property
    def lower_bound(self) -> float | None:
        return self.lower_bounds.get("g")

    @property
    def trace(self) -> pd.DataFrame:
        """Columns method, repeat, step, g, f."""
        return self.table().frame()

    @property
    def ranking(self) -> pd.DataFrame:
        """Columns method, runs, g, f, seconds: means over the repeats, the lowest g first."""
        return self.ranking_rows().frame()

    def table(self) -> OutputTable:
        rows = [
            (method, repeat, number, step.g, step.f)
            for method, runs in self.runs.items()
            for repeat, run in enumerate(runs)
            for number, step in enumerate(run.steps)
        ]
        return OutputTable(("method", "repeat", "step", "g", "f"), rows)

    def ranking_rows(self) -> OutputTable:
        rows = []
        for method, runs in self.runs.items():
            finals = np.array([(run.g, run.f, run.timings["setup"] + run.timings["selection"]) for run in runs])
            rows.append((method, len(runs), *finals.mean(axis=0).tolist()))
        return OutputTable(("method", "runs", "g", "f", "seconds"), sorted(rows, key=lambda row: round(row[2], 9)))

    def named(self, names: Naming) -> Comparison:
        return replace(self, runs={method: [run.named(names) for run in runs] for method, runs in self.runs.items()})

    def __repr__(self) -> str:
        return f"Comparison(methods={list(self.runs)}, g={self.g})"
