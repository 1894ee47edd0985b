"""--candidates: a red node, or a red and a blue one, a row."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from hitshort.model.notes import counted
from hitshort.model.problem import Problem
from hitshort.read.edits.pairs import Pairs, first_times, in_matrix


def with_candidates(table: Pairs, problem: Problem) -> Problem:
    name = table.rows.origin.name
    if not len(table.rows):
        raise table.rows.origin.error(None, "lists no candidates. Give a red node, or a red and a blue node, a row")
    nodes = table.nodes(table.ends)
    if (stranded := nodes.max(axis=1) >= problem.size).any():
        table.notes.repair(f"{name}: {counted(int(stranded.sum()), 'row')} with a stranded node", "ignored")
        table, nodes = table[~stranded], nodes[~stranded]
    if nodes.shape[1] == 1:
        table.refuse(nodes, nodes[:, 0] >= problem.red, "is not a red node")
        return replace(problem, allowed_red=np.bincount(nodes[:, 0], minlength=problem.red) > 0)
    if table.others:
        table.notes.add(f"{name}: only the two ends count. Every candidate costs the same, and any arc may move to it")
    pairs = table.red_first(nodes, problem)
    if (exists := in_matrix(problem.graph, pairs)).any():
        table.notes.repair(f"{name}: {counted(int(exists.sum()), 'pair')} that the graph has already", "ignored")
    is_new = first_times(np.concatenate([problem.given_pairs, pairs]))[len(problem.given) :]
    pairs = pairs[is_new & ~exists]
    allowed = sp.csr_array((np.ones(len(pairs)), pairs.T), shape=(problem.red, problem.size))
    return replace(problem, allowed_pairs=allowed)
