"""PARTS becomes labels, and labels become colours. One module a form of PARTS, which offers its readings."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from dataclasses import replace

from hitshort.model.options import ReadOptions
from hitshort.read.files.source import Source
from hitshort.read.graphs.edges import Edges
from hitshort.read.groups import layout, members, node_rows
from hitshort.read.groups.documents import json_groups, numpy_groups
from hitshort.read.groups.labels import Labels
from hitshort.read.readings import Reading, ranked
from hitshort.read.tables.table import Table

FORMS: tuple[Callable[[Table, Edges, ReadOptions], Iterable[Reading[Labels]]], ...] = (
    node_rows.readings,
    members.column_readings,
    members.line_readings,
)
_GRAPH_FILE = re.compile(rb"\s*(<\?xml\s|<graphml[\s>]|<gexf[\s>]|(Creator .*\s+)?(Version .*\s+)?graph\s*\[\s)")
_PAJEK_HEAD = re.compile(rb"(?:%.*\n|\s)*(?:\*partition.*\n)?\*vertices[ \t]+[0-9]+[ \t]*(?=\n)", re.IGNORECASE)


def open_parts(source: Source, options: ReadOptions) -> Table:
    """Split but not yet understood: that takes the graph."""
    if source.container == "numpy":
        return numpy_groups(source, options)
    if not source.container and (table := json_groups(source)):
        return table
    if _GRAPH_FILE.match(source.data[:4096]):
        raise source.origin.error(
            None, "is a graph file, not PARTS. Give it alone, as EDGES, and name its attribute with --group-column"
        )
    if head := _PAJEK_HEAD.match(source.data[:65536]):
        source = replace(source, data=b"\n" * head[0].count(b"\n") + source.data[head.end() :])
    return Table.of(source, is_header=lambda row: layout.is_known_header(row, options))


def group_readings(table: Table, edges: Edges, options: ReadOptions) -> list[Reading[Labels]]:
    return ranked(reading for form in FORMS for reading in form(table, edges, options))
