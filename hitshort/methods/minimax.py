"""Lower f: greedy on a p-norm of the hitting times, then swaps with a rising p."""

from __future__ import annotations

from collections.abc import Iterator

from hitshort.engine.norms import PowerNorm, base_power
from hitshort.methods.local_search import LocalSearch, Norms
from hitshort.methods.search import Search
from hitshort.model.edit import Edit

WORK = 7e8


def choose(search: Search) -> Iterator[Edit]:
    times = search.solve()
    p = base_power(search.objective.above_base(times.chain, times.excess))
    norms = Norms(
        starts=tuple(PowerNorm(p * multiple) for multiple in (1, 0.5, 2)),
        swaps=tuple(PowerNorm(p * multiple) for multiple in (2, 6, 25, 125)),
        refill=PowerNorm(2 * p),
    )
    return LocalSearch(search, norms, WORK).edits()
