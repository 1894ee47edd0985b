"""The public functions, which the commands mirror. Options are the commands' own, with underscores."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from hitshort.errors import Interrupted, OptionError
from hitshort.model.notes import Notes
from hitshort.model.objective import MAXIMUM, MEAN, Objective
from hitshort.model.options import ESTIMATE_PARAMETERS, Choosing, ReadOptions, Solving, Tuning, sort_options
from hitshort.model.problem import Problem
from hitshort.model.result import Comparison, OutputTable, Result
from hitshort.read.assemble import whole_graph
from hitshort.read.load import Edits, load, read_graph, read_labelled
from hitshort.runs import compare as comparing
from hitshort.runs.choose import Request, choose
from hitshort.runs.evaluate import estimate as estimate_by_walks
from hitshort.runs.evaluate import evaluate_exactly
from hitshort.runs.info import describe

Outcome = TypeVar("Outcome", Result, Comparison)


def bmah(
    graph: Any, groups: Any = None, k: int | str | None = None, *, method: str = "greedy", **options: Any
) -> Result:
    """Choose k shortcuts that lower g, the mean hitting time from red to blue.

    `graph` is a path, a pandas edge table, a SciPy sparse matrix or a NetworkX graph. `groups` is a path,
    a table, a mapping from node to label, a set of red nodes, or a label for each node in order.

    >>> bmah("edges.tsv", "parts.tsv", k=20, bound=True).shortcuts  # doctest: +SKIP
    """
    return _choose(MEAN, graph, groups, method, {"k": k, **options})


def bmmh(
    graph: Any, groups: Any = None, k: int | str | None = None, *, method: str = "minimax", **options: Any
) -> Result:
    """Choose k shortcuts that lower f, the largest hitting time. The arguments are those of `bmah`."""
    return _choose(MAXIMUM, graph, groups, method, {"k": k, **options})


def evaluate(
    graph: Any,
    groups: Any = None,
    shortcuts: Any = None,
    *,
    per_node: bool = False,
    estimate: bool = False,
    **options: Any,
) -> Result:
    """g and f before and after each shortcut. `shortcuts` is a path, a table, a Result or a list of pairs."""
    reading, solving, tuning = sort_options(options, ReadOptions, Solving, Tuning)
    tuning.refuse_except(ESTIMATE_PARAMETERS if estimate else (), "here" if estimate else "without --estimate")
    if estimate and per_node:
        raise OptionError("--estimate gives only the mean, so it does not go with --per-node")
    if solving.scheduler is not None and not estimate:
        raise OptionError("--scheduler has no meaning without --estimate: only sampling and `compare` run on a cluster")

    def run(problem: Problem, notes: Notes) -> Result:
        if estimate:
            return estimate_by_walks(problem, solving, tuning, notes)
        return evaluate_exactly(problem, solving, per_node, notes)

    return _on_problem(run, graph, groups, reading, solving, Edits(given=shortcuts, groups_may_be_given=True))


def compare(
    graph: Any, groups: Any = None, k: int | str | None = None, *,
    methods: str | Sequence[str] | None = None, repeats: int = 5, **options: Any,
) -> Comparison:  # fmt: skip
    """Run several methods of `bmah` and `bmmh` with the same k, the random ones `repeats` times."""
    reading, solving, choosing, tuning = sort_options({"k": k, **options}, ReadOptions, Solving, Choosing, Tuning)
    names = [name.strip() for name in methods.split(",") if name.strip()] if isinstance(methods, str) else methods
    comparing.check(names, repeats, choosing, tuning)

    def run(problem: Problem, notes: Notes) -> Comparison:
        return comparing.compare(problem, names, repeats, choosing, solving, tuning, notes)

    return _on_problem(run, graph, groups, reading, solving, _edits(choosing))


def info(graph: Any, groups: Any = None, **options: Any) -> dict[str, Any]:
    """What was read and what was repaired, as in `hitshort info --format json`."""
    (reading,) = sort_options(options, ReadOptions)
    notes = Notes(reading.strict)
    return describe(read_labelled(graph, groups, reading, notes), reading, notes)


def split(graph: Any, *, seed: int = 0, **options: Any) -> dict[Any, str]:
    """Each node's group, red or blue, in a balanced partition with a small cut."""
    return dict(split_table(graph, seed, options)[0].rows)


def split_table(graph: Any, seed: int, options: dict[str, Any]) -> tuple[OutputTable, list[str]]:
    from hitshort.runs.split import split as bisect

    (reading,) = sort_options(options, ReadOptions)
    notes = Notes(reading.strict)
    matrix, names = whole_graph(read_graph(graph, reading, notes), reading, notes)
    colours = np.where(bisect(matrix, Solving(seed=seed).seed, notes), "red", "blue").tolist()
    return OutputTable(("node", "group"), list(zip(names[np.arange(len(colours))], colours, strict=True))), notes.lines


def _choose(objective: Objective, graph: Any, groups: Any, method: str, options: dict[str, Any]) -> Result:
    reading, solving, choosing, tuning = sort_options(options, ReadOptions, Solving, Choosing, Tuning)
    request = Request(method, choosing, solving, tuning)
    request.check(objective)

    def run(problem: Problem, notes: Notes) -> Result:
        return choose(problem, request, notes)

    return _on_problem(run, graph, groups, reading, solving, _edits(choosing))


def _edits(choosing: Choosing) -> Edits:
    names = ("given", "candidates", "rewire", "relevance", "min_quality")
    return Edits(**{name: getattr(choosing, name) for name in names})


def _on_problem(
    run: Callable[[Problem, Notes], Outcome], graph: Any, groups: Any, reading: ReadOptions, solving: Solving,
    edits: Edits,
) -> Outcome:  # fmt: skip
    """Read, run on integer nodes, and give the outcome its names back, also when it is a partial one."""
    notes, started = Notes(reading.strict), time.perf_counter()
    solving.report("reading", 0, None)
    problem, names = load(graph, groups, reading, notes, replace(edits, shortcut_weight=float(solving.shortcut_weight)))
    seconds = time.perf_counter() - started
    try:
        outcome = run(problem, notes)
    except Interrupted as interrupt:
        raise Interrupted(interrupt.partial.named(names)) from None
    if isinstance(outcome, Result):
        outcome.timings["reading"] = seconds
        outcome.parameters.update(directed=reading.directed, weighted=reading.weighted)
        if reading.keep_loops:
            outcome.parameters["keep_loops"] = True
    return outcome.named(names)
