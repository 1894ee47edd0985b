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
        chosen = uncached

    def call(*arguments: Any) -> Any:
        nonlocal chosen
        tried = chosen  # which another thread may change
        try:
            return tried(*arguments)
        except Exception as error:
            if interrupt := _interrupt_behind(error):
                raise interrupt from None
            if tried is uncached:
                raise
        chosen = uncached  # the cache is used before a kernel runs, so its arguments are untouched
        return uncached(*arguments)

    return call


def _interrupt_behind(error: BaseException | None) -> KeyboardInterrupt | None:
    """Ctrl-C that comes while numba hands over a result arrives as the cause of a SystemError."""
    while error is not None and not isinstance(error, KeyboardInterrupt):
        error = error.__cause__ or error.__context__
    return error
