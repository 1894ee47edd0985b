"""What hitshort wrote itself, when it comes back in the place of PARTS."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from hitshort.arrays import Mask, renumbering
from hitshort.model.notes import Notes
from hitshort.model.options import ReadOptions
from hitshort.read import texts
from hitshort.read.adjacency import adjacency
from hitshort.read.files.source import Source
from hitshort.read.graphs.edges import Edges
from hitshort.read.groups.labels import Labels

TRACE_COLUMNS = ["step", "red", "blue", "g", "f"]
_TRACE = re.compile(
    rb'(sep=.\n)?\W*step\W+red\W+blue\W+g\W+f\b|\s*\{\s*"schema":\s*[0-9]+,\s*"objective":', re.IGNORECASE
)
FEWEST_NODES = 8  # below this, any PARTS may equal a split by chance
FEWEST_NODES_FOR_A_CUT = 30  # from here on, names shuffled by chance do not give a good cut


def is_own_result(groups: Any) -> bool:
    """The output of `bmah`, `bmmh` or `eval`: as a file in any format, a Result, or its trace."""
    if isinstance(groups, Source):
        return not groups.container and bool(_TRACE.match(groups.data[:4096]))
    return hasattr(groups, "trace_rows") or list(getattr(groups, "columns", ()))[:5] == TRACE_COLUMNS


def is_own_split(edges: Edges, by_id: Labels, by_label: Labels, options: ReadOptions) -> bool:
    """Whether PARTS, which fits both the ids and the labels of a graph, is what `split` wrote for its ids.

    Nothing in the file says so. But then the ids give the very cut that `split` finds, or one as good.
    """
    if not by_id.is_like_split or by_id.stranger_share or (by_id.codes < 0).any():
        return False
    from hitshort.engine.bisection import IMBALANCE, bisection

    nodes = texts.name_order(edges.names)
    graph = adjacency(edges, nodes, renumbering(nodes, len(nodes)), options, Notes())
    found, main = bisection(graph, seed=0)
    red, rival = (
        np.array([value == "red" for value in labels.values])[labels.codes[nodes]] for labels in (by_id, by_label)
    )
    if np.array_equal(red, found):
        if len(nodes) < FEWEST_NODES:
            raise by_id.origin.error(
                None,
                "fits both the ids and the labels of the nodes, and is what `split` writes for the ids. "
                "Say which are meant: --id-column id, or --id-column label",
            )
        return True

    def cut(side: Mask) -> float:
        return float(graph[side][:, ~side].sum() + graph[~side][:, side].sum())

    is_balanced = abs(2 * red[main].mean() - 1) <= IMBALANCE / 1000 + 2 / len(main)
    is_as_good = cut(red) <= 1.2 * cut(found) and 1.5 * cut(red) < cut(rival)
    return len(nodes) >= FEWEST_NODES_FOR_A_CUT and bool(is_balanced and red[main[0]] and is_as_good)
