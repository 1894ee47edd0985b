"""Choose the blue end of each shortcut. It cannot change g or f, so it is free to serve something else."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from hitshort.arrays import Mask, distinct, neighbours, renumbering, row_values
from hitshort.engine.chain import Chain
from hitshort.engine.selection import best_edit
from hitshort.engine.system import System
from hitshort.engine.times import HittingTimes
from hitshort.engine.updates import Updates
from hitshort.errors import OptionError
from hitshort.linalg.reachability import can_reach, induced
from hitshort.model.options import Solving
from hitshort.model.problem import Problem


class Spread:
    """The blue node with the fewest shortcuts so far. The other rules narrow the choice first."""

    def __init__(self, problem: Problem, solving: Solving) -> None:
        self._problem = problem
        self.left_out = 0  # blue nodes that the report does not cover
        self._uses = np.zeros(problem.blue, np.int32)
        self._unused = 0  # every blue node before this one has a shortcut
        self._linked: dict[int, list[int]] = defaultdict(list)

    def pick(self, red: int) -> int:
        if type(self) is Spread and self._problem.allowed_pairs is None and (blue := self._first_unused(red)):
            return blue
        free = self._problem.possible_ends(red)
        free[self._linked[red]] = False
        if (offers := self._problem.offers) is not None:  # only the best-scored, among which the rule decides
            ends, scores = neighbours(offers, red) - self._problem.first_blue, row_values(offers, red)
            free[ends[scores < scores[free[ends]].max()]] = False
        uses = np.where(self._preferred(red, free), self._uses, np.iinfo(np.int32).max)
        return self._problem.first_blue + int(uses.argmin())

    def is_free(self, red: int, blue: int) -> bool:
        """Whether this pair may be linked, and is not yet."""
        problem = self._problem
        is_candidate = problem.allowed_pairs is None or blue in neighbours(problem.allowed_pairs, red)
        is_linked = blue in neighbours(problem.graph, red) or blue - problem.first_blue in self._linked[red]
        return problem.first_blue <= blue < problem.size and is_candidate and not is_linked

    def record(self, red: int, blue: int) -> None:
        self._uses[blue - self._problem.first_blue] += 1
        self._linked[red].append(blue - self._problem.first_blue)

    def _first_unused(self, red: int) -> int | None:
        """The same choice without a pass over all the blue nodes, for as long as some have no shortcut."""
        problem = self._problem
        while self._unused < problem.blue and self._uses[self._unused]:
            self._unused += 1
        linked = neighbours(problem.graph, red)
        for place in range(self._unused, min(self._unused + 64, problem.blue)):
            if not self._uses[place] and problem.first_blue + place not in linked:
                return problem.first_blue + place
        return None

    def report(self) -> dict[str, float] | None:
        return None

    def _preferred(self, red: int, free: Mask) -> Mask:
        return free


class Uniform(Spread):
    def __init__(self, problem: Problem, solving: Solving) -> None:
        super().__init__(problem, solving)
        self._rng = np.random.default_rng([solving.seed, 1])

    def _preferred(self, red: int, free: Mask) -> Mask:
        return np.arange(len(free)) == self._rng.choice(np.flatnonzero(free))


class Nearest(Spread):
    """The fewest hops away in the untouched graph."""

    def _preferred(self, red: int, free: Mask) -> Mask:
        problem, frontier = self._problem, np.array([red])
        seen = np.zeros(problem.size, bool)
        while len(frontier):
            seen[frontier] = True
            blues = frontier[frontier >= problem.first_blue] - problem.first_blue
            if free[blues].any():
                return free & seen[problem.first_blue :]
            reached = problem.graph[frontier].indices
            frontier = distinct(reached[~seen[reached]])
        return free


class Reverse(Spread):
    """Greedy on the mean hitting time from blue to red. Blue nodes that cannot reach red come last."""

    def __init__(self, problem: Problem, solving: Solving) -> None:
        if problem.directed:
            raise OptionError(
                "--blue-end reverse needs undirected shortcuts: an arc from red to blue helps no walk from blue"
            )
        super().__init__(problem, solving)
        nodes = np.arange(problem.size)
        reaches = can_reach(problem.graph, nodes < problem.red, directed=False) | (problem.stop is not None)
        self._starts = np.flatnonzero(reaches[problem.first_blue :])
        self.left_out = problem.blue - len(self._starts)
        neutral = nodes[problem.red : problem.first_blue]
        order = np.concatenate([self._starts + problem.first_blue, neutral[reaches[neutral]], nodes[: problem.red]])
        chain = Chain.absorbed_after(
            induced(problem.graph, order), len(order) - problem.red, len(self._starts), True, problem.stop
        )
        self._place = renumbering(self._starts, problem.blue)
        self._times = HittingTimes(
            System(chain, solving.engine, solving.effort(problem.typical_solves)),
            Updates.of(chain, problem.shortcut_weight),
        )
        self._before = self._times.g, self._times.f

    def record(self, red: int, blue: int) -> None:
        super().record(red, blue)
        if (place := int(self._place[blue - self._problem.first_blue])) >= 0:
            self._times.add(place)

    def report(self) -> dict[str, float]:
        return {"g_before": self._before[0], "f_before": self._before[1], "g": self._times.g, "f": self._times.f}

    def _preferred(self, red: int, free: Mask) -> Mask:
        allowed = free[self._starts]
        return self._place == best_edit(self._times, allowed) if allowed.any() else free


RULES = {"spread": Spread, "random": Uniform, "nearest": Nearest, "reverse": Reverse}
