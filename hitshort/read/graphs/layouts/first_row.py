"""Whether the first row of an edge list is an edge, a header with unknown names, or the counts of what follows."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from hitshort.read.graphs.layouts.counts_header import are_counts, counts_choices
from hitshort.read.graphs.layouts.edge_table import EdgeTable
from hitshort.read.graphs.layouts.ends import Ends
from hitshort.read.graphs.layouts.first_row_standings import EDGE, HEADER, MAYBE_HEADER, Choices
from hitshort.read.graphs.layouts.pandas_header import pandas_choices
from hitshort.read.readings import Standing
from hitshort.read.tables import columns
from hitshort.read.tables.header import FirstRow, judge_first_row
from hitshort.read.tables.numbers import are_whole
from hitshort.read.tables.table import Table


def first_row_choices(edge_table: EdgeTable, pairs: Sequence[Ends]) -> Choices:
    """`pairs` are the columns that could be the ends, the usual ones first."""
    table = edge_table.tidied()
    if not table.may_have_header or not len(table.rows):
        return EDGE
    if edge_table.options.header is not None:
        return {edge_table.options.header: Standing.USUAL}
    first = table.rows.row(0)
    end_columns = sorted({place for pair in pairs for place in pair})
    is_too_small_to_tell = len(table.rows) < 2 or len(first) < 2 or len(end_columns) < 2
    if is_too_small_to_tell:
        return EDGE
    starts_with_index_title = columns.is_index(first[table.filled_columns()[0]]) and len(first) > 2
    if starts_with_index_title:
        return HEADER
    if not edge_table.kind:
        if are_counts(first) and (choices := counts_choices(edge_table, first, pairs[0])):
            return choices
        if columns.are_pandas_names(first) and len(first) == table.width:
            return pandas_choices(edge_table)
    verdict = judge_first_row(table.rows, edge_table.labelled.cells, end_columns)
    if verdict is not FirstRow.UNKNOWN:
        return HEADER if verdict is FirstRow.HEADER else EDGE
    if edge_table.has_full_parts:  # which would have these names, if they were nodes
        return HEADER
    return EDGE if are_whole(first[:2]) else MAYBE_HEADER


def with_header(table: Table, has_header: bool | None) -> Table:
    if not (has_header and table.may_have_header and len(table.rows)):
        return table
    if are_counts(table.rows.row(0)):
        return replace(table, rows=table.rows[1:])
    return table.with_first_row_as_header()
