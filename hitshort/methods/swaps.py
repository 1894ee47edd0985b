"""Lower g: greedy, then exchanges of one edit for another."""

from __future__ import annotations

from collections.abc import Iterator

from hitshort.methods.local_search import LocalSearch, Powers
from hitshort.methods.search import Search
from hitshort.model.edit import Edit

WORK = 3e9


def choose(search: Search) -> Iterator[Edit]:
    return LocalSearch(search, Powers(starts=(1,), swaps=(1,), refill=1), WORK).edits()
