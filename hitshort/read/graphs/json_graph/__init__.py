"""Graphs in JSON: node-link (NetworkX, D3, JGF, graphology), Cytoscape's, a dict of neighbours, or a table of edges.

{"nodes": [{"id": "ash"}, {"id": "birch"}], "links": [{"source": "ash", "target": "birch"}]}
{"ash": ["birch", "cedar"], "birch": ["cedar"]}
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from hitshort.model.notes import Notes, examples
from hitshort.model.options import ReadOptions
from hitshort.read.files import documents
from hitshort.read.files.documents import parse_json, scalar_text
from hitshort.read.files.origin import Origin
from hitshort.read.files.source import Source
from hitshort.read.graphs.edges import Edges
from hitshort.read.graphs.json_graph.items import flat
from hitshort.read.graphs.json_graph.neighbours import table_or_neighbours
from hitshort.read.graphs.json_graph.node_link import node_link
from hitshort.read.tables.arrays import chosen_part
from hitshort.read.tables.json_tables import json_table
from hitshort.read.tables.table import Table

NODE_LISTS, EDGE_LISTS = ("nodes", "vertices"), ("links", "edges", "relationships")


def recognise(source: Source) -> bool:
    return bool(documents.START.match(source.data))


def read(source: Source, options: ReadOptions, notes: Notes) -> Edges | Table:
    origin = Origin(source.origin.name, "item")
    document = _unwrapped(parse_json(source), options, origin)
    found: Edges | Table | None
    if isinstance(document, dict):
        nodes, links = (_first_of(document, keys) for keys in (NODE_LISTS, EDGE_LISTS))
        if nodes is not None and isinstance(rows := document.get("adjacency"), list):
            links = list(_adjacency_links(nodes, rows))
            return node_link(document, nodes, links, origin, options, notes).folded()
        if nodes is not None and isinstance(links, list):
            return node_link(document, nodes, links, origin, options, notes)
        if isinstance(links, list) and all(isinstance(link, (list, dict)) for link in links):
            found = json_table([flat(link) if isinstance(link, dict) else link for link in links], origin)
        else:
            found = json_table(document, origin) or table_or_neighbours(document, origin, options)
    else:
        found = json_table(document, origin)
    if found is None:
        keys = f" Its keys are {examples(document, 6)}." if isinstance(document, dict) else ""
        raise source.origin.error(None, f'is JSON, but no graph is found in it.{keys} It needs "nodes" and "links"')
    return found


def _first_of(document: dict[str, Any], keys: tuple[str, ...]) -> Any:
    return next(
        (value for key, value in document.items() if key.lower() in keys and isinstance(value, (list, dict))), None
    )


def _unwrapped(document: Any, options: ReadOptions, origin: Origin) -> Any:
    """The object that has the nodes and the links."""
    if isinstance(document, list) and all(
        isinstance(item, dict) and isinstance(item.get("data"), dict) for item in document
    ):
        document = {"elements": document}
    if not isinstance(document, dict) or _first_of(document, NODE_LISTS) is not None:
        return document
    if isinstance(graphs := document.get("graphs"), list) and graphs and all(isinstance(each, dict) for each in graphs):
        names = [scalar_text(graph.get("id") or graph.get("label")) for graph in graphs]
        return graphs[chosen_part(names, options.network, "graph", "--network", origin)]
    if isinstance(elements := document.get("elements"), list) and all(isinstance(each, dict) for each in elements):
        kinds: dict[str, list[Any]] = {"nodes": [], "edges": []}
        for element in elements:
            kinds["edges" if {"source", "target"} <= flat(element).keys() else "nodes"].append(element)
        return document | kinds
    for inner in document.values():
        if isinstance(inner, dict) and all(_first_of(inner, keys) is not None for keys in (NODE_LISTS, EDGE_LISTS)):
            return document | inner
    return document


def _adjacency_links(nodes: Any, rows: list[Any]) -> Iterator[Any]:
    """NetworkX's `adjacency_data` has a list of neighbours for each node."""
    for node, row in zip(nodes, rows, strict=False):
        for link in row if isinstance(row, list) else [None]:
            if isinstance(node, dict) and isinstance(link, dict):
                link = link | {"source": node.get("id"), "target": link.get("id")}
            yield link
