"""A graph as a file states it."""

from __future__ import annotations

from dataclasses import dataclass, field

from hitshort.arrays import Floats, Ints, Mask
from hitshort.read.files.origin import Origin
from hitshort.read.texts import Texts


@dataclass(frozen=True)
class Edges:
    """What every graph reader returns."""

    origin: Origin
    names: Texts
    tails: Ints
    heads: Ints
    weights: Floats | None = None  # only when they were asked for
    has_weights: bool = False
    undirected: Mask | bool | None = None  # as declared, for each edge or for all; None if the file is silent
    attributes: dict[str, Texts] = field(default_factory=dict)  # of the nodes
    lists_nodes: bool = False  # the file gives the nodes an order
    originals: list[object] | None = None  # the nodes of an in-memory graph, where they are not text
