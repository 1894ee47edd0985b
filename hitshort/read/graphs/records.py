"""What the formats share that list nodes and edges as records with attributes: GML and GraphML."""

from __future__ import annotations

from collections.abc import Callable, Mapping

import numpy as np

from hitshort.notes import quoted
from hitshort.options import ReadOptions
from hitshort.read import texts
from hitshort.read.files.origin import Origin
from hitshort.read.graphs.edges import Edges
from hitshort.read.tables import columns, numbers
from hitshort.read.texts import Texts


class Records:
    """Collects nodes and edges in any order. `line_of` turns a record's place into a line for messages."""

    def __init__(self, origin: Origin, options: ReadOptions, line_of: Callable[[int], int] = int) -> None:
        self._origin, self._options, self._line_of = origin, options, line_of
        self._weight_keys = [options.weight_column.casefold()] if options.weight_column else ["weight", "value"]
        self._ids: list[str] = []
        self._attributes: dict[str, dict[int, str]] = {}
        self._ends: list[str] = []
        self._weights: list[str] = []
        self._undirected: list[bool | None] = []
        self._node_places: list[int] = []
        self._edge_places: list[int] = []

    def add_node(self, place: int, name: str | None, attributes: Mapping[str, str]) -> None:
        if not name:
            raise self._error(place, "this node has no id. Give it one")
        for key, value in attributes.items():
            self._attributes.setdefault(key, {})[len(self._ids)] = value
        self._ids.append(name)
        self._node_places.append(place)

    def add_edge(
        self,
        place: int,
        tail: str | None,
        head: str | None,
        attributes: Mapping[str, str],
        undirected: bool | None = None,
    ) -> None:
        if not tail or not head:
            raise self._error(place, "this edge lacks its source or its target. Give it both")
        folded = {key.casefold(): value for key, value in attributes.items()}
        self._weights.append(next((folded[key] for key in self._weight_keys if key in folded), "").strip())
        self._ends += tail, head
        self._undirected.append(undirected)
        self._edge_places.append(place)

    def finish(self, undirected: bool) -> Edges:
        ids, ends = texts.from_list(self._ids), texts.from_list(self._ends)
        if (again := texts.first_repeat(ids)) is not None:
            raise self._error(self._node_places[again], f"the id {quoted(ids[again])} is used twice. Make it unique")
        codes = texts.positions(ends, ids)
        if (codes < 0).any():
            index = int(codes.argmin())
            raise self._error(self._edge_places[index // 2], f"no node has the id {quoted(ends[index])}. Declare it")
        has_weights, weights = any(self._weights), None
        if self._options.weighted and has_weights:
            cells = texts.from_list(self._weights)
            weights = numbers.weights(cells, lambda at, why: self._error(self._edge_places[at], why))
        # A column is made whole, so the rare ones are left out: a file may have a new key on every node.
        asked = {(name or "").casefold() for name in (self._options.id_column, self._options.group_column)}
        attributes = {
            key: texts.from_list(values.get(node, "") for node in range(len(ids)))
            for key, values in self._attributes.items()
            if key.casefold() in asked or 10 * len(values) >= len(ids)
        }
        declared = np.array([undirected if each is None else each for each in self._undirected], bool)
        names = named_by(self._options.id_column, ids, attributes, self._origin)
        return Edges(
            self._origin,
            names,
            codes[::2],
            codes[1::2],
            weights,
            has_weights,
            declared,
            {"id": ids, **attributes},
            True,
        )

    def _error(self, place: int, message: str) -> Exception:
        return self._origin.error(self._line_of(place), message)


def named_by(wanted: str | None, ids: Texts, attributes: dict[str, Texts], origin: Origin) -> Texts:
    """The attribute that --id-column names, if the graph has it; else the option is meant for PARTS."""
    place = columns.named(list(attributes), wanted) if wanted else None
    if place is None:
        return ids
    names, advice = (list(attributes.values())[place], "so it cannot name the nodes. Choose another --id-column")
    if not (sizes := texts.lengths(names)).all():
        raise origin.error(None, f"the node {quoted(ids[int(sizes.argmin())])} has no {wanted}, {advice}")
    if (again := texts.first_repeat(names)) is not None:
        raise origin.error(None, f"two nodes have the {wanted} {quoted(names[again])}, {advice}")
    return names
