"""The edits of one round of `batch`: lazy greedy (Minoux) on a forecast. Only the edit on top is rated."""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hitshort.arrays import Floats, largest
from hitshort.engine.forecast import Forecast
from hitshort.engine.times import HittingTimes
from hitshort.engine.updates import coefficient
from hitshort.linalg.effort import Activity
from hitshort.methods.search import Search

NEARLY = 0.97  # an edit with this share of the best bound is made. Their order hardly matters, and ratings are dear.
LAST_EDITS = 0.2  # of a round's fall: so much more is taken if that ends the run
FIRST_CHUNK = 4_096


class Round(NamedTuple):
    numbers: list[int]
    fall: float  # in g, by the forecast
    next_gain: float
    drops: dict[int, float]  # of the edits that were rated, which spares the next round most of the losers


def plan_round(search: Search, times: HittingTimes, most_fall: float, known_drops: dict[int, float]) -> Round:
    updates, left = times.updates, search.budget - len(search.chosen)
    adjoint, drops = _first_terms(times)
    known = np.array(list(known_drops), np.int64)
    drops[known] = np.minimum(drops[known], list(known_drops.values()))
    queue = _Queue(np.where(search.allowed(), updates.at_tails(adjoint) * drops, 0))
    forecast, made_at = Forecast(times, adjoint, drops), defaultdict(list)
    for number in search.chosen:
        made_at[int(updates.tails[number])].append(number)

    numbers, gain = list[int](), 0.0
    while queue and len(numbers) < left:
        number = queue.pop()
        earlier, needed = made_at[int(updates.tails[number])], NEARLY * queue.top()
        if not search.room.admits(number, earlier):
            continue
        times.system.effort.report(Activity.PLANNING, len(numbers))
        rating = forecast.rate(number) if forecast.priority(number) > needed else None
        if rating and forecast.priority(number) > needed:
            gain = forecast.gain(number)
            ends_the_run = search.target is None and (left - len(numbers)) * gain <= LAST_EDITS * most_fall
            if forecast.fall + gain > most_fall and not ends_the_run:
                break
            forecast.make(rating)
            numbers.append(number)
            earlier.append(number)
            if updates.is_move[number]:  # nor does a dead end gain from a second shortcut
                continue
        queue.push(number, forecast.priority(number))
    return Round(numbers, forecast.fall, gain, forecast.rated_drops)


def _first_terms(times: HittingTimes) -> tuple[Floats, Floats]:
    """w, and bounds on the drops. Where solves are iterative, a rough w will do."""
    system, updates = times.system, times.updates
    if system.engine.is_exact:
        adjoint, entries = times.gains.adjoint.copy(), times.gains.entries
    else:
        adjoint = system.solve(system.chain.start_shares, transpose=True, roughly=True)
        entries = system.inverse_entries(updates)
    return adjoint, coefficient(updates.weights, entries) * updates.savings(times.excess, times.counts)


class _Queue:
    """The edits with a priority above 0, highest first. Of those never taken out, only the best is in the heap."""

    def __init__(self, priorities: Floats) -> None:
        self._heap: list[tuple[float, int]] = []
        self._priorities, self._untouched = priorities, _in_falling_order(priorities)
        self._admit_next()

    def __bool__(self) -> bool:
        return bool(self._heap)

    def top(self) -> float:
        return -self._heap[0][0] if self._heap else 0.0

    def push(self, number: int, priority: float) -> None:
        if priority > 0:
            heapq.heappush(self._heap, (-float(priority), number))

    def pop(self) -> int:
        _, number = heapq.heappop(self._heap)
        if number == self._best_untouched:
            self._admit_next()
        return number

    def _admit_next(self) -> None:
        self._best_untouched = next(self._untouched, None)
        if self._best_untouched is not None:
            self.push(self._best_untouched, self._priorities[self._best_untouched])


def _in_falling_order(values: Floats) -> Iterator[int]:
    """Their indices. Only as many are sorted as are asked for."""
    done, wanted = 0, FIRST_CHUNK
    while done < len(values):
        yield from largest(values, wanted)[done:].tolist()
        done, wanted = wanted, 4 * wanted
