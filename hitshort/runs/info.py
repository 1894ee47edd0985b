"""`info`: what was read, and what was repaired."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

import numpy as np
from scipy.sparse.csgraph import connected_components

from hitshort.arrays import largest
from hitshort.engine.planning import make_plan
from hitshort.notes import Notes
from hitshort.options import ReadOptions
from hitshort.read.assemble import build_problem, whole_graph
from hitshort.read.graphs.edges import Edges
from hitshort.read.groups.colours import UndecidedColoursError
from hitshort.read.groups.labels import Labels

LABELS_SHOWN = 50


def describe(edges: Edges, labels: Labels | None, options: ReadOptions, notes: Notes) -> dict[str, Any]:
    problem = None
    if labels is not None:
        with suppress(UndecidedColoursError):
            problem = build_problem(edges, labels, options, notes)[0]
    whole = whole_graph(edges, options, notes if problem is None else Notes())[0]
    read = {"nodes": whole.shape[0], "edges": whole.nnz // (1 if options.directed else 2)}
    if problem is None:
        advice = (
            "say which labels are red with --red" if labels else "give PARTS or --group-column, or run `hitshort split`"
        )
        notes.add(f"the groups are not known: {advice}")
    counts = np.bincount(labels.codes + 1, minlength=len(labels.values) + 1)[1:] if labels else np.empty(0)
    return {
        "graph": problem.sizes() if problem else read | dict.fromkeys(("red", "blue", "cross_edges", "stranded")),
        "read": read,
        "neutral": problem.neutral if problem else None,
        "components": int(connected_components(whole, directed=False)[0]),
        "directed": options.directed,
        "weighted": options.weighted,
        "labels": {labels.values[at]: int(counts[at]) for at in largest(counts * 1.0, LABELS_SHOWN)} if labels else {},
        "attributes": list(edges.attributes),
        "engine": make_plan(problem.chain, "auto", 1).engine if problem else None,
        "notes": notes.lines,
    }
