"""GML, in which ids are numbers and, as NetworkX has it, the label is the name.

graph [ node [ id 0 label "ash" ] node [ id 1 label "birch" ] edge [ source 0 target 1 step 0 ] ]
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

from hitshort.write.graphs.edited import Attribute, EditedGraph, retitled

NAMED_ENTITIES = {"&": "&amp;", '"': "&quot;"}  # igraph decodes these, and no numeric one
NEEDS_NUMBER = re.compile("[^ -~]")


def lines(graph: EditedGraph) -> Iterator[str]:
    are_ids = all(re.fullmatch("0|[1-9][0-9]{0,8}", name) for name in graph.names)
    ids = graph.names if are_ids else list(map(str, range(len(graph.names))))
    if _needs_numeric_entities(graph):
        graph.notes.append(
            "GML is ASCII, so other letters are written like &#233;. NetworkX decodes that and igraph does not: "
            "for igraph, write .graphml"
        )
    yield f"graph [\n  directed {int(graph.directed)}"
    attributes = retitled(graph.node_attributes, ["id", "label"], _key)
    for own_id, (name, *values) in zip(ids, graph.nodes(), strict=True):
        yield f"  node [ id {own_id} label {_value(name)} {_pairs(attributes, values)}]"
    attributes = retitled(graph.edge_attributes, ["source", "target"], _key)
    for tail, head, *values in graph.edges(ids):
        yield f"  edge [ source {tail} target {head} {_pairs(attributes, values)}]"
    yield "]"


def _needs_numeric_entities(graph: EditedGraph) -> bool:
    attributes = [*graph.node_attributes, *graph.edge_attributes]
    columns = [graph.names, *(each.values for each in attributes if each.kind is str)]
    return any(NEEDS_NUMBER.search("".join(filter(None, column))) for column in columns)


def _entity(match: re.Match[str]) -> str:
    return NAMED_ENTITIES.get(match[0], f"&#{ord(match[0])};")


def _key(title: str) -> str:
    key = re.sub("[^A-Za-z0-9_]", "_", title)
    return key if key[:1].isalpha() else f"column_{key}"


def _pairs(attributes: list[Attribute], values: list[Any]) -> str:
    pairs = zip(attributes, values, strict=True)
    return "".join(f"{each.title} {_value(value)} " for each, value in pairs if value is not None)


def _value(value: Any) -> str:
    """The format is ASCII, and a real number needs its point."""
    if isinstance(value, str):
        return '"' + re.sub('[^ -~]|[&"]', _entity, value) + '"'
    text = str(value)
    return text if "." in text else text.replace("e", ".0e")
