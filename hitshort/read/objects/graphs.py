"""Graphs that are Python objects already. Neither NetworkX nor pandas is imported."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
import scipy.sparse as sp

from hitshort.errors import HitshortError
from hitshort.notes import Notes
from hitshort.options import ReadOptions
from hitshort.read import texts
from hitshort.read.files.origin import Origin
from hitshort.read.graphs import edge_table
from hitshort.read.graphs.edge_layout import Labelled
from hitshort.read.graphs.edges import Edges
from hitshort.read.graphs.records import Records
from hitshort.read.objects.tables import is_frame
from hitshort.read.tables import columns
from hitshort.read.tables.sheets import cell_text, read_frame
from hitshort.read.tables.table import Table


def is_networkx(value: Any) -> bool:
    return hasattr(value, "is_directed") and hasattr(value, "adj")


def graph_in_memory(graph: Any, options: ReadOptions, notes: Notes) -> Edges:
    if sp.issparse(graph):
        return _from_matrix(graph, options)
    if is_networkx(graph):
        return _from_networkx(graph, options)
    if is_frame(graph):
        return _from_frame(graph, options, notes)
    raise HitshortError(
        "the graph must be a path, a pandas edge table, a SciPy sparse matrix or a NetworkX graph, "
        f"not {type(graph).__name__}"
    )


def _from_matrix(matrix: Any, options: ReadOptions) -> Edges:
    origin = Origin("the matrix", "entry")
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or matrix.dtype.kind == "c":
        raise origin.error(None, f"must be square and real, but is {matrix.dtype} of shape {matrix.shape}")
    entries = sp.coo_array(matrix, dtype=float, copy=True)
    entries.sum_duplicates()
    entries.eliminate_zeros()
    if options.weighted and not (np.isfinite(entries.data) & (entries.data > 0)).all():
        raise origin.error(None, "has a negative or non-finite weight. Mend it, or leave out weighted")
    symmetric = not (entries.tocsr() != entries.T).nnz
    kept = entries.row <= entries.col if symmetric else slice(None)
    nodes, weights = np.arange(matrix.shape[0]), entries.data[kept]
    return Edges(
        origin,
        texts.from_numbers(nodes),
        entries.row[kept],
        entries.col[kept],
        weights if options.weighted else None,
        bool((weights != 1).any()),
        symmetric,
        lists_nodes=True,
        originals=nodes.tolist(),
    )


def _from_networkx(graph: Any, options: ReadOptions) -> Edges:
    records = Records(Origin("the graph", "item"), options)
    for place, (node, data) in enumerate(graph.nodes(data=True), 1):
        records.add_node(place, cell_text(node), {str(key): cell_text(value) for key, value in data.items()})
    for place, (tail, head, data) in enumerate(graph.edges(data=True), 1):
        attributes = {str(key): cell_text(value) for key, value in data.items()}
        records.add_edge(place, cell_text(tail), cell_text(head), attributes)
    return replace(records.finish(undirected=not graph.is_directed()), originals=list(graph))


def _from_frame(frame: Any, options: ReadOptions, notes: Notes) -> Edges:
    rows, header = read_frame(frame, Origin("the edge table", "row"))
    edges = edge_table.from_table(Table(rows, header), options, notes, Labelled())
    wanted, by_text = set(edges.names.to_pylist()), dict[str, object]()
    for place in columns.find_ends(header) or range(len(header)):
        if not wanted <= by_text.keys():
            by_text |= {cell_text(node).strip(): node for node in frame.iloc[:, place].drop_duplicates().tolist()}
    return replace(edges, originals=[by_text.get(name, name) for name in edges.names.to_pylist()])
