"""One change to the graph."""

from __future__ import annotations

from typing import NamedTuple


class Edit(NamedTuple):
    """A new edge from `red` to `blue`. With `old`, it takes the place and the weight of the arc red -> old."""

    red: int
    blue: int | None = None  # a method may leave it open, since it changes neither g nor f
    old: int | None = None
