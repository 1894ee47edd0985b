"""Where walks start, and what they cost: --start, --cost and their columns."""

from __future__ import annotations

import os
from dataclasses import replace

import numpy as np

from hitshort.arrays import Floats
from hitshort.model.inputs import BY_DEGREE
from hitshort.model.notes import counted
from hitshort.model.options import ReadOptions
from hitshort.model.problem import Problem
from hitshort.read.files.source import is_path
from hitshort.read.node_values import NodeCells, NodeValues

LARGEST_COST = 1e60  # the bounds work with squares of times, which must stay within floating point


def with_walk(problem: Problem, values: NodeValues, options: ReadOptions) -> Problem:
    """Before any stranded node is left out."""
    start_weights = costs = None
    if isinstance(options.start, str) and options.start == BY_DEGREE:
        start_weights = _degrees(problem, values)
    elif cells := values.find("start", "start weight", options.start_column, options.start):
        start_weights = _start_weights(cells, problem, values)
    if cells := values.find("cost", "cost", options.cost_column, options.cost):
        costs = _costs(cells, problem, values)
    if start_weights is not None:
        start_weights = start_weights / start_weights.max()  # so that their sum cannot overflow
    sources = {name: getattr(options, name) for name in ("start", "start_column", "cost", "cost_column")}
    named = {
        name: os.fspath(source) if is_path(source) else type(source).__name__
        for name, source in sources.items()
        if source is not None
    }
    return replace(problem, start_weights=start_weights, costs=costs, walk_sources=named)


def _degrees(problem: Problem, values: NodeValues) -> Floats:
    degrees = (problem.graph @ np.ones(problem.size))[: problem.red]
    if not degrees.any():
        raise values.edges.origin.error(
            None, "no edge leaves a red node, so --start degree starts no walk. Leave it out"
        )
    return degrees


def _start_weights(cells: NodeCells, problem: Problem, values: NodeValues) -> Floats:
    weights = cells.numbers(problem.red, values.notes)
    missing = np.flatnonzero(np.isnan(weights))
    weights[missing] = 0
    if not weights.any():
        nodes, advice = ("red node", ", or check --red") if problem.blue else ("node", "")
        raise cells.error(0, f"every {nodes}'s start weight is 0 or missing. Give at least one a weight{advice}")
    if len(missing):
        nodes = counted(len(missing), "red node" if problem.blue else "node")
        fault = f"{nodes} without a start weight ({cells.shown(missing)})"
        values.notes.repair(f"{cells.at(missing[0])}: {fault}", "taken as 0")
    return weights


def _costs(cells: NodeCells, problem: Problem, values: NodeValues) -> Floats:
    costs = cells.numbers(problem.first_blue, values.notes)
    if len(missing := np.flatnonzero(np.isnan(costs))):
        fault = f"the cost is missing for {counted(len(missing), 'node')} ({cells.shown(missing)})"
        raise cells.error(missing[0], f"{fault}. Every {'red or neutral ' if problem.blue else ''}node needs one")
    if (top := costs.max()) and not 1 / LARGEST_COST <= top <= LARGEST_COST:
        limits = f"between {1 / LARGEST_COST} and {LARGEST_COST}"
        raise cells.error(costs.argmax(), f"the largest cost, {top}, must be {limits}. Give the costs in another unit")
    return costs
