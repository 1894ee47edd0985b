"""METIS, where pymetis is installed. It has no wheel for Windows or for Linux on ARM."""

from __future__ import annotations

import mmap
import os
import signal
import warnings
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


def call(pymetis: ModuleType, graph: Sparse, function: Callable[[Any], Any]) -> Ints:
    """`function` takes the graph as pymetis wants it, and gives a number for each node.

    METIS ignores Ctrl-C until it is done, and takes SIGTERM for an error of its own. So it runs in a child.
    """
    kind = pymetis.zero_copy_dtype()
    adjacency = pymetis.CSRAdjacency(graph.indptr.astype(kind), graph.indices.astype(kind))
    if graph.nnz > BRIEF and hasattr(os, "fork"):
        with suppress(OSError):
            if (numbers := _in_child(lambda: function(adjacency), graph.shape[0])) is not None:
                return numbers
    return np.asarray(function(adjacency))


def _in_child(function: Callable[[], Any], size: int) -> Ints | None:
    shared = np.frombuffer(mmap.mmap(-1, 8 * (size + 1)), np.int64)  # the last says that the others are there
    parent, child = os.getpid(), 0
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)  # of threads, whose locks the child does not use
            child = os.fork()
        if child:
            os.waitpid(child, 0)
        else:
            os.closerange(0, 3)  # or a pipe would stay open for a child that outlives a killed parent
            shared[:-1] = function()
            shared[-1] = 1
    except KeyboardInterrupt:
        if child:
            with suppress(OSError):
                os.kill(child, signal.SIGKILL)
                os.waitpid(child, 0)
        raise
    finally:
        if os.getpid() != parent:  # whatever happened, the child must not go on as a second run
            os._exit(0)
    return shared[:-1].copy() if shared[-1] else None
