"""Cytoscape's SIF: a node, a relation, and its targets; or a lone node. Tabs separate if there are any.

ash pp birch cedar
elm
"""

from __future__ import annotations

from collections.abc import Iterator

from hitshort.model.notes import Notes
from hitshort.read import texts
from hitshort.read.graphs.edges import Edges
from hitshort.read.graphs.layouts.edge_table import EdgeTable, separator_of
from hitshort.read.graphs.layouts.lists import listed_edges
from hitshort.read.graphs.layouts.other_ends import are_alike
from hitshort.read.readings import Reading, Standing
from hitshort.read.tables.comments import without_comments
from hitshort.read.tables.numbers import is_number
from hitshort.read.tables.rows import SPACES, WHOLE_LINE, split_rows


def readings(table: EdgeTable, is_named: bool) -> Iterator[Reading[Edges]]:
    source = table.source if table.source and not table.source.container else None

    def build(notes: Notes) -> Edges:
        rows = table.table.rows
        is_csv = table.table.separator in (",", ";") and all(len(row) != 2 for row in table.filled_sample)
        if source and not is_csv:
            separator = separator_of(table.options) or ("\t" if b"\t" in source.data else SPACES)
            rows = split_rows(source.data, separator, source.origin)
        rows = without_comments(rows, table.labelled.cells)
        lacks_target = (texts.lengths(rows.columns(1)) > 0) & (texts.lengths(rows.columns(2)) == 0)
        if lacks_target.any():
            raise rows.error(
                lacks_target.argmax(), "has a relation but no target. Mend it, or use --input-format table"
            )
        return listed_edges(rows, 2, table, notes).folded().with_facts(layout="SIF")

    standing = Standing.LIKELY if is_named else _standing(table) if source else None
    if standing is not None:
        yield Reading("as SIF, with a relation after each node", "--input-format sif", build, standing)


def _standing(table: EdgeTable) -> Standing | None:
    """Three cells in every row are an edge list, whose ends may be the first and the last."""
    assert table.source
    sample = table.filled_sample
    if table.table.separator == WHOLE_LINE:
        sample = [row[0].split("\t" if "\t" in row[0] else None) for row in sample]
    widths, relations = set(map(len, sample)), {row[1] for row in sample if row[1:]}
    if max(widths, default=0) < 3 or table.tidied().header:
        return None
    if table.source.suffix == ".sif":
        return Standing.EVIDENT
    if 2 in widths:
        return None
    nodes = {cell for row in sample for cell in row[:1] + row[2:]}
    if relations & nodes or any(map(is_number, relations)) or 2 * len(relations) > len(sample):
        return None
    if len(widths) > 1 or table.widens_after_sample:
        return Standing.LIKELY
    if max(widths) == 3:
        return None
    # A fourth cell is a further target, or the weight of an edge.
    firsts, fourths = ([row[place] for row in sample] for place in (0, 3))
    return Standing.LIKELY if are_alike(firsts, fourths) and not table.options.weighted else Standing.REMOTE
