"""A first row such as `34 78` or `34 34 78`: the counts of nodes and edges, or just an edge."""

from __future__ import annotations

from typing import NamedTuple

from hitshort.read import texts
from hitshort.read.graphs.layouts.edge_table import EdgeTable
from hitshort.read.graphs.layouts.ends import Ends
from hitshort.read.graphs.layouts.first_row_standings import EITHER, LIKELY_HEADER, MAYBE_HEADER, Choices
from hitshort.read.names import may_name
from hitshort.read.tables import columns
from hitshort.read.tables.numbers import are_whole
from hitshort.read.tables.rows import Rows
from hitshort.read.texts import Texts

LEAST_EDGES = 3  # a smaller count matches by chance


class _Nodes(NamedTuple):
    """Those of the rows below the first."""

    names: Texts
    are_numbers: bool
    highest: int  # of the numbers, or else how many there are

    @classmethod
    def of(cls, rows: Rows, ends: Ends) -> _Nodes:
        names = texts.encode(rows.columns(*ends))[0]
        numbers = texts.as_integers(names)
        return cls(names, numbers is not None, len(names) if numbers is None else int(numbers.max()))


def are_counts(first: list[str]) -> bool:
    return 2 <= len(first) <= 3 and are_whole(first) and not columns.are_pandas_names(first)


def counts_choices(edge_table: EdgeTable, first: list[str], ends: Ends) -> Choices | None:
    """None unless one number is the count of the rows below, and another could be that of their nodes."""
    rows_below = len(edge_table.tidied().rows) - 1 + edge_table.bulk_rows
    node_counts = list(map(int, first))  # one, or those of a matrix's rows and columns
    edge_count = next((count for count in reversed(node_counts) if rows_below in (count, 2 * count)), None)
    if edge_count is None or rows_below < LEAST_EDGES:
        return None
    node_counts.remove(edge_count)

    rows = edge_table.whole.tidied().rows
    nodes = _Nodes.of(rows[1:], ends)
    covers_the_nodes = max(node_counts) >= nodes.highest or len(nodes.names) in (sum(node_counts), *node_counts)
    if not covers_the_nodes:
        return None
    has_no_spare_nodes = max(node_counts) <= nodes.highest + 1
    is_past_the_nodes = edge_count > nodes.highest + 1
    if edge_count != rows_below:  # every edge may be listed both ways
        return MAYBE_HEADER if has_no_spare_nodes and is_past_the_nodes else None

    fits_the_nodes = has_no_spare_nodes or len(nodes.names) in node_counts
    is_odd_edge = len(first) != edge_table.tidied().width or first[0] == first[1]
    is_node = may_name([str(edge_count)], texts.join(nodes.names, edge_table.labelled.cells))[0]
    names_a_stranger = not is_node and (is_odd_edge or str(edge_count) in first[:2])
    if names_a_stranger and (fits_the_nodes or is_past_the_nodes or not nodes.are_numbers):
        return LIKELY_HEADER
    if fits_the_nodes and is_odd_edge:
        return LIKELY_HEADER

    edges_come_last = int(first[-1]) == edge_count
    starts_a_run = rows.row(1)[0] == first[0]  # the edges of one node stand together
    has_no_small_side = len(node_counts) == 1 or min(node_counts) >= nodes.highest / 2
    is_usual_header = edges_come_last and has_no_small_side and not starts_a_run
    return EITHER if is_usual_header or is_odd_edge else MAYBE_HEADER
