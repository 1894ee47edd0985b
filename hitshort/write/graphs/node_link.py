"""Node-link JSON, as NetworkX has it.

{"directed": false, "nodes": [{"id": "ash"}, {"id": "birch"}], "edges": [{"source": "ash", "target": "birch"}]}
"""

from __future__ import annotations

import json
from collections.abc import Iterator
from typing import Any

from hitshort.write.graphs.edited import EditedGraph, retitled


def lines(graph: EditedGraph) -> Iterator[str]:
    yield f'{{"directed": {json.dumps(graph.directed)}, "multigraph": false, "graph": {{}}, "nodes": ['
    yield from _items(["id", *(each.title for each in retitled(graph.node_attributes, ["id"]))], graph.nodes())
    yield '], "edges": ['
    yield from _items(["source", "target", *(each.title for each in graph.edge_attributes)], graph.edges(graph.names))
    yield "]}"


def _items(keys: list[str], rows: Iterator[tuple[Any, ...]]) -> Iterator[str]:
    for number, row in enumerate(rows):
        item = {key: value for key, value in zip(keys, row, strict=True) if value is not None}
        yield ("," if number else " ") + json.dumps(item)
