"""GraphML.

<node id="ash"><data key="n0">red</data></node> <edge source="ash" target="birch"><data key="e0">0</data></edge>
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from hitshort.write.graphs.edited import EditedGraph, retitled
from hitshort.write.graphs.markup import DECLARATION, escaped

TYPES = {int: "long", float: "double", str: "string"}


def lines(graph: EditedGraph) -> Iterator[str]:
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


def _data(owner: str, values: list[Any]) -> str:
    return "".join(
        f'<data key="{owner}{at}">{escaped(value)}</data>' for at, value in enumerate(values) if value is not None
    )
