"""A row for each node, with the numbers of its neighbours but not its own, as a search for the nearest gives them.

1 2 3
0 3 2
0 1 3
2 1 0
"""

from __future__ import annotations

import numpy as np

from hitshort.model.notes import Notes
from hitshort.model.options import ReadOptions
from hitshort.read import texts
from hitshort.read.graphs.edges import Edges
from hitshort.read.graphs.layouts.edge_table import EdgeTable
from hitshort.read.graphs.layouts.first_row import first_row_choices
from hitshort.read.graphs.namings import by_position
from hitshort.read.readings import Standing
from hitshort.read.tables import columns, numbers
from hitshort.read.tables.rows import SAMPLE_ROWS, Rows


def read(table: EdgeTable, options: ReadOptions, notes: Notes) -> Edges:
    rows = _rows(table.whole)
    cells, owners = rows.filled_cells()
    values = texts.whole_values(cells)
    if values is None or values.max() > len(rows):
        values = numbers.whole_numbers(cells, 0, len(rows), "a node", rows[owners].error)
    first = int(values.max(initial=0) == len(rows) or (options.count_from == 1 and values.all()))
    if first and not values.all():
        raise rows.origin.error(None, f"has {len(rows):,} rows, but nodes from 0 to {len(rows):,}. Give each a row")
    names = texts.from_numbers(np.arange(len(rows)))
    edges = Edges(rows.origin, names, owners, values - first, lists_nodes=True)
    return by_position(edges.with_facts(layout="the neighbours of each row's number"), first, options)


def recognise(table: EdgeTable) -> Standing | None:
    """The numbers reach that of the last row, and no row has its own number, or any other twice."""
    rows = _rows(table)
    count, head = len(rows) + table.bulk_rows, rows[:SAMPLE_ROWS]
    if count < 4 or not 3 <= rows.widths.min() == rows.widths.max() < count:
        return None
    values = texts.whole_values(head.flat()[0])
    if values is None or not 0.9 * (count - 1) <= values.max() <= count:
        return None
    for first in (0, 1):
        with_own = np.sort(np.column_stack([first + np.arange(len(head)), values.reshape(len(head), -1)]))
        if np.diff(with_own).all() and first <= values.min() and values.max() < first + count:
            return Standing.POSSIBLE
    return None


def _rows(table: EdgeTable) -> Rows:
    rows = table.tidied().rows
    if len(rows) < 2 or not table.tidied().may_have_header:
        return rows
    has_header = table.options.header
    if has_header is None:  # the first node is not its own neighbour, as it would be if `0,1,2` were its row
        has_header = columns.are_pandas_names(rows.row(0)) or False not in first_row_choices(table, [(0, 1)])
    return rows[int(has_header) :]
