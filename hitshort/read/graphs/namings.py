"""The ways to name a graph's nodes: by id, by a label that the file gives them, or by position."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from hitshort.arrays import Ints
from hitshort.errors import HitshortError
from hitshort.model.notes import quoted
from hitshort.model.options import ReadOptions
from hitshort.read import texts
from hitshort.read.graphs.edges import Edges
from hitshort.read.readings import Reading, Standing
from hitshort.read.tables import columns
from hitshort.read.texts import Texts

NAME_ATTRIBUTES = ("label", "name", "nodelabel")


def named(edges: Edges, namings: Sequence[Reading[Texts]]) -> Edges:
    """The first naming holds unless PARTS speaks for another."""
    names = namings[0].outcome[0]
    assert not isinstance(names, HitshortError)
    return replace(edges, names=names, namings=tuple(namings))


def by_position(edges: Edges, first: int, options: ReadOptions, positions: Ints | None = None) -> Edges:
    """Nodes that have only a position, which their format counts from `first`. Users may count from the other."""
    places = np.arange(len(edges.names)) if positions is None else positions

    def counted_from(start: int, standing: Standing = Standing.LIKELY) -> Reading[Texts]:
        description, option = f"with the nodes counted from {start}", f"--count-from {start}"
        return Reading(description, option, lambda _: texts.from_numbers(places + start), standing)

    if options.count_from is not None:
        return named(edges, [counted_from(options.count_from)])
    return named(edges, [counted_from(first), counted_from(1 - first, Standing.POSSIBLE)])


def by_attribute(edges: Edges, options: ReadOptions, keep_ids: bool) -> Edges:
    """`edges.names` are ids, which NetworkX and igraph make up; they put the user's names in an attribute.

    So a unique label wins wherever PARTS fits it. With `keep_ids`, the ids hold where there is no such PARTS.
    """
    keys = list(edges.attributes)
    if options.id_column and (place := columns.named(keys, options.id_column)) is not None:
        _refuse_unless_unique(edges, keys[place])
        return named(edges, [_naming(keys[place], edges.attributes[keys[place]])])
    ids = [_naming("id", edges.names)]
    labels, seen = [], [edges.names]
    for key, values in edges.attributes.items():
        if columns.key(key) in NAME_ATTRIBUTES and not any(map(values.equals, seen)) and texts.unique(values):
            labels.append(_naming(key, values, Standing.EVIDENT, ", which differs from their id"))
            seen.append(values)
    if texts.matches(edges.names, "^n[0-9]+$").all() and texts.unique(bare := pc.utf8_ltrim(edges.names, "n")):
        numbers = Reading("with n0 as the node 0", "--count-from 0", lambda _: bare, Standing.POSSIBLE)
        if options.count_from == 0:
            return named(edges, [numbers])
        ids.append(numbers)
    return named(edges, ids + labels if keep_ids else labels + ids)


def by_label(edges: Edges, labels: Texts, options: ReadOptions) -> Edges:
    """Pajek and UCINET number the nodes from 1, but only as positions: the labels are the names."""
    ids = texts.from_numbers(np.arange(1, len(labels) + 1))
    edges = replace(edges, names=ids, attributes={"id": ids, "label": labels, **edges.attributes})
    if (options.id_column or "").lower() in ("id", "label"):
        return by_attribute(edges, options, keep_ids=True)
    if labels.equals(ids) or not texts.unique(labels):
        return by_position(edges, 1, options)
    return named(edges, [_naming("label", labels), _naming("id", ids, Standing.POSSIBLE)])


def _naming(key: str, names: Texts, standing: Standing = Standing.LIKELY, remark: str = "") -> Reading[Texts]:
    return Reading(f"with the nodes named by {quoted(key)}{remark}", f"--id-column {key}", lambda _: names, standing)


def _refuse_unless_unique(edges: Edges, key: str) -> None:
    names, advice = edges.attributes[key], "so it cannot name the nodes. Choose another --id-column"
    if not (sizes := texts.lengths(names)).all():
        raise edges.origin.error(None, f"the node {quoted(edges.names[int(sizes.argmin())])} has no {key}, {advice}")
    if (again := texts.first_repeat(names)) is not None:
        raise edges.origin.error(None, f"two nodes have the {key} {quoted(names[again])}, {advice}")
