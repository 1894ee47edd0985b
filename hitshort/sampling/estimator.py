"""How many walks an estimate takes: the schedules, their cost, and the interval that they give."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import count
from typing import Any

import numpy as np

from hitshort.arrays import Ints
from hitshort.errors import UnsuitableError
from hitshort.model.options import Tuning
from hitshort.sampling.truncation import Truncation
from hitshort.sampling.walks import Tally, Walker

DEFAULT_EPSILON, DEFAULT_DELTA, MAX_STEPS = 0.05, 0.05, 5e9
PILOT_WALKS, PILOT_STEPS = 128, 2**18
GROWTH = 1.4


@dataclass(frozen=True)
class Estimate:
    tally: Tally
    low: float
    high: float


class Budget:
    """Refuses a job whose predicted steps are too many. A short pilot gives the length of a walk."""

    def __init__(self, walker: Walker, counts: Ints, max_steps: float | None, advice: str) -> None:
        self.max_steps, self._advice = max_steps or MAX_STEPS, advice
        pilot = walker.run(counts, PILOT_WALKS, PILOT_STEPS, PILOT_STEPS / 16)
        # Lengths have a geometric tail, so steps per finished walk allows for those that were cut.
        self.walk_length = pilot.steps / max(1, pilot.walks - pilot.cut)
        self.second_moment = 2 * self.walk_length**2 if pilot.cut else pilot.squares / pilot.walks

    def check(self, steps: float) -> None:
        if steps > self.max_steps:
            raise UnsuitableError(
                f"sampling would take about {steps:.1e} steps (a walk takes about {self.walk_length:,.0f}), "
                f"past the budget of {self.max_steps:.1e}. {self._advice}, or raise --max-steps"
            )


class Estimator:
    """g within (1 ± ε), with chance 1 - δ; for Greedy+, g after each possible shortcut too."""

    def __init__(
        self,
        walker: Walker,
        budget: Budget,
        tuning: Tuning,
        node_count: int,
        rounds: int,
        most_rounds: int | None = None,
    ) -> None:
        """The cost is predicted for `rounds`. Greedy+ also gives `most_rounds`, over which δ is shared."""
        savings = most_rounds is not None
        self._node_count = node_count
        self._walker, self._budget, self._tuning, self._savings = walker, budget, tuning, savings
        self.epsilon, self.delta = tuning.epsilon or DEFAULT_EPSILON, tuning.delta or DEFAULT_DELTA
        self._hoeffding, chain = tuning.schedule == "hoeffding", walker.chain
        # Greedy+ needs every candidate's estimate to hold, in every round.
        self._risk = self.delta / (most_rounds or 1)
        if savings and not self._hoeffding:  # Hoeffding's count covers every node already
            self._risk /= chain.starts
        self._starts = np.arange(chain.starts)
        self._start_count = math.ceil((tuning.start_share or 1) * chain.starts)
        self._rng = np.random.default_rng([walker.seed, 0])
        self._mean = budget.walk_length
        if tuning.spectral_radius is None:  # λ is slow to find just where walks are long, so try a guess first
            self.length = Truncation(1 - 1 / (1 + self._mean), 1).length(self.epsilon / 2)
            budget.check(rounds * self._predicted_walks() * self._mean)
        self.truncation = Truncation.of(chain, tuning.spectral_radius)
        self.length = self.truncation.length(self.epsilon / 2)
        self._mean = min(self._mean, self.length + 1)
        budget.check(rounds * self._predicted_walks() * self._mean)

    def estimate(self, counts: Ints) -> Estimate:
        starts = self._starts
        if self._start_count < len(starts):
            starts = np.sort(self._rng.choice(starts, self._start_count, replace=False))
        result = self._by_hoeffding(counts, starts) if self._hoeffding else self._adaptively(counts, starts)
        self._mean = result.tally.mean
        return result

    def voided_by(self) -> str | None:
        """The setting, if any, under which the guarantee does not hold."""
        if self._tuning.spectral_radius is not None:
            return "--spectral-radius is assumed, not proven"
        return "--start-share leaves out red nodes" if self._start_count < len(self._starts) else None

    def parameters(self) -> dict[str, Any]:
        return {
            "epsilon": self.epsilon,
            "delta": self.delta,
            "schedule": "hoeffding" if self._hoeffding else "adaptive",
            "start_share": self._tuning.start_share or 1.0,
            "spectral_radius": self.truncation.radius,
            "walk_length": self.length + 1,
            "guaranteed": self.voided_by() is None,
        }

    def _predicted_walks(self) -> int:
        if self._hoeffding:
            per_node = (2 * self.length / self.epsilon) ** 2 * math.log(2 * self._node_count / self._risk)
            return math.ceil(per_node) * self._start_count
        second_moment = self._budget.second_moment * (self._mean / self._budget.walk_length) ** 2
        variance = second_moment if self._savings else max(0, second_moment - self._mean**2)
        logarithm, allowed = math.log(4 * 12 / self._risk), self.epsilon * self._mean
        return math.ceil(2 * variance * logarithm / allowed**2 + 14 * self.length * logarithm / (3 * allowed))

    def _by_hoeffding(self, counts: Ints, starts: Ints) -> Estimate:
        in_turn = starts if self._walker.chain.has_even_starts else None  # Hoeffding's bound needs only the total
        tally = self._walker.run(counts, self._predicted_walks(), self.length + 1, self._mean, self._savings, in_turn)
        return Estimate(tally, max(1, tally.mean / (1 + self.epsilon)), tally.mean / (1 - self.epsilon))

    def _adaptively(self, counts: Ints, starts: Ints) -> Estimate:
        """Maurer and Pontil's empirical Bernstein bound, with risk δ / (t (t + 1)) at the t-th look."""
        tally, wanted = Tally(), max(32, self._predicted_walks() // 2)
        in_turn = starts if len(starts) < len(self._starts) else None
        for look in count(1):
            more = wanted - tally.walks
            self._budget.check(self._walker.steps + more * self._mean)
            tally += self._walker.run(counts, more, self.length + 1, self._mean, self._savings, in_turn)
            walks, mean = tally.walks, tally.mean
            variance = max(0, tally.squares - walks * mean**2) / (walks - 1)
            if self._savings:
                # A walk less its saving lies between 1 and its length, so the second moment bounds
                # every candidate's variance; and the lowest mean needs the narrowest interval.
                variance, mean = tally.squares / (walks - 1), mean - tally.savings.max() / walks
            logarithm = math.log(4 * look * (look + 1) / self._risk)
            radius = math.sqrt(2 * variance * logarithm / walks) + 7 * self.length * logarithm / (3 * (walks - 1))
            low, high = max(1, mean - radius), mean + radius + self.epsilon / 2
            if (1 - self.epsilon) * high <= mean <= (1 + self.epsilon) * (mean - radius):
                break
            wanted = math.ceil(GROWTH * wanted)
        return Estimate(tally, low, high)
