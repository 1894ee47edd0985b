"""Cytoscape's SIF: a node, a relation, and its targets; or a lone node. Tabs separate if there are any.

ash pp birch cedar
elm
"""

from __future__ import annotations

from hitshort.model.notes import Notes
from hitshort.model.options import ReadOptions
from hitshort.read import texts
from hitshort.read.graphs.edges import Edges
from hitshort.read.graphs.layouts.edge_table import EdgeTable, separator_of
from hitshort.read.graphs.layouts.lists import are_alike, listed_edges
from hitshort.read.readings import Standing
from hitshort.read.tables.comments import without_comments
from hitshort.read.tables.numbers import is_number
from hitshort.read.tables.rows import SPACES, WHOLE_LINE, split_rows


def read(table: EdgeTable, options: ReadOptions, notes: Notes) -> Edges:
    rows, text = table.table.rows, table.text
    is_csv = table.table.separator in (",", ";") and all(len(row) != 2 for row in table.filled_sample)
    if text and not is_csv:
        separator = separator_of(options) or ("\t" if b"\t" in text.data else SPACES)
        rows = split_rows(text.data, separator, text.origin)
    rows = without_comments(rows, table.labelled.cells)
    lacks_target = (texts.lengths(rows.columns(1)) > 0) & (texts.lengths(rows.columns(2)) == 0)
    if lacks_target.any():
        raise rows.error(lacks_target.argmax(), "has a relation but no target. Mend it, or use --input-format table")
    return listed_edges(rows, 2, table, notes).folded().with_facts(layout="SIF")


def recognise(table: EdgeTable) -> Standing | None:
    """Three cells in every row are an edge list, whose ends may be the first and the last."""
    sample = table.filled_sample
    if table.table.separator == WHOLE_LINE:
        sample = [row[0].split("\t" if "\t" in row[0] else None) for row in sample]
    widths, relations = set(map(len, sample)), {row[1] for row in sample if row[1:]}
    if not table.text or max(widths, default=0) < 3 or table.tidied().header:
        return None
    if table.text.suffix == ".sif":
        return Standing.EVIDENT
    nodes = {cell for row in sample for cell in row[:1] + row[2:]}
    if 2 in widths or relations & nodes or any(map(is_number, relations)) or 2 * len(relations) > len(sample):
        return None
    if len(widths) > 1 or table.widens_after_sample:
        return Standing.USUAL
    # A fourth cell is a further target, or the weight of an edge.
    has_targets = max(widths) > 3 and are_alike([row[0] for row in sample[1:]], [row[3] for row in sample[1:]])
    return Standing.POSSIBLE if has_targets else None
