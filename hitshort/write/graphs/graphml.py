"""GraphML.

<node id="ash"><data key="n0">red</data></node> <edge source="ash" target="birch"><data key="e0">0</data></edge>
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from hitshort.write.graphs.edited import Attribute, EditedGraph, retitled
from hitshort.write.graphs.markup import DECLARATION, escaped

TYPES = {int: "long", float: "double", str: "string"}


def lines(graph: EditedGraph) -> Iterator[str]:
    graph = _with_names_for_igraph(graph)
    yield DECLARATION
    yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
    for owner, attributes in (("node", retitled(graph.node_attributes, ["id"])), ("edge", graph.edge_attributes)):
        for at, (title, kind, _) in enumerate(attributes):
            yield f'<key id="{owner[0]}{at}" for="{owner}" attr.name="{escaped(title)}" attr.type="{TYPES[kind]}"/>'
    yield f'<graph edgedefault="{"directed" if graph.directed else "undirected"}">'
    for name, *values in graph.nodes():
        yield f'<node id="{escaped(name)}">{_data("n", values)}</node>'
    for tail, head, *values in graph.edges([escaped(name) for name in graph.names]):
        yield f'<edge source="{tail}" target="{head}">{_data("e", values)}</edge>'
    yield "</graph></graphml>"


def _with_names_for_igraph(graph: EditedGraph) -> EditedGraph:
    """igraph reads an & in an id as &#38;, however it is spelt. It reads attributes well, and goes by `name`."""
    is_taken = any(each.title.casefold() == "name" for each in graph.node_attributes)
    if is_taken or not any("&" in name for name in graph.names):
        return graph
    return replace(graph, node_attributes=[*graph.node_attributes, Attribute("name", str, graph.names)])


def _data(owner: str, values: list[Any]) -> str:
    return "".join(
        f'<data key="{owner}{at}">{escaped(value)}</data>' for at, value in enumerate(values) if value is not None
    )
