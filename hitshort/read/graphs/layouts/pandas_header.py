"""A first row of `0,1`: pandas' default header, but also the commonest first edge. No PARTS that has both can tell."""

from __future__ import annotations

from itertools import groupby
from typing import NamedTuple

from hitshort.read.graphs.layouts.edge_table import EdgeTable
from hitshort.read.graphs.layouts.first_row_standings import EDGE, EITHER, HEADER, MAYBE_HEADER, RATHER_HEADER, Choices
from hitshort.read.names import may_name
from hitshort.read.tables.numbers import are_whole
from hitshort.read.tables.rows import SAMPLE_ROWS

PANDAS_STARTS = (b"0,", b"0;", b"0\t", b'"0"')  # it writes nothing above its header, and seldom spaces
FIRST_NODES = 5  # a list that is numbered as it goes stays among these for its first edges


class _Edge(NamedTuple):
    tail: int
    head: int


def pandas_choices(edge_table: EdgeTable) -> Choices:
    table, labelled = edge_table.tidied(), edge_table.labelled
    below = table.rows.sample[1:]
    are_labelled = labelled.has_labels and may_name(["0", "1"], labelled.cells).all()
    has_numbered_nodes = any(cell.isdecimal() for row in below for cell in row[:2])
    if not has_numbered_nodes and not are_labelled:
        return HEADER

    edges = [_Edge(int(row[0]), int(row[1])) for row in below if len(row) > 1 and are_whole(row[:2])]
    goes_on = _goes_on_from_0_1(edges)
    if table.source and not table.source.data.startswith(PANDAS_STARTS):
        both_come_again = {0, 1} <= {end for edge in edges for end in edge}
        is_plain_edge = both_come_again if labelled.has_labels else goes_on
        return EDGE if is_plain_edge else MAYBE_HEADER
    if _would_be_the_only_repeat(edges, edge_table.options.directed):
        return RATHER_HEADER

    has_float_column = any(all("." in cell for cell in column) for column in zip(*below, strict=False))
    is_like_pandas = has_float_column and table.separator == ","
    if not goes_on or is_like_pandas:
        return EITHER
    # A long list seldom goes on among its first nodes by chance.
    is_beyond_chance = len(table.rows) > SAMPLE_ROWS and max(edges[0]) <= FIRST_NODES
    may_be_nodes = are_labelled or not labelled.has_labels
    return EDGE if is_beyond_chance and may_be_nodes else MAYBE_HEADER


def _would_be_the_only_repeat(edges: list[_Edge], directed: bool) -> bool:
    links = edges if directed else [_Edge(min(edge), max(edge)) for edge in edges]
    return _Edge(0, 1) in links and len(set(links)) == len(links)


def _goes_on_from_0_1(edges: list[_Edge]) -> bool:
    """A list that starts with the edge 0,1 is in some order: by source, by target, or as the nodes were numbered."""
    if not edges:
        return False
    tails = [0, *(edge.tail for edge in edges)]
    heads = [1, *(edge.head for edge in edges)]
    higher_ends = list(map(max, tails, heads))
    is_sorted = any(ends == sorted(ends) for ends in (tails, heads, higher_ends))

    sources_in_turn = [tail for tail, _ in groupby(tails)]
    is_by_source = len(sources_in_turn) == len(set(sources_in_turn)) and edges[0].tail <= 1

    takes_next_numbers = sorted(edges[0]) in ([0, 1], [0, 2], [1, 2], [2, 3])
    is_as_numbered = takes_next_numbers and all(max(edge) <= FIRST_NODES for edge in edges[:2])
    return is_sorted or is_by_source or is_as_numbered
