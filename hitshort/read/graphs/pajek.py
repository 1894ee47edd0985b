"""Pajek's .net, and its .paj projects, whose partitions become attributes.

*Vertices 3
1 "ash"
*Edges
1 2
*Arcs
2 3 0.5
"""

from __future__ import annotations

import re
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hitshort.arrays import Ints, ramp
from hitshort.model.notes import Notes, quoted
from hitshort.model.options import ReadOptions
from hitshort.read import texts
from hitshort.read.files.source import Source
from hitshort.read.graphs.edges import Edges
from hitshort.read.graphs.namings import by_label
from hitshort.read.graphs.numbered import claimed_names, data_rows, header_counts, node_numbers
from hitshort.read.tables import numbers
from hitshort.read.tables.arrays import chosen_part
from hitshort.read.tables.rows import Rows
from hitshort.read.texts import Texts

_START = re.compile(
    rb"(?:[%#].*\n|//.*\n|/\*(?:[^*]|\*(?!/))*\*/|\s)*\*(network\b|partition\b|vertices[ \t]+[0-9])", re.IGNORECASE
)
_VERTICES = re.compile(rb"^[ \t]*\*vertices[ \t]+[0-9]", re.IGNORECASE | re.MULTILINE)
OBJECTS = ("*network", "*partition", "*vector", "*permutation", "*cluster", "*hierarchy")
LINKS = ("*edges", "*arcs", "*links", "*edgeslist", "*arcslist", "*matrix")
MOST_PARTITIONS = 200


class Section(NamedTuple):
    keyword: str
    rows: Rows  # from the keyword's own on

    @property
    def title(self) -> str:
        return " ".join(self.rows.row(0)[1:])


def recognise(source: Source) -> bool:
    head = source.data[:65536]
    return bool(_START.match(head) or (source.suffix in (".net", ".paj") and _VERTICES.search(head)))


def read(source: Source, options: ReadOptions, notes: Notes) -> Edges:
    objects = _objects(data_rows(source))
    networks = [each for each in objects if each[0].keyword in ("*network", "*vertices") or each[0].keyword in LINKS]
    if not networks:
        raise source.origin.error(None, "has no *Vertices line, which a Pajek file needs. Check --input-format")
    titles = [each[0].title for each in networks]
    place = chosen_part(titles, options.network, "network", "--network", source.origin)
    edges, labels = _network(networks[place], options)
    partitions = {}
    for first, *rest in [each for each in objects if each[0].keyword == "*partition"][:MOST_PARTITIONS]:
        if rest and len(values := rest[0].rows[1:].columns(0)) == len(labels):
            partitions[first.title or "partition"] = values
    if options.id_column is None and texts.first_repeat(labels) is not None:
        notes.add(f"{source.origin.name}: its labels repeat, so the nodes go by number")
    edges = replace(
        edges, attributes=partitions, group_attribute=next(iter(partitions)) if len(partitions) == 1 else None
    )
    return by_label(edges.with_facts(**({"network": quoted(titles[place])} if titles[1:] else {})), labels, options)


def _objects(rows: Rows) -> list[list[Section]]:
    """The sections of each network, partition or other object of a project."""
    starts = np.flatnonzero(texts.matches(rows.columns(0), r"^\*[A-Za-z]")).tolist()
    objects: list[list[Section]] = []
    for start, stop in pairwise([*starts, len(rows)]):
        section = Section(rows.row(start)[0].lower(), rows[start:stop])
        if section.keyword in OBJECTS or not objects:
            objects.append([])
        objects[-1].append(section)
    return objects


def _network(sections: list[Section], options: ReadOptions) -> tuple[Edges, Texts]:
    origin = sections[0].rows.origin
    vertices, *links = sections[sections[0].keyword == "*network" :] or sections
    if vertices.keyword != "*vertices":
        raise origin.error(None, "has no *Vertices line, which a Pajek file needs. Check --input-format")
    names = claimed_names(header_counts(vertices.rows, 1, 1)[0], vertices.rows)
    first_mode = vertices.rows.row(0)[2:3]
    first_mode_size = int(first_mode[0]) if first_mode and re.fullmatch("[0-9]{1,18}", first_mode[0]) else 0
    has_weights = False
    tails, heads, undirected, weights = ([np.empty(0, int)], [np.empty(0, int)], [np.empty(0, bool)], [np.empty(0)])
    for keyword, rows in links:
        if keyword not in LINKS:
            raise rows.error(0, f"{quoted(rows.row(0)[0])} is not expected here. Export one network as .net")
        body = rows[1:]
        tail, head, values, owners = _section(keyword, body, len(names), first_mode_size)
        tails.append(tail)
        heads.append(head)
        undirected.append(
            np.full(len(tail), keyword.startswith("*edges") or (keyword == "*matrix" and first_mode_size > 0))
        )
        stated = texts.matches(values, r"(?i)^([^a-z]|(na|nan|inf|infinity)$)")  # else a drawing parameter, or nothing
        has_weights |= bool(stated.any())
        if options.weighted:
            weights.append(np.ones(len(tail)))
            weights[-1][stated] = numbers.weights(
                texts.take(values, np.flatnonzero(stated)), body[owners[stated]].error
            )
    is_silent = all(keyword == "*links" for keyword, _ in links)  # Infomap leaves the direction to its options
    edges = Edges(
        origin,
        names,
        np.concatenate(tails),
        np.concatenate(heads),
        np.concatenate(weights) if options.weighted and has_weights else None,
        has_weights,
        None if is_silent else np.concatenate(undirected),
        lists_nodes=True,
    )
    return edges, _labels(names, vertices.rows[1:])


def _labels(names: Texts, vertices: Rows) -> Texts:
    """A node without a label goes by its number."""
    labels, places = vertices.columns(1), np.arange(len(names))
    stated = np.flatnonzero(texts.lengths(labels))
    places[node_numbers(vertices, 0, len(names))[stated]] = len(names) + stated
    return texts.take(texts.join(names, labels), places)


def _section(section: str, body: Rows, size: int, first_mode_size: int) -> tuple[Ints, Ints, Texts, Ints]:
    """Tails, heads, the cell that may be each edge's weight, and each edge's row."""
    if section in ("*edges", "*arcs", "*links"):
        return node_numbers(body, 0, size), node_numbers(body, 1, size), body.columns(2), np.arange(len(body))
    cells, owners = body.flat(skip=int(section != "*matrix"))
    blame = body[owners].error
    if section != "*matrix":
        heads = numbers.whole_numbers(cells, 1, size, "a node", blame) - 1
        return node_numbers(body, 0, size)[owners], heads, texts.from_list([""] * len(heads)), owners
    # With two kinds of node, the rows are the one and the columns the other.
    height, offset = (first_mode_size, first_mode_size) if len(body) == first_mode_size < size else (size, 0)
    if len(body) != height or (body.widths != size - offset).any():
        raise body.origin.error(
            None, f"its *Matrix needs {height:,} rows of {size - offset:,} numbers. Export it with *Arcs"
        )
    stored = np.flatnonzero(numbers.weights(cells, blame))
    return owners[stored], offset + ramp(body.widths)[stored], texts.take(cells, stored), owners[stored]
