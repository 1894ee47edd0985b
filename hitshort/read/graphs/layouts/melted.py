"""A matrix with a row for each pair of nodes, as R's `melt` and pandas' `stack` write it. Zero is no edge.

Var1,Var2,value
ash,ash,0
birch,ash,1
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from hitshort.arrays import distinct
from hitshort.model.notes import Notes
from hitshort.read import texts
from hitshort.read.graphs.edges import Edges
from hitshort.read.graphs.layouts import edge_list
from hitshort.read.graphs.layouts.edge_table import EdgeTable
from hitshort.read.graphs.layouts.ends import end_columns, usable_columns, weight_column
from hitshort.read.graphs.layouts.first_row import FirstRow, first_row_choices, with_first_row_as
from hitshort.read.readings import Reading, Standing
from hitshort.read.tables.numbers import NO_ENTRY, NUMBER

HEAD_ROWS = 5000
FEWEST_ROWS = 6


def readings(table: EdgeTable, is_named: bool) -> Iterator[Reading[Edges]]:
    if table.tidied().width < 3 and not is_named:
        return
    for role, _ in first_row_choices(table, None):
        standing = Standing.LIKELY if is_named else _standing(table, role)
        if standing is not None:

            def build(notes: Notes, role: FirstRow = role) -> Edges:
                edges = edge_list.build(table.whole, None, role, notes, melted=True)
                return edges.with_facts(layout="a melted matrix")

            yield Reading("as a melted matrix, in which zero is no edge", "--input-format melted", build, standing)
            return


def _standing(edge_table: EdgeTable, role: FirstRow) -> Standing | None:
    """None unless every pair is listed, once, and some have no entry."""
    options = edge_table.options
    table = with_first_row_as(role, edge_table.tidied(), options, Notes()).aligned()
    ends, count = end_columns(table, options, Notes()), len(table.rows) + edge_table.bulk_rows
    others = [place for place in usable_columns(table) if place not in ends]
    if count < FEWEST_ROWS or len(ends) < 2 or (not others and not options.weight_column):
        return None
    head = table.rows[:HEAD_ROWS]
    place = weight_column(table, others, options, Notes())[0] or 0
    kinds = [len(texts.encode(head.columns(end))[0]) for end in ends]
    if kinds[0] * kinds[1] > 4 * count or not texts.matches(head.columns(place), NO_ENTRY).any():
        return None
    rows = with_first_row_as(role, edge_table.whole.tidied(), options, Notes()).rows
    values, codes = texts.encode(rows.columns(place))
    absent = texts.matches(values, NO_ENTRY)
    if absent.all() or not (absent | texts.matches(values, NUMBER + "|(?i)^true$")).all():
        return None
    names, ends_codes = texts.encode(rows.columns(*ends))
    tails, heads = ends_codes.astype(np.int64).reshape(2, -1)
    size, sides = len(names), [len(distinct(side)) for side in (tails, heads)]
    if len(distinct(tails * size + heads)) < count:
        return None
    is_mostly_zero, is_grid = absent[codes].mean() >= 0.5, count == sides[0] * sides[1] and min(sides) > 1
    has_diagonal = bool((tails == heads).any())
    halves = size * (size + 1 if has_diagonal else size - 1)
    if not (is_grid or count in (halves // 2, size * (size - 1))):
        return None
    if is_mostly_zero or has_diagonal or options.weighted:
        return Standing.EVIDENT
    return Standing.LIKELY if count >= 10 else Standing.POSSIBLE
