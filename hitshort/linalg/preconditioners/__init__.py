"""Approximate inverses, for Krylov methods. `choice` says which is used when."""

from __future__ import annotations

from collections.abc import Callable
from typing import Protocol

from hitshort.arrays import Floats

LEAST_LEAK = 1e-13  # of the diagonal, added for a factor, so that neither rounding nor sampling closes a trap
Operator = Callable[[list[Floats]], list[Floats]]  # on each of several vectors, giving new ones


class Preconditioner(Protocol):
    width: int  # how many vectors it can take in the time of one, given the cores

    def operator(self, diagonal: Floats, transpose: bool) -> Operator:
        """Roughly M or its transpose, for the matrix that now has this diagonal."""


class PreconditionerError(Exception):
    """It cannot be made or used here. The diagonal always can."""
