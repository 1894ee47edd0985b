"""What may still be amiss once a reading is chosen. None of it can be settled from the files, so each gets a note."""

from __future__ import annotations

import numpy as np

from hitshort.model.notes import Notes, counted, quoted
from hitshort.read import texts
from hitshort.read.graphs.edges import Edges
from hitshort.read.groups.labels import Labels
from hitshort.read.names import MISSING_VALUES


def note_doubts(edges: Edges, labels: Labels | None, notes: Notes) -> None:
    if not edges.lists_nodes:
        _note_missing_values(edges, labels, notes)
    if edges.weights is not None and edges.undirected is False and "matrix" in edges.facts.get("layout", "matrix"):
        _note_columns_of_chances(edges, notes)


def _note_missing_values(edges: Edges, labels: Labels | None, notes: Notes) -> None:
    for node in np.flatnonzero(texts.positions(edges.names, texts.from_list(MISSING_VALUES)) >= 0).tolist():
        if labels is None or labels.row_nodes is None or node not in labels.row_nodes:
            count = int(((edges.tails == node) | (edges.heads == node)).sum())
            notes.add(
                f"{edges.origin.name}: {quoted(edges.names[node])} is an end of {counted(count, 'edge')}, and was "
                "taken as a node. If it marks a missing value, remove those rows"
            )


def _note_columns_of_chances(edges: Edges, notes: Notes) -> None:
    """Many books write a Markov chain with a column for each state that is left."""
    rows, columns = (np.bincount(ends, edges.weights) for ends in (edges.tails, edges.heads))
    rows_add_up, columns_add_up = (np.allclose(sums[sums > 0], 1, atol=0.02) for sums in (rows, columns))
    if columns_add_up and not rows_add_up:
        notes.add(
            f"{edges.origin.name}: its columns add up to 1 and its rows do not, so it may be transposed. Entry (i, j) "
            "was read as a step from i to j; --input-format transposed reads it as one from j to i"
        )
