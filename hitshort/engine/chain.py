"""An absorbing random walk, as the linear system that the engines solve."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hitshort.engine.arrays import Floats, Sparse


@dataclass(frozen=True)
class Chain:
    """Walks move along `adjacency` and end through `leak`. They start on the first `starts` nodes."""

    adjacency: Sparse
    leak: Floats
    starts: int
    symmetric: bool

    @classmethod
    def absorbed_after(cls, graph: Sparse, transient: int, starts: int, symmetric: bool) -> Chain:
        """The walk on `graph` that ends at any node past the first `transient`."""
        rows = graph[:transient]
        absorbing = (np.arange(graph.shape[0]) >= transient).astype(float)
        return cls(rows[:, :transient], rows @ absorbing, starts, symmetric)

    @property
    def size(self) -> int:
        return len(self.leak)

    @cached_property
    def inner(self) -> Floats:
        """A1: each node's weight on steps that do not end the walk."""
        return self.adjacency @ np.ones(self.size)

    @cached_property
    def degree(self) -> Floats:
        return self.inner + self.leak

    def padded(self, on_starts: Floats) -> Floats:
        """Extend a vector over the start nodes with zeros."""
        return np.concatenate([on_starts, np.zeros(self.size - self.starts)])
