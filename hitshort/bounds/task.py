"""What a bound is given."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hitshort.engine.arrays import Floats, Ints, largest, ramp
from hitshort.engine.system import System
from hitshort.engine.updates import Updates
from hitshort.model.objective import Objective
from hitshort.model.options import Progress
from hitshort.model.time_limit import TimeLimit


@dataclass(frozen=True, kw_only=True)
class Task:
    """Bound the objective after any k more edits.

    An edit may be made several times. Its j-th time, from 0, is a *step*, with the key number * (k + 1) + j.
    """

    system: System  # a bound may leave it in any state
    updates: Updates
    objective: Objective
    given: Ints  # counts of the edits that stay
    room: Ints  # how many more times each edit may be made
    node_room: Ints  # and how many edits each start node may take
    chosen: Ints  # the numbers of the answer's k edits, in order; they only guide the search
    answer: float
    limit: TimeLimit
    progress: Progress

    @property
    def k(self) -> int:
        return len(self.chosen)

    @cached_property
    def only_adds(self) -> bool:
        """Whether every edit on offer adds to a degree, which a move, or a shortcut at a dead end, does not."""
        return not (self.updates.is_move & (self.room > 0)).any()

    def counts(self, numbers: Ints) -> Ints:
        return np.bincount(numbers, minlength=len(self.updates))

    def move_to(self, counts: Ints) -> Floats:
        """Put the system at the given edits and these, and return u."""
        counts = self.given + counts
        self.system.refactor(self.updates.added_leak(counts), self.updates.moved_arcs(counts))
        return self.system.excess()

    def keys(self, numbers: Ints, counts: Ints) -> Ints:
        """The first `counts` steps of each edit."""
        return np.repeat(numbers, counts) * (self.k + 1) + ramp(counts)

    def numbers(self, keys: Ints) -> Ints:
        return keys // (self.k + 1)

    def largest_steps(
        self, first: Floats, worth: Callable[[Ints, Ints], Floats], count: int, room: Ints | None = None
    ) -> tuple[Ints, Floats]:
        """The keys of the `count` best steps, and their `worth(numbers, j)`, which is `first` at 0 and falls with j."""
        room = self.room if room is None else room
        numbers = largest(np.where(room > 0, first, -1), count)
        numbers = numbers[room[numbers] > 0]
        depth, most = np.ones(len(numbers), np.int64), np.minimum(room[numbers], self.k)
        while True:
            keys = self.keys(numbers, depth)
            values = worth(*np.divmod(keys, self.k + 1))
            best = largest(values, count)
            is_taken = np.zeros(len(keys), bool)
            is_taken[best] = True
            deeper = is_taken[np.cumsum(depth) - 1] & (depth < most)
            if not deeper.any():
                return keys[best], values[best]
            depth[deeper] = np.minimum(2 * depth, most)[deeper]
