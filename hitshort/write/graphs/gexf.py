"""Gephi's GEXF 1.2.

<node id="ash" label="ash"><attvalues><attvalue for="0" value="red"/></attvalues></node>
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from hitshort.write.graphs.edited import Attribute, EditedGraph, retitled
from hitshort.write.graphs.graphml import TYPES
from hitshort.write.graphs.markup import DECLARATION, escaped
from hitshort.write.looks import NEW_EDGE, NODE_COLOURS

NAMESPACE = "http://www.gexf.net/1.2draft"


def lines(graph: EditedGraph) -> Iterator[str]:
    # The format has its own places for a node's label and an edge's weight.
    label, weight = _place(graph.node_attributes, "label"), _place(graph.edge_attributes, "weight")
    if weight is not None and graph.edge_attributes[weight].kind is str:
        weight = None
    labels = graph.labels or (graph.names if label is None else graph.node_attributes[label].values)
    label = None if graph.labels else label
    if any(each.title == "key" for each in graph.edge_attributes):
        graph.notes.append("NetworkX cannot read GEXF with an edge attribute named key: for NetworkX, write .graphml")
    yield DECLARATION
    yield f'<gexf xmlns="{NAMESPACE}" xmlns:viz="{NAMESPACE}/viz" version="1.2">'
    yield f'<graph defaultedgetype="{"directed" if graph.directed else "undirected"}" mode="static">'
    for owner, attributes, skipped in (("node", graph.node_attributes, label), ("edge", graph.edge_attributes, weight)):
        yield f'<attributes class="{owner}" mode="static">'
        for at, (title, kind, _) in enumerate(
            retitled(attributes, ["id", "label", "weight"] if owner == "edge" else ["id", "label"])
        ):
            if at != skipped:
                yield f'<attribute id="{at}" title="{escaped(title)}" type="{TYPES[kind]}"/>'
        yield "</attributes>"
    yield "<nodes>"
    looks = {name: _colour(code) for name, code in NODE_COLOURS.items()}
    for (name, *values), shown, colour in zip(graph.nodes(), labels, graph.colours, strict=True):
        content = _values(values, label) + looks[colour]
        yield f'<node id="{escaped(name)}" label="{escaped(shown or name)}">{content}</node>'
    yield "</nodes><edges>"
    for number, (tail, head, *values) in enumerate(graph.edges([escaped(name) for name in graph.names])):
        weighs = "" if weight is None or values[weight] is None else f' weight="{values[weight]}"'
        look = _colour(NEW_EDGE) if number >= graph.untouched_edges else ""
        yield f'<edge id="{number}" source="{tail}" target="{head}"{weighs}>{_values(values, weight)}{look}</edge>'
    yield "</edges></graph></gexf>"


def _colour(code: str) -> str:
    return '<viz:color r="{}" g="{}" b="{}"/>'.format(*bytes.fromhex(code.removeprefix("#")))


def _place(attributes: list[Attribute], title: str) -> int | None:
    return next((at for at, each in enumerate(attributes) if each.title.casefold() == title), None)


def _values(values: list[Any], skipped: int | None) -> str:
    given = ((at, value) for at, value in enumerate(values) if value is not None and at != skipped)
    return (
        "<attvalues>"
        + "".join(f'<attvalue for="{at}" value="{escaped(value)}"/>' for at, value in given)
        + "</attvalues>"
    )
