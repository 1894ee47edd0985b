"""Whether the first row of an edge list is an edge, a header with unknown names, or the counts of what follows."""

from __future__ import annotations

from dataclasses import replace
from enum import Enum
from itertools import groupby

from hitshort.model.notes import Notes, examples
from hitshort.model.options import ReadOptions
from hitshort.read import texts
from hitshort.read.graphs.layouts.edge_table import EdgeTable
from hitshort.read.graphs.layouts.ends import Ends, numbered_ends
from hitshort.read.names import may_name
from hitshort.read.readings import Standing
from hitshort.read.tables import columns, header
from hitshort.read.tables.numbers import is_number
from hitshort.read.tables.rows import SAMPLE_ROWS, Rows
from hitshort.read.tables.table import Table


class FirstRow(Enum):
    EDGE = "an edge"
    HEADER = "a header"
    COUNTS = "the counts of nodes and edges"


Choices = list[tuple[FirstRow, Standing]]
EDGE: Choices = [(FirstRow.EDGE, Standing.LIKELY)]
HEADER: Choices = [(FirstRow.HEADER, Standing.LIKELY)]
MAYBE_HEADER: Choices = [(FirstRow.EDGE, Standing.LIKELY), (FirstRow.HEADER, Standing.POSSIBLE)]
SURELY_HEADER: Choices = [(FirstRow.HEADER, Standing.LIKELY), (FirstRow.EDGE, Standing.REMOTE)]


def first_row_choices(edge_table: EdgeTable, ends: Ends | None) -> Choices:
    table, options, labelled = edge_table.tidied(), edge_table.options, edge_table.labelled
    if not table.may_have_header or not len(table.rows) or options.header is False:
        return EDGE
    first, *below = table.rows.sample
    if options.header:
        return [(FirstRow.COUNTS, Standing.LIKELY)] if _are_counts(first) and len(first) != table.width else HEADER
    places = ends or numbered_ends(options) or table.filled_columns()[:2]
    if not below or len(places) < 2 or len(first) <= max(places):
        return EDGE
    if columns.is_index(first[table.filled_columns()[0]]) and len(first) > 2:
        return HEADER
    if counts := _counts_choices(edge_table, first, places):
        return counts
    pair = {first[at] for at in places}
    sampled = {row[at] for row in below for at in places if at < len(row)}
    if _is_pandas_header(first, table) and not edge_table.kind:
        return _pandas_choices(edge_table, below, pair, sampled)
    verdict = header.judge_first_row(table.rows, labelled.cells, places)
    if verdict is header.FirstRow.DATA:
        return EDGE
    if verdict is header.FirstRow.HEADER:
        return SURELY_HEADER
    if all(map(is_number, pair)) and not labelled.has_labels:
        return EDGE
    return MAYBE_HEADER


def with_first_row_as(role: FirstRow, table: Table, options: ReadOptions, notes: Notes) -> Table:
    if role is FirstRow.COUNTS:
        return replace(table, rows=table.rows[1:])
    if role is FirstRow.HEADER:
        return table.with_first_row_as_header()
    if options.header is None and table.may_have_header and _may_be_from_pandas(table) and len(table.rows) > 1:
        first, second = table.rows.row(0), table.rows.row(1)
        # No PARTS can tell that header from an edge. But a long list seldom goes on among its first nodes by chance.
        goes_on = len(table.rows) > SAMPLE_ROWS and set(second[:2]) <= set("012345")
        if _is_pandas_header(first, table) and not goes_on:
            notes.add(f"{table.rows.at(0)}: {examples(first)} was taken as an edge; if pandas wrote it, use --header")
    return table


def _is_pandas_header(first: list[str], table: Table) -> bool:
    return len(first) == table.width and first == [str(place) for place in range(len(first))]


def _may_be_from_pandas(table: Table) -> bool:
    """It writes nothing above its header, and seldom spaces."""
    return table.source is None or table.source.data.startswith((b"0,", b"0;", b"0\t", b'"0"'))


