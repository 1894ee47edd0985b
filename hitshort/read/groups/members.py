"""The members of each group, in a column or on a line of its own.

red,blue            left: ash birch cedar
ash,elm             right: elm fir
birch,
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from hitshort.arrays import ramp
from hitshort.model.notes import Notes
from hitshort.model.options import ReadOptions
from hitshort.read import texts
from hitshort.read.graphs.edges import Edges
from hitshort.read.groups import layout, node_rows
from hitshort.read.groups.labels import Labels, labels_by_name
from hitshort.read.readings import Reading, Standing
from hitshort.read.tables import columns
from hitshort.read.tables.comments import without_comments
from hitshort.read.tables.dialect import has_headed_lines, split_lists
from hitshort.read.tables.header import FirstRow, judge_first_row
from hitshort.read.tables.numbers import NO_ENTRY, ONE
from hitshort.read.tables.rows import WHOLE_LINE, Rows
from hitshort.read.tables.table import Table
from hitshort.read.texts import Texts


def column_readings(table: Table, edges: Edges, options: ReadOptions) -> Iterator[Reading[Labels]]:
    rows, header = without_comments(table.rows, edges.names), table.header
    if len(rows) < 2 - bool(header) or options.id_column or options.group_column:
        return
    first = header or rows.row(0)
    if not 1 < len(first) <= layout.FEW_LABELS or layout.is_known_header(first, options):
        return
    if table.may_have_header and judge_first_row(rows, edges.names) is not FirstRow.DATA:
        header, rows = first, rows[1:]
    skip = int(bool(header) and columns.is_index(first[0]))
    titles = header or [str(place + 1) for place in range(len(first))]
    if len(titles) - skip < 2 or rows.widths.max() > len(titles) or (header is None and len(rows) <= len(titles)):
        return

    def build(notes: Notes) -> Labels:
        cells, owners = rows.flat(skip)
        places, kept = skip + ramp(np.maximum(rows.widths - skip, 0)), np.flatnonzero(texts.lengths(cells))
        labels = texts.take(texts.from_list(titles), places[kept])
        found = _labels(rows[owners[kept]], texts.take(cells, kept), labels, edges, options, notes)
        return found.with_facts(layout="a column for each group")

    are_marks = len(rows) > 1 and texts.matches(rows[:200].flat(skip)[0], f"{ONE}|{NO_ENTRY}|^x$").all()
    are_colours = {title.lower() for title in titles[skip:]} == {"red", "blue"} and not are_marks
    # In a table with a row for each node, the labels repeat or are no nodes.
    is_evident = are_colours or (len(rows) > 2 and _are_distinct_nodes(rows[:200].filled_cells(skip)[0], edges))
    is_evident &= are_colours or len(rows) < len(edges.names)
    yield Reading("as a column for each group", "", build, Standing.EVIDENT if is_evident else Standing.REMOTE)


def line_readings(table: Table, edges: Edges, options: ReadOptions) -> Iterator[Reading[Labels]]:
    rows, source = table.rows, table.source
    if table.header or options.id_column or options.group_column or not 0 < len(rows) < len(edges.names):
        return
    is_headed = bool(source and has_headed_lines(source.data))
    if source and (is_headed or (table.separator == WHOLE_LINE and any(mark in source.data for mark in b"\t,; "))):
        if not is_headed and texts.share_found(rows[:200].columns(0), edges.names) > 0.9:
            return  # a list of names, some with spaces
        rows = split_lists(source)
    rows = rows if rows.marked.all() else without_comments(rows, edges.names)
    if not len(rows) or rows.widths.max() < 3 - (rows.widths.min() == 1):
        return
    is_wide = rows.widths.max() > 3 or is_headed
    if len(rows) <= 2 and rows.widths.min() == rows.widths.max():
        turned = Table.of_columns(
            [rows.across(index) for index in range(len(rows))], None, replace(rows.origin, unit="column")
        )
        is_plain = len(rows) == 1 and (
            len(turned.rows) == len(edges.names) or _are_distinct_nodes(rows.across(0), edges)
        )
        if len(rows) == 1 or not texts.unique(rows.across(1)):
            for reading in node_rows.readings(turned, edges, options):
                standing = Standing.EVIDENT if is_plain else Standing.REMOTE
                yield replace(
                    reading, description="as a column that is written in a line", standing=standing, is_usual=False
                )
    if len(rows) == 1 and not is_headed:
        return
    # A label may lead each line. A number there may be a node, unless that node stands elsewhere too.
    firsts, others = rows[:200].columns(0), rows[:200].filled_cells(skip=1)[0]
    is_led = is_headed or not texts.share_found(firsts, edges.names) or texts.share_found(firsts, others) > 0.5
    is_evident = is_wide and _are_distinct_nodes(others if is_led else texts.join(firsts, others), edges)
    build = partial(_from_lines, rows, is_led, edges, options)
    yield Reading("as a line for each group", "", build, Standing.EVIDENT if is_evident else Standing.REMOTE)


def _from_lines(rows: Rows, is_led: bool, edges: Edges, options: ReadOptions, notes: Notes) -> Labels:
    cells, owners = rows.filled_cells(skip=int(is_led))
    titles = rows.columns(0) if is_led else texts.from_numbers(np.arange(1, len(rows) + 1))
    if not is_led:
        notes.add(f"{rows.origin.name}: its groups have the labels 1 to {len(rows):,}, in the order of their lines")
    return _labels(rows[owners], cells, texts.take(titles, owners), edges, options, notes).with_facts(
        layout="a line for each group"
    )


def _labels(rows: Rows, cells: Texts, labels: Texts, edges: Edges, options: ReadOptions, notes: Notes) -> Labels:
    return labels_by_name(rows, cells, labels, edges.names, False if options.raw_ids else None, notes)


def _are_distinct_nodes(cells: Texts, edges: Edges) -> bool:
    """Nearly all, since an isolated node is in no edge list."""
    plain = texts.from_list(texts.whole_number(cell) or cell for cell in cells[:2000].to_pylist())
    return texts.unique(plain) and texts.share_found(plain, edges.names) > 0.75
