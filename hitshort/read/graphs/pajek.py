"""Pajek .net: `*Vertices`, then any mix of `*Edges`, `*Arcs`, their `list` forms and `*Matrix`."""

from __future__ import annotations

import re
from itertools import pairwise

import numpy as np

from hitshort.arrays import Ints, ramp
from hitshort.notes import Notes, quoted
from hitshort.options import ReadOptions
from hitshort.read import texts
from hitshort.read.files.source import Source
from hitshort.read.graphs.edges import Edges
from hitshort.read.graphs.numbered import claimed_names, data_rows, header_counts, node_numbers
from hitshort.read.graphs.records import named_by
from hitshort.read.tables import numbers
from hitshort.read.tables.rows import Rows
from hitshort.read.texts import Texts

_START = re.compile(rb"(?:[%#].*\n|\s)*\*(network\b|vertices[ \t]+[0-9])", re.IGNORECASE)


def recognise(source: Source) -> bool:
    return bool(_START.match(source.data[:65536]))


def read(source: Source, options: ReadOptions, notes: Notes) -> Edges:
    rows = data_rows(source)
    starts = np.flatnonzero(texts.matches(rows.columns(0), r"^\*")).tolist()
    names, labels, has_weights = None, None, False
    tails, heads, undirected, weights = ([np.empty(0, int)], [np.empty(0, int)], [np.empty(0, bool)], [np.empty(0)])
    for start, stop in pairwise([*starts, len(rows)]):
        section, body = rows.row(start)[0].lower(), rows[start + 1 : stop]
        if section == "*network" and names is None:
            continue
        if section == "*vertices" and names is None:
            names = claimed_names(header_counts(rows[start:], 1, 1)[0], rows[start:])
            labels = _labels(names, body)
        elif section in ("*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix") and names is not None:
            tail, head, values, owners = _section(section, body, len(names))
            tails.append(tail)
            heads.append(head)
            undirected.append(np.full(len(tail), section.startswith("*edges")))
            stated = texts.matches(
                values, r"(?i)^([^a-z]|(na|nan|inf|infinity)$)"
            )  # else a drawing parameter, or nothing
            has_weights |= bool(stated.any())
            if options.weighted:
                weights.append(np.ones(len(tail)))
                weights[-1][stated] = numbers.weights(
                    texts.take(values, np.flatnonzero(stated)), body[owners[stated]].error
                )
        else:
            raise rows.error(start, f"{quoted(rows.row(start)[0])} is not expected here. Export one network as .net")
    if names is None or labels is None:
        raise source.origin.error(None, "has no *Vertices line, which a Pajek file needs. Check --input-format")
    attributes = {"id": names, "label": labels}
    # Pajek's numbers are only positions: NetworkX, for one, writes the names as labels.
    wanted = options.id_column if (options.id_column or "").lower() in attributes else "label"
    if options.id_column is None and texts.first_repeat(labels) is not None:
        notes.add(f"{source.origin.name}: its labels repeat, so the nodes go by number")
        wanted = "id"
    return Edges(
        source.origin,
        named_by(wanted, names, attributes, source.origin),
        np.concatenate(tails),
        np.concatenate(heads),
        np.concatenate(weights) if options.weighted and has_weights else None,
        has_weights,
        np.concatenate(undirected),
        attributes,
        lists_nodes=True,
    )


def _labels(names: Texts, vertices: Rows) -> Texts:
    """A node without a label goes by its number."""
    labels, places = vertices.columns(1), np.arange(len(names))
    stated = np.flatnonzero(texts.lengths(labels))
    places[node_numbers(vertices, 0, len(names))[stated]] = len(names) + stated
    return texts.take(texts.join(names, labels), places)


def _section(section: str, body: Rows, size: int) -> tuple[Ints, Ints, Texts, Ints]:
    """Tails, heads, the cell that may be each edge's weight, and each edge's row."""
    if section in ("*edges", "*arcs"):
        return node_numbers(body, 0, size), node_numbers(body, 1, size), body.columns(2), np.arange(len(body))
    cells, owners = body.flat(skip=int(section != "*matrix"))
    blame = body[owners].error
    if section != "*matrix":
        heads = numbers.whole_numbers(cells, 1, size, "a node", blame) - 1
        return node_numbers(body, 0, size)[owners], heads, texts.from_list([""] * len(heads)), owners
    if len(body) != size or (body.widths != size).any():
        raise body.origin.error(None, f"its *Matrix needs {size:,} rows of {size:,} numbers. Export it with *Arcs")
    stored = np.flatnonzero(numbers.weights(cells, blame))
    return owners[stored], ramp(body.widths)[stored], texts.take(cells, stored), owners[stored]
