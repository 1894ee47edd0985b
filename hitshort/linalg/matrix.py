"""The matrix that the solvers take."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from hitshort.arrays import Floats, Sparse, product


@dataclass(frozen=True)
class MMatrix:
    """L = diag(adjacency 1 + leak) - adjacency. Kept apart, a tiny leak does not vanish in the diagonal."""

    adjacency: Sparse
    leak: Floats
    symmetric: bool

    @property
    def size(self) -> int:
        return len(self.leak)

    def diagonal(self) -> Floats:
        return product(self.adjacency, np.ones(self.size)) + self.leak