def _pandas_choices(edge_table: EdgeTable, below: list[list[str]], pair: set[str], sampled: set[str]) -> Choices:
    """`0,1` is pandas' default header, but also the commonest first edge."""
    table, labelled = edge_table.tidied(), edge_table.labelled
    are_words = not any(map(str.isdecimal, sampled))
    if are_words and (not labelled.has_labels or not may_name(list(pair), labelled.cells).all()):
        return SURELY_HEADER
    ends = [(int(row[0]), int(row[1])) for row in below if _are_counts(row[:2])]
    goes_on = bool(ends) and _goes_on_from_0_1(ends)
    if not _may_be_from_pandas(table):
        return MAYBE_HEADER if not goes_on or (labelled.has_labels and pair - sampled) else EDGE
    links = ends if edge_table.options.directed else [(min(each), max(each)) for each in ends]
    if (0, 1) in links and len(set(links)) == len(links):
        return [*HEADER, *EDGE]  # as an edge, it would be the only one that is repeated
    are_floats = any(all("." in cell for cell in column) for column in zip(*below, strict=False))
    if not goes_on or (are_floats and table.separator == ","):
        return [*EDGE, *HEADER]
    return MAYBE_HEADER if labelled.has_labels else EDGE


def _goes_on_from_0_1(ends: list[tuple[int, int]]) -> bool:
    """A list that starts with the edge 0,1 is in some order: by source, by target, or as the nodes were numbered."""
    tails, heads = [0, *(tail for tail, _ in ends)], [1, *(head for _, head in ends)]
    runs = [tail for tail, _ in groupby(tails)]
    is_by_source = len(runs) == len(set(runs)) and tails[1] <= 1
    is_sorted = any(each == sorted(each) for each in (tails, heads, list(map(max, tails, heads))))
    is_as_numbered = sorted(ends[0]) in ([0, 1], [0, 2], [1, 2], [2, 3]) and max(ends[:2][-1]) <= 5
    return is_by_source or is_sorted or is_as_numbered


def _are_counts(first: list[str]) -> bool:
    return 2 <= len(first) <= 3 and all(cell.isascii() and cell.isdecimal() and len(cell) < 19 for cell in first)


def _counts_choices(edge_table: EdgeTable, first: list[str], places: Ends) -> Choices | None:
    """One number is the count of the rows below, and another could be that of their nodes."""
    below = len(edge_table.tidied().rows) - 1 + edge_table.bulk_rows
    sizes = [int(cell) for cell in first] if _are_counts(first) else []
    count = next((size for size in reversed(sizes) if below in (size, 2 * size)), None)
    if count is None or below < 3 or edge_table.kind:
        return None
    sizes.remove(count)
    rows = edge_table.whole.tidied().rows
    names = texts.encode(rows[1:].columns(*places))[0]
    values = texts.as_integers(names)
    highest = len(names) if values is None else int(values.max())
    if not (max(sizes) >= highest or len(names) in (sum(sizes), *sizes)):
        return None
    if count != below:  # every edge may be listed both ways
        return [*EDGE, (FirstRow.COUNTS, Standing.POSSIBLE)] if max(sizes) <= highest + 1 < count else None
    is_tight = max(sizes) <= highest + 1 or len(names) in sizes
    is_no_edge = len(first) != edge_table.tidied().width or first[0] == first[1]
    is_node = may_name([str(count)], texts.join(names, edge_table.labelled.cells))[0]
    is_no_node = not is_node and (is_no_edge or str(count) in first[:2])
    if (is_no_node and (is_tight or count > highest + 1 or values is None)) or (is_tight and is_no_edge):
        return [(FirstRow.COUNTS, Standing.LIKELY), (FirstRow.EDGE, Standing.POSSIBLE)]
    # The count of edges comes last, after that of the nodes or those of the rows and the columns.
    goes_on = rows.row(1)[0] == first[0]  # the edges of one node stand together
    is_usual = int(first[-1]) == count and not goes_on and (len(sizes) == 1 or _bound_the_ends(sizes, rows[1:], places))
    return [*EDGE, (FirstRow.COUNTS, Standing.LIKELY if is_usual or is_no_edge else Standing.POSSIBLE)]


def _bound_the_ends(sizes: list[int], rows: Rows, places: Ends) -> bool:
    ends = [texts.as_integers(rows.columns(place)) for place in places]
    return all(values is not None and values.max() <= size for values, size in zip(ends, sizes, strict=True))
