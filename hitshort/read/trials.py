"""One reading of the graph, one of its nodes' names and one of the groups, and how well they agree."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from hitshort.arrays import Floats, Ints
from hitshort.errors import HitshortError
from hitshort.model.options import ReadOptions
from hitshort.read import texts
from hitshort.read.graphs.edges import Edges
from hitshort.read.groups.labels import Labels
from hitshort.read.readings import Reading, Standing

MOST_STRANGERS = 1 / 3  # in a PARTS that is to prove a reading


@dataclass(frozen=True, eq=False)
class Trial:
    readings: tuple[Reading[Any], ...]  # graph, naming, groups; only the first if that failed
    offered: tuple[Sequence[Reading[Any]], ...]  # for each, the readings that it is one of
    edges: Edges | None
    options: ReadOptions

    @property
    def error(self) -> HitshortError | None:
        value = self.readings[-1].outcome[0]
        return value if isinstance(value, HitshortError) else None

    @property
    def labels(self) -> Labels | None:
        return None if self.error else self.readings[-1].outcome[0]  # type: ignore[return-value]

    @property
    def standing(self) -> int:
        return sum(reading.standing for reading in self.readings)

    @property
    def has_witness(self) -> bool:
        """Whether another file names the nodes."""
        return self.labels is not None and self.labels.by_name

    @property
    def is_checked(self) -> bool:
        """Whether that file has to name them all, which a list of red nodes does not."""
        return self.has_witness and not (self.labels and self.labels.is_list) and self.options.unlabelled is None

    @cached_property
    def misfit(self) -> tuple[float, float]:
        """The shares of nodes without a label and of names without a node, the one that is a fault first."""
        if self.labels is None:
            return 0, 0
        shares = float((self.labels.codes < 0).mean()), self.labels.stranger_share
        return shares if self.is_checked else shares[::-1]

    @property
    def needs_proof(self) -> bool:
        """A remote reading does, and so does any that would hide the error of a likelier one."""
        return any(
            reading.standing == Standing.REMOTE or isinstance(offered[0].outcome[0], HitshortError)
            for reading, offered in zip(self.readings, self.offered, strict=True)
        )

    @property
    def is_proven(self) -> bool:
        labels = self.labels
        if labels is None or not labels.by_name or labels.is_list:
            return False
        return bool((labels.codes >= 0).all()) and labels.stranger_share < MOST_STRANGERS

    def file(self, level: int) -> str:
        source = self.labels if level == 2 and self.labels else self.edges
        return source.origin.name if source else "the graph"

    def gives_the_same_as(self, other: Trial) -> bool:
        """Whether the same labels are joined by the same edges."""
        assert self.edges and other.edges
        nodes = np.arange(len(self.edges.names))
        theirs = nodes
        if self.readings[0] is not other.readings[0]:
            theirs = texts.positions(other.edges.names, self.edges.names)
            if (theirs[other.edges.tails] < 0).any() or (theirs[other.edges.heads] < 0).any():
                return False
            own_links, their_links = self._links(nodes, len(nodes)), other._links(theirs, len(nodes))
            if not all(map(np.array_equal, own_links, their_links)):
                return False
        if self.labels is None or other.labels is None:
            return self.labels is other.labels
        shared = theirs >= 0
        own_labels, their_labels = (np.array([*each.values, ""], object) for each in (self.labels, other.labels))
        return bool((own_labels[self.labels.codes[theirs[shared]]] == their_labels[other.labels.codes[shared]]).all())

    def _links(self, nodes: Ints, size: int) -> tuple[Ints, Floats]:
        """The distinct arcs among `nodes`, as numbers, and their weights."""
        assert self.edges
        edges = self.edges
        tails, heads = nodes[edges.tails].astype(np.int64), nodes[edges.heads].astype(np.int64)
        weights = np.ones(len(tails)) if edges.weights is None else edges.weights
        mirrored = np.broadcast_to(
            not self.options.directed or (False if edges.undirected is None else edges.undirected), len(tails)
        )
        kept = (tails != heads) & (weights > 0)
        keys = np.concatenate([(tails * size + heads)[kept], (heads * size + tails)[kept & mirrored]])
        arcs, places = np.unique(keys, return_inverse=True)
        sums = np.bincount(places, np.concatenate([weights[kept], weights[kept & mirrored]]))
        return arcs, np.sign(sums) if edges.weights is None else sums
