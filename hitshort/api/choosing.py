"""The functions that choose edits."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from hitshort.api import calls
from hitshort.api.keywords import BlueEnd, Column, Engine, OneOrMore, Path, Schedule, Trace, Unlabelled, with_options
from hitshort.model.options import Progress
from hitshort.result import Comparison, Result, public_comparison, public_result


@with_options
def bmah(
    graph: Any, groups: Any = None, k: int | str | None = None, *, method: str = "greedy",
    until: float | str | None = None, bound: bool | None = None, time_limit: float | None = None, given: Any = None,
    candidates: Any = None, rewire: bool | None = None, relevance: Any = None, min_quality: float | None = None,
    blue_end: BlueEnd | None = None, bicriteria: float | None = None,
    red: OneOrMore | None = None, blue: OneOrMore | None = None, group_column: Column | None = None,
    id_column: Column | None = None, label_column: Column | None = None, unlabelled: Unlabelled | None = None,
    directed: bool | None = None, weighted: bool | None = None, weight_column: Column | None = None,
    stop: float | None = None, keep_loops: bool | None = None, source_column: Column | None = None,
    target_column: Column | None = None, count_from: int | None = None, network: Column | None = None,
    input_format: str | None = None, separator: str | None = None, header: bool | None = None,
    parts_format: str | None = None, strict: bool | None = None, raw_ids: bool | None = None,
    shortcut_weight: float | None = None, engine: Engine | None = None, seed: int | None = None,
    jobs: int | None = None, scheduler: str | None = None, trace: Trace | None = None,
    progress: Progress | None = None,
    plot: Path | None = None, report: Path | None = None, write_graph: Path | None = None,
    epsilon: float | None = None, delta: float | None = None, schedule: Schedule | None = None,
    spectral_radius: float | None = None, start_share: float | None = None, max_steps: float | None = None,
    walk_steps: int | None = None, horizon: int | None = None, centrality_walks: int | None = None,
    top_share: float | None = None, rov_candidates: int | None = None,
) -> Result:  # fmt: skip
    """Choose k shortcuts that lower g, the mean hitting time from red to blue.

    Parameters
    ----------
    graph : path, table, matrix, list of pairs, or a NetworkX or igraph graph
        A table may be pandas, polars or Arrow, and a matrix dense or sparse.
    groups : path, table, mapping from node to label, set of red nodes, or attribute name
        None if the graph holds them. For a matrix or a graph object, also a label for each node in order.
    k : int or str
        How many edits: a count, or a share of the red nodes such as "10%".
    method : str
        "greedy" is exact at each step, "swaps" improves on it, and "batch" is for budgets of thousands.
        "greedy-plus", "republik", "rcn", "rwcn", "rov" and "random" are those of the paper.

    Returns
    -------
    Result

    Examples
    --------
    >>> result = hitshort.bmah("edges.tsv", "parts.tsv", k=3, bound=True)
    >>> round(result.g, 2), result.gap < 0.01
    (7.72, True)
    """
    return public_result(calls.with_files(calls.bmah, dict(locals())))


@with_options
def bmmh(
    graph: Any, groups: Any = None, k: int | str | None = None, *, method: str = "minimax",
    until: float | str | None = None, bound: bool | None = None, time_limit: float | None = None, given: Any = None,
    candidates: Any = None, rewire: bool | None = None, relevance: Any = None, min_quality: float | None = None,
    blue_end: BlueEnd | None = None, bicriteria: float | None = None,
    red: OneOrMore | None = None, blue: OneOrMore | None = None, group_column: Column | None = None,
    id_column: Column | None = None, label_column: Column | None = None, unlabelled: Unlabelled | None = None,
    directed: bool | None = None, weighted: bool | None = None, weight_column: Column | None = None,
    stop: float | None = None, keep_loops: bool | None = None, source_column: Column | None = None,
    target_column: Column | None = None, count_from: int | None = None, network: Column | None = None,
    input_format: str | None = None, separator: str | None = None, header: bool | None = None,
    parts_format: str | None = None, strict: bool | None = None, raw_ids: bool | None = None,
    shortcut_weight: float | None = None, engine: Engine | None = None, seed: int | None = None,
    jobs: int | None = None, scheduler: str | None = None, trace: Trace | None = None,
    progress: Progress | None = None,
    plot: Path | None = None, report: Path | None = None, write_graph: Path | None = None,
    epsilon: float | None = None, delta: float | None = None, schedule: Schedule | None = None,
    spectral_radius: float | None = None, start_share: float | None = None, max_steps: float | None = None,
    walk_steps: int | None = None, horizon: int | None = None, centrality_walks: int | None = None,
    top_share: float | None = None, rov_candidates: int | None = None,
) -> Result:  # fmt: skip
    """Choose k shortcuts that lower f, the largest hitting time from red to blue.

    Parameters
    ----------
    graph : path, table, matrix, list of pairs, or a NetworkX or igraph graph
        A table may be pandas, polars or Arrow, and a matrix dense or sparse.
    groups : path, table, mapping from node to label, set of red nodes, or attribute name
        None if the graph holds them. For a matrix or a graph object, also a label for each node in order.
    k : int or str
        How many edits: a count, or a share of the red nodes such as "10%".
    method : str
        "minimax", or the paper's "via-bmah" or "asymm".

    Returns
    -------
    Result

    Examples
    --------
    >>> path = [(1, 2), (2, 3), (3, 4), (4, 5)]
    >>> hitshort.bmmh(path, {1, 2, 4, 5}, k=2).shortcuts
    [(1, 3), (5, 3)]
    """
    return public_result(calls.with_files(calls.bmmh, dict(locals())))


@with_options
def compare(
    graph: Any, groups: Any = None, k: int | str | None = None, *,
    methods: str | Sequence[str] | None = None, repeats: int = 5,
    until: float | str | None = None, bound: bool | None = None, time_limit: float | None = None, given: Any = None,
    candidates: Any = None, rewire: bool | None = None, relevance: Any = None, min_quality: float | None = None,
    blue_end: BlueEnd | None = None, bicriteria: float | None = None,
    red: OneOrMore | None = None, blue: OneOrMore | None = None, group_column: Column | None = None,
    id_column: Column | None = None, label_column: Column | None = None, unlabelled: Unlabelled | None = None,
    directed: bool | None = None, weighted: bool | None = None, weight_column: Column | None = None,
    stop: float | None = None, keep_loops: bool | None = None, source_column: Column | None = None,
    target_column: Column | None = None, count_from: int | None = None, network: Column | None = None,
    input_format: str | None = None, separator: str | None = None, header: bool | None = None,
    parts_format: str | None = None, strict: bool | None = None, raw_ids: bool | None = None,
    shortcut_weight: float | None = None, engine: Engine | None = None, seed: int | None = None,
    jobs: int | None = None, scheduler: str | None = None, trace: Trace | None = None,
    progress: Progress | None = None,
    plot: Path | None = None, report: Path | None = None,
    epsilon: float | None = None, delta: float | None = None, schedule: Schedule | None = None,
    spectral_radius: float | None = None, start_share: float | None = None, max_steps: float | None = None,
    walk_steps: int | None = None, horizon: int | None = None, centrality_walks: int | None = None,
    top_share: float | None = None, rov_candidates: int | None = None,
) -> Comparison:  # fmt: skip
    """Run several methods of `bmah` and `bmmh` with the same k.

    Parameters
    ----------
    graph : path, table, matrix, list of pairs, or a NetworkX or igraph graph
        A table may be pandas, polars or Arrow, and a matrix dense or sparse.
    groups : path, table, mapping from node to label, set of red nodes, or attribute name
        None if the graph holds them. For a matrix or a graph object, also a label for each node in order.
    k : int or str
        How many edits: a count, or a share of the red nodes such as "10%".
    methods : list of str, or one with commas
        By default all that suit the graph.
    repeats : int
        Runs of each random method.

    Returns
    -------
    Comparison

    Examples
    --------
    >>> comparison = hitshort.compare("edges.tsv", "parts.tsv", k=3, methods=["greedy", "random"], repeats=2)
    >>> comparison.ranking["runs"].tolist()
    [1, 2]
    """
    return public_comparison(calls.with_files(calls.compare, dict(locals())))
