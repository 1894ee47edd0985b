"""Exact greedy on g: the paper's Algorithm 1."""

from __future__ import annotations

from collections.abc import Iterator

from hitshort.engine.selection import best_edit
from hitshort.methods.search import Search
from hitshort.model.edit import Edit


def choose(search: Search) -> Iterator[Edit]:
    while True:
        yield search.problem.edit(best_edit(search.times, search.allowed()))
