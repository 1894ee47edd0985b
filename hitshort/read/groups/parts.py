"""Each node's label: from a PARTS table, a list of red nodes or a partition."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from hitshort.arrays import Ints
from hitshort.notes import Notes, counted, examples, quoted
from hitshort.options import ReadOptions
from hitshort.read import texts
from hitshort.read.files.source import Source
from hitshort.read.graphs.edges import Edges
from hitshort.read.groups import layout
from hitshort.read.groups.labels import Labels, labels_of
from hitshort.read.names import match_nodes
from hitshort.read.tables import columns
from hitshort.read.tables.rows import Rows
from hitshort.read.tables.table import Table
from hitshort.read.texts import Texts

OWN_HEADER = ["node", "group"]
_PAJEK_HEAD = re.compile(rb"(?:%.*\n|\s)*(?:\*partition.*\n)?\*vertices[ \t]+[0-9]+[ \t]*(?=\n)", re.IGNORECASE)


def open_parts(source: Source, options: ReadOptions) -> Table:
    """Split but not yet understood: that takes the graph."""
    if head := _PAJEK_HEAD.match(source.data[:65536]):
        source = replace(source, data=b"\n" * head[0].count(b"\n") + source.data[head.end() :])
    return Table.of(source, is_header=lambda row: layout.is_known_header(row, options))


def labels_from_table(table: Table, edges: Edges, options: ReadOptions, notes: Notes) -> Labels:
    table = table.or_whole_lines(edges.names).tidied(
        edges.names, lambda row: layout.is_known_header(row, options), notes
    )
    origin = table.rows.origin
    if not len(table.rows):
        raise origin.error(None, "has no rows. It needs `node,label` rows, or a list of the red nodes")
    if table.header is None and len(table.filled_columns()) > 1 and layout.first_row_is_header(table, edges, options):
        table = table.with_first_row_as_header()
        notes.add(f"{origin.name}: its first row, {examples(table.header or [])}, was taken as a header")
    table = table.checked(notes)
    filled = table.filled_columns()
    if len(filled) == 1:
        return _from_one_column(table, filled[0], edges, options, notes)
    id_place = layout.id_column(table, edges, options, notes)
    group_place = layout.group_column(table, [place for place in filled if place != id_place], options, notes)
    rows = table.rows
    nodes = _nodes(rows, id_place, edges, options, notes, own=table.header == OWN_HEADER)
    cells = rows.columns(group_place)
    kept = np.flatnonzero((nodes >= 0) & (texts.lengths(cells) > 0))
    found, nodes = labels_of(origin, texts.take(cells, kept)), nodes[kept]
    codes = np.full(len(edges.names), -1)
    codes[nodes[::-1]] = found.codes[::-1]
    if (clash := codes[nodes] != found.codes).any():
        at = int(clash.argmax())
        both = " and ".join(quoted(found.values[code]) for code in (codes[nodes[at]], found.codes[at]))
        raise rows.error(kept[at], f"the node {quoted(edges.names[int(nodes[at])])} has two labels, {both}. Keep one")
    if repeats := len(nodes) - int((codes >= 0).sum()):
        notes.repair(f"{origin.name}: {counted(repeats, 'repeated row')}", "counted once")
    return replace(found, codes=codes)


def _nodes(rows: Rows, place: int, edges: Edges, options: ReadOptions, notes: Notes, own: bool = False) -> Ints:
    cells = rows.columns(place)
    nodes = match_nodes(cells, edges.names, rows.origin, notes, False if options.raw_ids else own or None)
    strangers = np.flatnonzero(nodes < 0)
    shown = texts.shown(cells, strangers)
    if len(strangers) == len(nodes):
        raise rows.origin.error(
            None,
            f"none of its names ({shown}) is a node of the graph ({examples(edges.names[:4].to_pylist())}). "
            "Check the order of the files, or name the column with --id-column",
        )
    if len(strangers):
        fault = f"{rows.at(strangers[0])}: {counted(len(strangers), 'row')} for nodes not in the graph ({shown})"
        notes.repair(fault, "ignored")
    return nodes


def _from_one_column(table: Table, place: int, edges: Edges, options: ReadOptions, notes: Notes) -> Labels:
    """A partition has a label for each node in order; anything else lists the red nodes."""
    rows, size = table.rows, len(edges.names)
    title = (table.header or rows.row(0))[place]
    has_heading = table.header is not None
    if not has_heading and _is_heading(title, rows[1:].columns(place), edges):
        rows, has_heading = rows[1:], True
    cells = rows.columns(place)
    kinds = len(texts.encode(cells)[0])
    if len(rows) == size > kinds or (len(rows) == size == 2):
        if not edges.lists_nodes and texts.as_integers(edges.names) is None:
            raise rows.origin.error(
                None, "has a label a line, but the graph's nodes have no order. Write `node,label` rows"
            )
        notes.add(f"{rows.origin.name}: has a label a line, so it was read as a partition in the order of the nodes")
        order = np.arange(size) if edges.lists_nodes else np.argsort(texts.name_order(edges.names))
        return labels_of(rows.origin, texts.take(cells, order))
    if kinds <= layout.FEW_LABELS and len(rows) >= max(1.5 * kinds, size / 2):
        raise rows.origin.error(
            None, f"looks like a partition, but has {len(rows):,} labels for {size:,} nodes. Write `node,label` rows"
        )
    if options.red or options.blue:
        raise rows.origin.error(None, "lists the red nodes and has no labels. Leave out --red and --blue")
    nodes = _nodes(rows, place, edges, options, notes)
    listed, rest = ("blue", "red") if has_heading and title.lower() == "blue" else ("red", "blue")
    codes = np.zeros(size, int)
    codes[nodes[nodes >= 0]] = 1
    notes.add(f"{rows.origin.name}: has one column, so it was read as the list of {listed} nodes")
    return Labels(rows.origin, [rest, listed], codes)


def _is_heading(first: str, below: Texts, edges: Edges) -> bool:
    is_known = columns.key(first) in (*columns.IDS, *columns.GROUPS, "label", "red", "blue", "rednodes", "nodes")
    stands_out = is_known or (not first.isdecimal() and texts.as_integers(below) is not None)
    return stands_out and not layout.is_node(first, edges) and not texts.share_found(texts.from_list([first]), below)
