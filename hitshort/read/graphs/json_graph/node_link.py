"""A list of nodes and a list of links, whose ends are ids or positions."""

from __future__ import annotations

from typing import Any

from hitshort.model.notes import Notes
from hitshort.model.options import ReadOptions
from hitshort.read.files.documents import Number, scalar_text
from hitshort.read.files.origin import Origin
from hitshort.read.graphs.edges import Edges
from hitshort.read.graphs.json_graph.items import ID_KEYS, flat, node_name, scalars
from hitshort.read.graphs.namings import by_attribute, by_position
from hitshort.read.graphs.records import Records
from hitshort.read.tables import columns


def node_link(
    document: dict[str, Any], nodes: Any, links: list[Any], origin: Origin, options: ReadOptions, notes: Notes
) -> Edges:
    if isinstance(nodes, dict):
        nodes = [(node if isinstance(node, dict) else {}) | {"id": key} for key, node in nodes.items()]
    nodes = [flat(node) if isinstance(node, dict) else {"id": node} for node in nodes]
    links = [flat(link) if isinstance(link, dict) else _from_list(link) for link in links]
    keys = list(links[0]) if links else []
    wanted = options.source_column, options.target_column
    source, target = [keys[place] for place in columns.find_ends(keys) or ()] or ("source", "target")
    source, target = wanted[0] or source, wanted[1] or target
    ends = [node_name(link.get(key)) for link in links for key in (source, target)]
    id_key = _id_key(nodes, ends)
    ids = [node_name(node.get(id_key)) for node in nodes] if id_key else [str(place) for place in range(len(nodes))]
    is_cytoscape = "elements" in document  # which never uses positions
    if id_key and not is_cytoscape and _are_positions(ends, ids, origin, options, notes):
        ends = [ids[int(end)] for end in ends]
    records = Records(origin, options)
    for place, (name, node) in enumerate(zip(ids, nodes, strict=True), 1):
        # Cytoscape's `value`, as NetworkX writes it, is the id again, and no group.
        attributes = {key: value for key, value in scalars(node).items() if key != "id"}
        records.add_node(
            place, name, {key: value for key, value in attributes.items() if (key, value) != ("value", name)}
        )
    for place, link in enumerate(links):
        stated = [
            link[key] is (key == "undirected") for key in ("directed", "undirected") if isinstance(link.get(key), bool)
        ]
        records.add_edge(place + 1, ends[2 * place], ends[2 * place + 1], scalars(link), stated[0] if stated else None)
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
        names = [node_name(node[key]) for node in nodes]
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
