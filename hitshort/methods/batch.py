"""Many edits a round, for budgets of thousands. A round costs about two solves, whatever its size.

It takes the largest gains, several at a node but none at close neighbours. Then it compares the real fall in g with
the predicted one. A round that falls short is thrown away, as its edits get in each other's way; one that does not
lets the next be larger. Where rounds do not pay, this is exact greedy.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from hitshort.arrays import Floats, Ints, Mask, entry_rows, ramp
from hitshort.engine.selection import best_edit
from hitshort.engine.times import HittingTimes
from hitshort.engine.updates import further_fall, largest_steps
from hitshort.linalg.reachability import induced
from hitshort.methods.search import Search
from hitshort.model.edit import Edit

FIRST_SHARE, MOST_SHARE = 0.03, 0.16  # of p'u, that a round may be predicted to take
GOOD, ACCEPTED = 0.997, 0.99  # the real fall over the predicted one
COUPLING = 0.01  # neighbours are close if s A[i,j] / (d[i] d[j]) is above this


def choose(search: Search) -> Iterator[Edit]:
    share, pause, waiting, before_greedy = FIRST_SHARE, 1, 0, 0.0
    while not search.meets_target((times := search.solve()).g):
        before = times.g
        reducible = before - times.chain.mean_start_cost
        allowed, least = search.allowed(), times.system.engine.restart_cost  # a smaller round does not pay
        left, last_gain = search.budget - len(search.chosen), max(before_greedy - before, 0)
        # Towards a target, rounds stop a little short, so that the last edits are greedy's.
        wanted = min(share * reducible, 0.95 * (before - (search.target or 0)))
        if waiting <= 0 and left >= least and least * last_gain <= wanted:
            numbers, predicted = _round(search, times, allowed, left, wanted)
            waiting = least // 2
            if len(numbers) >= least:
                efficiency = _try_round(times, numbers, predicted)
                if efficiency >= ACCEPTED:
                    share, pause, waiting = min(share * (2 if efficiency >= GOOD else 1), MOST_SHARE), 1, 0
                    before_greedy = 0.0
                    yield from map(search.problem.edit, numbers.tolist())
                    continue
                share, pause = predicted / reducible / 2, 2 * pause
                waiting = least * pause
        waiting -= 1
        yield search.problem.edit(best_edit(times, allowed))
        before_greedy, share = before, max(share, min(1.01 * share, FIRST_SHARE))


def _try_round(times: HittingTimes, numbers: Ints, predicted: float) -> float:
    """The real fall in g over the predicted one. The edits stay if that is good enough."""
    before = times.g
    with times.trial() as trial:
        times.reset(times.counts + times.updates.counts(numbers))
        # Edits also get in each other's way by shortening every walk, which no choice avoids.
        efficiency = (before - times.g) * (1 + predicted / (before - times.chain.mean_start_cost)) / predicted
        if efficiency >= ACCEPTED:
            trial.keep()
    return efficiency


def _round(search: Search, times: HittingTimes, allowed: Mask, most: int, wanted: float) -> tuple[Ints, float]:
    """The numbers of its edits, best first, and the sum of their gains, which is at most `wanted`."""
    updates, gains = times.updates, times.gains
    first = gains.bounds(times.excess, times.counts)
    if not wanted > 0 or not first[allowed].max() > 0:
        return np.empty(0, np.int64), 0.0
    taken = np.bincount(updates.tails[np.array(search.chosen, np.int64)], minlength=updates.starts)
    node_room = search.room.by_node - taken
    if search.problem.quality:  # a move changes which others are allowed at its node
        node_room = np.minimum(node_room, 1)
    room = np.where(updates.is_move, 1, updates.at_tails(node_room)) * (allowed & (first > 0))

    def fall(numbers: Ints, j: Ints) -> Floats:
        s, m = updates.weights[numbers], gains.entries[numbers]
        return first[numbers] * further_fall(s, m, j) / further_fall(s, m, 0)

    size = min(2 * most, 100 + int(min(4 * wanted / first[allowed].max(), most)))
    numbers, _, falls = largest_steps(first, fall, size, np.minimum(room, most))
    while falls.sum() < 1.5 * wanted and len(numbers) == size < 2 * most:  # spares, for those that are dropped below
        numbers, _, falls = largest_steps(first, fall, size := min(4 * size, 2 * most), np.minimum(room, most))
    nodes = updates.tails[numbers]
    earlier = np.empty(len(nodes), np.int64)
    earlier[np.argsort(nodes, kind="stable")] = ramp(np.unique(nodes, return_counts=True)[1])
    kept = (earlier < node_room[nodes]) & ~_is_near_a_better(times, nodes, updates.weights[numbers])
    numbers, totals = numbers[kept][:most], np.cumsum(falls[kept][:most])
    count = int(totals.searchsorted(wanted, "right"))
    return numbers[:count], float(totals[count - 1]) if count else 0.0


def _is_near_a_better(times: HittingTimes, nodes: Ints, weights: Floats) -> Mask:
    distinct, first, places = np.unique(nodes, return_index=True, return_inverse=True)
    among, degree = induced(times.system.chain.adjacency, distinct), times.system.degree[distinct]
    tails, heads = entry_rows(among), among.indices
    is_close = weights[first[tails]] * among.data > COUPLING * degree[tails] * degree[heads]
    is_near = np.zeros(len(distinct), bool)
    is_near[np.where(first[tails] > first[heads], tails, heads)[is_close]] = True
    return is_near[places]
