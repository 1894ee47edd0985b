"""The functions that take a graph as it is."""

from __future__ import annotations

from typing import Any

from hitshort.api import calls
from hitshort.api.keywords import Column, Engine, OneOrMore, Path, Schedule, Trace, Unlabelled, with_options
from hitshort.model.options import Progress
from hitshort.result import Result, public_result


@with_options
def evaluate(
    graph: Any, groups: Any = None, shortcuts: Any = None, *, per_node: bool = False, estimate: bool = False,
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
    """g and f before and after each given edit.

    Parameters
    ----------
    graph : path, table, matrix, list of pairs, or a NetworkX or igraph graph
        A table may be pandas, polars or Arrow, and a matrix dense or sparse.
    groups : path, table, mapping from node to label, set of red nodes, or attribute name
        None if the graph holds them. For a matrix or a graph object, also a label for each node in order.
    shortcuts : path, Result, table, or list of (red, blue) or (red, blue, old)
    per_node : bool
        Also give every red node's hitting time, in `Result.per_node`.
    estimate : bool
        Estimate g from sampled walks, and solve nothing.

    Returns
    -------
    Result

    Examples
    --------
    >>> hitshort.evaluate([(1, 2), (2, 3)], {1, 2}, [(1, 3)]).trace["g"].round(2).tolist()
    [3.5, 2.0]
    """
    return public_result(calls.with_files(calls.evaluate, dict(locals())))


@with_options
def info(
    graph: Any, groups: Any = None, *,
    red: OneOrMore | None = None, blue: OneOrMore | None = None, group_column: Column | None = None,
    id_column: Column | None = None, label_column: Column | None = None, unlabelled: Unlabelled | None = None,
    directed: bool | None = None, weighted: bool | None = None, weight_column: Column | None = None,
    stop: float | None = None, keep_loops: bool | None = None, source_column: Column | None = None,
    target_column: Column | None = None, count_from: int | None = None, network: Column | None = None,
    input_format: str | None = None, separator: str | None = None, header: bool | None = None,
    parts_format: str | None = None, strict: bool | None = None, raw_ids: bool | None = None,
) -> dict[str, Any]:  # fmt: skip
    """What was read, how each file was understood, and what was repaired.

    Parameters
    ----------
    graph : path, table, matrix, list of pairs, or a NetworkX or igraph graph
        A table may be pandas, polars or Arrow, and a matrix dense or sparse.
    groups : path, table, mapping from node to label, set of red nodes, or attribute name
        None if the graph holds them. For a matrix or a graph object, also a label for each node in order.

    Returns
    -------
    dict
        As `hitshort info --format json` prints it.

    Examples
    --------
    >>> hitshort.info("edges.tsv", "parts.tsv")["graph"]["cross_edges"]
    11
    """
    return calls.info(dict(locals()))


@with_options
def split(
    graph: Any, *, seed: int = 0,
    red: OneOrMore | None = None, blue: OneOrMore | None = None, group_column: Column | None = None,
    id_column: Column | None = None, label_column: Column | None = None, unlabelled: Unlabelled | None = None,
    directed: bool | None = None, weighted: bool | None = None, weight_column: Column | None = None,
    stop: float | None = None, keep_loops: bool | None = None, source_column: Column | None = None,
    target_column: Column | None = None, count_from: int | None = None, network: Column | None = None,
    input_format: str | None = None, separator: str | None = None, header: bool | None = None,
    parts_format: str | None = None, strict: bool | None = None, raw_ids: bool | None = None,
) -> dict[Any, str]:  # fmt: skip
    """Two groups of about the same size with few edges between them, for a graph that has none.

    Parameters
    ----------
    graph : path, table, matrix, list of pairs, or a NetworkX or igraph graph
        A table may be pandas, polars or Arrow, and a matrix dense or sparse.

    Returns
    -------
    dict
        From each node to "red" or "blue".

    Examples
    --------
    >>> groups = hitshort.split([(0, 1), (1, 2), (2, 0), (2, 3), (3, 4), (4, 5), (5, 3)])
    >>> [node for node, group in groups.items() if group == "red"]
    [0, 1, 2]
    """
    return dict(calls.split(dict(locals()))[0].rows)
