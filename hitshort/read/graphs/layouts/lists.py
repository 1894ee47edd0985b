"""What the layouts share in which a line is a node and then its neighbours."""

from __future__ import annotations

import numpy as np

from hitshort.model.notes import Notes
from hitshort.read import texts
from hitshort.read.graphs.edges import Edges
from hitshort.read.graphs.layouts.edge_table import EdgeTable
from hitshort.read.graphs.layouts.spellings import respelled
from hitshort.read.tables.rows import Rows


def listed_edges(rows: Rows, skip: int, table: EdgeTable, notes: Notes) -> Edges:
    """From each row's first cell to those after the first `skip`."""
    firsts = rows.columns(0)
    if not (sizes := texts.lengths(firsts)).all():
        raise rows.error(int(sizes.argmin()), "starts with an empty cell, and not with a node. Mend it")
    neighbours, owners = rows.filled_cells(skip)
    names, codes = texts.encode(texts.join(firsts, neighbours))
    edges = Edges(rows.origin, names, codes[: len(rows)][owners], np.array(codes[len(rows) :]))
    return respelled(edges, table.labelled, notes)
