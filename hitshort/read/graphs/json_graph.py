"""Graphs in JSON: node-link (NetworkX, D3, JGF, graphology), Cytoscape's, a dict of neighbours, or a table of edges.

{"nodes": [{"id": "ash"}, {"id": "birch"}], "links": [{"source": "ash", "target": "birch"}]}
{"ash": ["birch", "cedar"], "birch": ["cedar"]}
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from hitshort.notes import Notes, examples
from hitshort.options import ReadOptions
from hitshort.read import texts
from hitshort.read.files import documents
from hitshort.read.files.documents import Number, parse_json, scalar_text
from hitshort.read.files.origin import Origin
from hitshort.read.files.source import Source
from hitshort.read.graphs.edges import Edges
from hitshort.read.graphs.namings import by_attribute, by_position
from hitshort.read.graphs.records import Records
from hitshort.read.tables import columns, numbers
from hitshort.read.tables.arrays import chosen_part
from hitshort.read.tables.json_tables import column_table, from_records, json_table
from hitshort.read.tables.table import Table

NODE_LISTS, EDGE_LISTS = ("nodes", "vertices"), ("links", "edges", "relationships")
ID_KEYS = ("id", "key", "_id", "name", "label")
NESTED_KEYS = ("data", "attributes", "metadata", "properties")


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
            return _node_link(document, nodes, links, origin, options, notes).folded()
        if nodes is not None and isinstance(links, list):
            return _node_link(document, nodes, links, origin, options, notes)
        if isinstance(links, list) and all(isinstance(link, (list, dict)) for link in links):
            found = json_table([_flat(link) if isinstance(link, dict) else link for link in links], origin)
        else:
            found = json_table(document, origin) or _table_or_neighbours(document, origin, options)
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


def _flat(item: dict[str, Any]) -> dict[str, Any]:
    nested = {
        key: value for name in NESTED_KEYS if isinstance(item.get(name), dict) for key, value in item[name].items()
    }
    return nested | item if nested else item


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
            kinds["edges" if {"source", "target"} <= _flat(element).keys() else "nodes"].append(element)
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


def _name(value: Any) -> Any:
    """D3 puts the whole node in place of its id, and NetworkX writes a tuple as a list."""
    if isinstance(value, dict):
        return next((_name(value[key]) for key in ID_KEYS if key in value), "")
    if isinstance(value, list):
        return f"({', '.join(map(scalar_text, value))})"
    return value if isinstance(value, str) else scalar_text(value)


def _scalars(item: dict[str, Any]) -> dict[str, str]:
    return {key: str(value) for key, value in item.items() if isinstance(value, (str, bool))}


def _node_link(
    document: dict[str, Any], nodes: Any, links: list[Any], origin: Origin, options: ReadOptions, notes: Notes
) -> Edges:
    if isinstance(nodes, dict):
        nodes = [(node if isinstance(node, dict) else {}) | {"id": key} for key, node in nodes.items()]
    nodes = [_flat(node) if isinstance(node, dict) else {"id": node} for node in nodes]
    links = [_flat(link) if isinstance(link, dict) else _from_list(link) for link in links]
    keys = list(links[0]) if links else []
    wanted = options.source_column, options.target_column
    source, target = [keys[place] for place in columns.find_ends(keys) or ()] or ("source", "target")
    source, target = wanted[0] or source, wanted[1] or target
    ends = [_name(link.get(key)) for link in links for key in (source, target)]
    id_key = _id_key(nodes, ends)
    ids = [_name(node.get(id_key)) for node in nodes] if id_key else [str(place) for place in range(len(nodes))]
    if id_key and _are_positions(ends, ids, origin, options, notes):
        ends = [ids[int(end)] for end in ends]
    records = Records(origin, options)
    for place, (name, node) in enumerate(zip(ids, nodes, strict=True), 1):
        # Cytoscape's `value`, as NetworkX writes it, is the id again, and no group.
        attributes = {key: value for key, value in _scalars(node).items() if key != "id"}
        records.add_node(
            place, name, {key: value for key, value in attributes.items() if (key, value) != ("value", name)}
        )
    for place, link in enumerate(links):
        stated = [
            link[key] is (key == "undirected") for key in ("directed", "undirected") if isinstance(link.get(key), bool)
        ]
        records.add_edge(place + 1, ends[2 * place], ends[2 * place + 1], _scalars(link), stated[0] if stated else None)
    edges = records.finish(_is_undirected(document)).with_facts(layout="nodes and links")
    named = by_attribute(edges, options, keep_ids=False)
    return by_position(edges, 0, options) if not id_key and len(named.namings) == 1 and not options.id_column else named


def _from_list(link: Any) -> dict[str, Any]:
    """[source, target], perhaps with a weight or with attributes."""
    if not isinstance(link, list):
        return {}
    attributes = link[2] if link[2:] and isinstance(link[2], dict) else {"weight": link[2]} if link[2:] else {}
    return dict(zip(("source", "target"), link, strict=False)) | attributes


def _id_key(nodes: list[dict[str, Any]], ends: list[Any]) -> str | None:
    """The key whose values the links use. Without an `id`, numbers there are positions, whatever the names are."""
    keys = [key for key in (*ID_KEYS, *list(nodes[0] if nodes else ())[:20]) if all(key in node for node in nodes)]
    are_numbers, used = all(isinstance(end, Number) for end in ends), set(ends)
    for key in keys:
        names = [_name(node[key]) for node in nodes]
        may_be = (
            key in ID_KEYS[:3]
            or not are_numbers
            or (isinstance(names[0], Number) and not _fit_positions(ends, len(nodes)))
        )
        if may_be and used <= set(names) and len(set(names)) == len(names):
            return key
    return next((key for key in ID_KEYS[:3] if any(key in node for node in nodes)), None)


def _fit_positions(ends: list[Any], size: int) -> bool:
    return all(isinstance(end, Number) and end.isdecimal() and len(end) < 19 and int(end) < size for end in ends)


def _are_positions(ends: list[Any], ids: list[Any], origin: Origin, options: ReadOptions, notes: Notes) -> bool:
    """D3 before version 4, and NetworkX before 2, give a link's ends by their positions among the nodes."""
    if not _fit_positions(ends, len(ids)) or all(ids[int(end)] == end for end in ends):
        return False
    if options.count_from == 0 or not set(ends) <= set(ids):
        return True
    advice = "--count-from 0 reads them as positions"
    if not isinstance(ids[0], Number) and options.id_column is None:
        raise origin.error(None, f"its links have numbers, but its ids are text. {advice}, and --id-column id as ids")
    if options.id_column is None:
        notes.add(f"{origin.name}: the ends of its links were read as ids; {advice}")
    return False


