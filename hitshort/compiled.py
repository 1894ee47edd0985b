"""Loops that numba compiles. Import this, and any module that uses it, only once it is needed: it is slow to load."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numba


def compiled(function: Callable[..., Any]) -> Callable[..., Any]:
    """With a cache if that works: it may be impossible to create, to write, or to read."""
    uncached = numba.njit(function, nogil=True)
    try:
        chosen = numba.njit(function, nogil=True, cache=True)
    except Exception:
        return uncached

    def call(*arguments: Any) -> Any:
        nonlocal chosen
        try:
            return chosen(*arguments)
        except Exception:  # the cache is used before a kernel runs, so its arguments are untouched
            chosen = uncached
            return uncached(*arguments)

    return call
