"""Whether the first row of an edge list is an edge, a header with unknown names, or the counts of what follows."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from hitshort.read import texts
from hitshort.read.graphs.layouts.edge_table import EdgeTable
from hitshort.read.graphs.layouts.ends import Ends
from hitshort.read.names import may_name
from hitshort.read.readings import Standing
from hitshort.read.tables import columns
from hitshort.read.tables.header import FirstRow, judge_first_row
from hitshort.read.tables.rows import SAMPLE_ROWS
from hitshort.read.tables.table import Table

Choices = dict[bool, Standing]  # by the value of --header, the plain one first
EDGE = {False: Standing.USUAL}
MAYBE_HEADER = EDGE | {True: Standing.POSSIBLE}
EITHER = EDGE | {True: Standing.USUAL}
LIKELY_HEADER = {False: Standing.POSSIBLE, True: Standing.USUAL}
HEADER = {True: Standing.USUAL}


def first_row_choices(edge_table: EdgeTable, pairs: Sequence[Ends]) -> Choices:
    """`pairs` are the columns that could be the ends, the usual ones first."""
    table, labelled = edge_table.tidied(), edge_table.labelled
    if not table.may_have_header or not len(table.rows):
        return EDGE
    if edge_table.options.header is not None:
        return {edge_table.options.header: Standing.USUAL}
    first, places = table.rows.row(0), sorted({place for pair in pairs for place in pair})
    if len(table.rows) < 2 or len(first) < 2 or len(places) < 2:
        return EDGE
    if columns.is_index(first[table.filled_columns()[0]]) and len(first) > 2:
        return HEADER
    if are_counts(first) and not edge_table.kind and (choices := _counts_choices(edge_table, first, pairs[0])):
        return choices
    if columns.are_pandas_names(first) and len(first) == table.width and not edge_table.kind:
        return _pandas_choices(edge_table)
    verdict = judge_first_row(table.rows, labelled.cells, places)
    if verdict is FirstRow.HEADER or (verdict is FirstRow.UNKNOWN and edge_table.has_full_parts):
        return HEADER
    return MAYBE_HEADER if verdict is FirstRow.UNKNOWN and not _are_whole(first[:2]) else EDGE


def with_header(table: Table, has_header: bool | None) -> Table:
    if not (has_header and table.may_have_header and len(table.rows)):
        return table
    if are_counts(table.rows.row(0)):
        return replace(table, rows=table.rows[1:])
    return table.with_first_row_as_header()


def are_counts(first: list[str]) -> bool:
    return 2 <= len(first) <= 3 and _are_whole(first) and not columns.are_pandas_names(first)


def _are_whole(cells: list[str]) -> bool:
    return all(cell.isascii() and cell.isdecimal() and len(cell) < 19 for cell in cells)


def _pandas_choices(edge_table: EdgeTable) -> Choices:
    """`0,1` is pandas' default header, but also the commonest first edge. No PARTS that has both can tell."""
    table, labelled = edge_table.tidied(), edge_table.labelled
    below = table.rows.sample[1:]
    ends = [(int(row[0]), int(row[1])) for row in below if row[1:] and _are_whole(row[:2])]
    are_nodes = may_name(["0", "1"], labelled.cells).all()
    if not any(cell.isdecimal() for row in below for cell in row[:2]) and not (labelled.has_labels and are_nodes):
        return HEADER
    goes_on = bool(ends) and _goes_on_from_0_1(ends)
    # pandas writes nothing above its header, and seldom spaces.
    if table.source and not table.source.data.startswith((b"0,", b"0;", b"0\t", b'"0"')):
        is_doubtful = {0, 1} - {end for each in ends for end in each} if labelled.has_labels else not goes_on
        return MAYBE_HEADER if is_doubtful else EDGE
    links = ends if edge_table.options.directed else [(min(each), max(each)) for each in ends]
    would_be_the_only_repeat = (0, 1) in links and len(set(links)) == len(links)
    if would_be_the_only_repeat:
        return {True: Standing.USUAL, False: Standing.USUAL}
    are_floats = any(all("." in cell for cell in column) for column in zip(*below, strict=False))
    if not goes_on or (are_floats and table.separator == ","):
        return EITHER
    # A long list seldom goes on among its first nodes by chance.
    is_long = len(table.rows) > SAMPLE_ROWS and max(ends[0]) <= 5
    return EDGE if is_long and (are_nodes or not labelled.has_labels) else MAYBE_HEADER


def _goes_on_from_0_1(ends: list[tuple[int, int]]) -> bool:
    """A list that starts with the edge 0,1 is in some order: by source, by target, or as the nodes were numbered."""
    tails, heads = [0, *(tail for tail, _ in ends)], [1, *(head for _, head in ends)]
    runs = [tail for tail, _ in groupby(tails)]
    is_by_source = len(runs) == len(set(runs)) and tails[1] <= 1
    is_sorted = any(each == sorted(each) for each in (tails, heads, list(map(max, tails, heads))))
    is_as_numbered = sorted(ends[0]) in ([0, 1], [0, 2], [1, 2], [2, 3]) and max(ends[:2][-1]) <= 5
    return is_by_source or is_sorted or is_as_numbered


def _counts_choices(edge_table: EdgeTable, first: list[str], ends: Ends) -> Choices | None:
    """One number is the count of the rows below, and another could be that of their nodes."""
    below, sizes = len(edge_table.tidied().rows) - 1 + edge_table.bulk_rows, list(map(int, first))
    count = next((size for size in reversed(sizes) if below in (size, 2 * size)), None)
    if count is None or below < 3:
        return None
    sizes.remove(count)
    rows = edge_table.whole.tidied().rows
    names = texts.encode(rows[1:].columns(*ends))[0]
    values = texts.as_integers(names)
    highest = len(names) if values is None else int(values.max())
    if not (max(sizes) >= highest or len(names) in (sum(sizes), *sizes)):
        return None
    if count != below:  # every edge may be listed both ways
        return MAYBE_HEADER if max(sizes) <= highest + 1 < count else None
    is_tight = max(sizes) <= highest + 1 or len(names) in sizes
    is_no_edge = len(first) != edge_table.tidied().width or first[0] == first[1]
    is_node = may_name([str(count)], texts.join(names, edge_table.labelled.cells))[0]
    is_no_node = not is_node and (is_no_edge or str(count) in first[:2])
    if (is_no_node and (is_tight or count > highest + 1 or values is None)) or (is_tight and is_no_edge):
        return LIKELY_HEADER
    # The count of edges comes last, after that of the nodes or those of the rows and the columns.
    goes_on = rows.row(1)[0] == first[0]  # the edges of one node stand together
    is_usual = int(first[-1]) == count and not goes_on and (len(sizes) == 1 or min(sizes) >= highest / 2)
    return EITHER if is_usual or is_no_edge else MAYBE_HEADER
