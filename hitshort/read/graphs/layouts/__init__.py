"""The ways in which a table can hold a graph: one module a layout, which offers readings where it sees cause."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from hitshort.read.graphs.edges import Edges
from hitshort.read.graphs.layouts import adjacency_list, edge_list, matrix, melted, sif, transposed
from hitshort.read.graphs.layouts.edge_table import EdgeTable
from hitshort.read.readings import Reading, ranked

# The second argument says that --input-format names the layout, so that it needs no cause.
LAYOUTS: dict[str, Callable[[EdgeTable, bool], Iterable[Reading[Edges]]]] = {
    "sif": sif.readings,
    "matrix": matrix.readings,
    "melted": melted.readings,
    "transposed": transposed.readings,
    "adjlist": adjacency_list.readings,
}


def table_readings(table: EdgeTable) -> list[Reading[Edges]]:
    form = table.options.input_format
    if form in LAYOUTS and len(table.table.rows):
        return ranked(LAYOUTS[form](table, True))
    others = []
    if form != "table" and len(table.table.rows) and not table.is_declared:
        others = [reading for layout in LAYOUTS.values() for reading in layout(table, False)]
    if others and adjacency_list.rules_out_edges(table):
        return ranked(others)
    return ranked([*edge_list.readings(table, has_other_layouts=bool(others)), *others])
