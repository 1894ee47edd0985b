"""Lower f: greedy on a p-norm of the hitting times, then swaps with a rising p."""

from __future__ import annotations

from collections.abc import Iterator

from hitshort.engine.norms import base_power
from hitshort.methods.local_search import LocalSearch, Powers
from hitshort.methods.search import Search
from hitshort.model.edit import Edit

WORK = 7e8


def choose(search: Search) -> Iterator[Edit]:
    times = search.solve()
    p = base_power(times.excess[: times.starts])
    powers = Powers(starts=(p, p / 2, 2 * p), swaps=(2 * p, 6 * p, 25 * p, 125 * p), refill=2 * p)
    return LocalSearch(search, powers, WORK).edits()