def _is_undirected(document: dict[str, Any]) -> bool | None:
    if isinstance(directed := document.get("directed"), bool):
        return not directed
    kind = document["options"].get("type") if isinstance(document.get("options"), dict) else None  # graphology's
    return {"undirected": True, "directed": False}.get(scalar_text(kind))


def _table_or_neighbours(document: dict[str, Any], origin: Origin, options: ReadOptions) -> Edges | Table | None:
    """pandas writes a key for each column, or for each row; NetworkX writes one for each node."""
    values = list(document.values())
    if not values or not all(isinstance(value, (list, dict)) for value in values):
        return None

    def names_ends(keys: Any) -> bool:
        return bool(columns.find_ends(list(keys))) or bool(options.source_column or options.target_column)

    def counts(keys: Any) -> bool:
        return list(keys) == [str(place) for place in range(len(keys))]

    if all(isinstance(value, dict) and value.keys() == values[0].keys() for value in values):
        is_long = len(values) > len(values[0]) + 1 and counts(document)
        if (names_ends(values[0]) or is_long) and not document.keys() >= values[0].keys() - {"0", "1", "2"} | {""}:
            return from_records(values, origin)
    first = values[0]
    is_long = len(first) > len(values) > 1
    has_repeats = isinstance(first, list) and len(set(map(_name, first))) < len(first)
    is_table = names_ends(document) or (
        is_long and (has_repeats or counts(first if isinstance(first, dict) else document))
    )
    if is_table and (table := column_table(document, origin)):
        return table
    return _neighbours(document, origin, options)


def _neighbours(document: dict[str, Any], origin: Origin, options: ReadOptions) -> Edges:
    """For each node: a list of nodes or of [node, weight], or an object from node to its weight or its attributes."""
    records, names = Records(origin, options), dict.fromkeys(document)
    for place, (tail, row) in enumerate(document.items(), 1):
        pairs = row.items() if isinstance(row, dict) else map(_neighbour, row)
        for head, value in pairs:
            names[head] = None
            if isinstance(value, dict):
                records.add_edge(place, tail, head, _scalars(value))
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
        return _name(item[0]), item[1]
    if isinstance(item, dict):
        return _name(item.get("target", item.get("to", item.get("node", item)))), item
    return _name(item), True
