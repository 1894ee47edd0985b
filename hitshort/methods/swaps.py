"""Lower g: greedy, then exchanges of one edit for another."""

from __future__ import annotations

from collections.abc import Iterator

from hitshort.engine.norms import WeightedSum
from hitshort.methods.local_search import LocalSearch, Norms
from hitshort.methods.search import Search
from hitshort.model.edit import Edit

WORK = 3e9


def choose(search: Search) -> Iterator[Edit]:
    mean = WeightedSum(search.problem.chain.start_weights)
    return LocalSearch(search, Norms(starts=(mean,), swaps=(mean,), refill=mean), WORK).edits()
