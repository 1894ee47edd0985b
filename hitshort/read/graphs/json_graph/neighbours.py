"""An object with a key for each node, which must be told from a table with a key for each column or row."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from hitshort.model.options import ReadOptions
from hitshort.read import texts
from hitshort.read.files.origin import Origin
from hitshort.read.graphs.edges import Edges
from hitshort.read.graphs.json_graph.items import node_name, scalars
from hitshort.read.graphs.records import Records
from hitshort.read.tables import columns, numbers
from hitshort.read.tables.json_tables import column_table, from_records
from hitshort.read.tables.table import Table


def table_or_neighbours(document: dict[str, Any], origin: Origin, options: ReadOptions) -> Edges | Table | None:
    """pandas writes a key for each column, or for each row; NetworkX writes one for each node."""
    values = list(document.values())
    if not values or not all(isinstance(value, (list, dict)) for value in values):
        return None

    def names_ends(keys: Any) -> bool:
        return bool(columns.find_ends(list(keys))) or any(
            name in keys for name in (options.source_column, options.target_column)
        )

    def counts(keys: Any) -> bool:
        return list(keys) == [str(place) for place in range(len(keys))]

    if all(isinstance(value, dict) and value.keys() == values[0].keys() for value in values):
        if values[0].keys() == document.keys() and _is_by_column(document, origin, options):
            return column_table(document, origin, most_keys=len(document))
        is_long = len(values) > len(values[0]) + 1 and counts(document)
        by_row = names_ends(values[0]) and not names_ends(document)
        if (by_row or is_long) and not document.keys() >= values[0].keys() - {"0", "1", "2"} | {""}:
            return from_records(values, origin)
    first = values[0]
    is_long = len(first) > len(values) > 1
    has_repeats = isinstance(first, list) and len(set(map(node_name, first))) < len(first)
    is_declared = options.source_column or options.target_column or names_ends(document)
    is_table = is_declared or (is_long and (has_repeats or counts(first if isinstance(first, dict) else document)))
    if is_table and (table := column_table(document, origin)):
        return table
    return _neighbours(document, origin, options)


def _is_by_column(matrix: dict[str, dict[str, Any]], origin: Origin, options: ReadOptions) -> bool:
    """Of a full matrix, pandas writes a key for each column unless it is told otherwise."""
    if options.input_format not in (None, "json") or not options.directed:
        return options.input_format == "matrix"
    if any(matrix[head][tail] != value for tail, row in matrix.items() for head, value in row.items()):
        raise origin.error(
            None,
            "is a matrix whose outer keys may be the sources (--input-format adjlist) or, as pandas writes it, "
            "the targets (--input-format matrix). Say which is meant",
        )
    return False


def _neighbours(document: dict[str, Any], origin: Origin, options: ReadOptions) -> Edges:
    """For each node: a list of nodes or of [node, weight], or an object from node to its weight or its attributes."""
    records, names = Records(origin, options), dict.fromkeys(document)
    for place, (tail, row) in enumerate(document.items(), 1):
        pairs = row.items() if isinstance(row, dict) else map(_neighbour, row)
        for head, value in pairs:
            names[head] = None
            if isinstance(value, dict):
                records.add_edge(place, tail, head, scalars(value))
            elif value is True or (isinstance(value, str) and not numbers.is_absent(value)) or isinstance(value, list):
                records.add_edge(place, tail, head, {"weight": value} if isinstance(value, str) else {})
    for place, name in enumerate(names, 1):
        records.add_node(place, name, {})
    edges = records.finish(undirected=None).folded().with_facts(layout="an adjacency list")
    return replace(
        edges, attributes={}, lists_nodes=len(names) == len(document) and texts.as_integers(edges.names) is None
    )


def _neighbour(item: Any) -> tuple[str, Any]:
    if isinstance(item, list) and len(item) == 2:
        return node_name(item[0]), item[1]
    if isinstance(item, dict):
        return node_name(item.get("target", item.get("to", item.get("node", item)))), item
    return node_name(item), True
