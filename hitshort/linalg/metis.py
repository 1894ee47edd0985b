"""METIS, where pymetis is installed. It has no wheel for Windows or for Linux on ARM."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from types import ModuleType
from typing import Any

import numpy as np

from hitshort.arrays import Ints, Sparse

BRIEF = 5_000  # entries; METIS is done with fewer at once


def pymetis_or_none() -> ModuleType | None:
    try:
        import pymetis
    except ImportError:
        return None
    return pymetis if hasattr(pymetis, "zero_copy_dtype") else None


def call(
    pymetis: ModuleType, graph: Sparse, function: Callable[[Any], Any], while_waiting: Callable[[], None] = lambda: None
) -> Ints:
    """`function` takes the graph as pymetis wants it, and gives a number for each node.

    METIS ignores Ctrl-C until it is done, and takes SIGTERM for an error of its own. So it runs in a child.
    """
    kind = pymetis.zero_copy_dtype()
    adjacency = pymetis.CSRAdjacency(graph.indptr.astype(kind), graph.indices.astype(kind))
    if graph.nnz > BRIEF:
        from hitshort.linalg.child import ChildEndedError, call_once

        with suppress(OSError, ChildEndedError):
            return call_once(lambda: function(adjacency), graph.shape[0], while_waiting).astype(np.int64)
    return np.asarray(function(adjacency))
