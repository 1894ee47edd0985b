"""Greedy+, the paper's Algorithm 2: greedy on sampled estimates. One batch of walks rates every candidate."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from hitshort.arrays import Floats
from hitshort.errors import OptionError
from hitshort.methods.search import Search
from hitshort.model.edit import Edit
from hitshort.model.options import ESTIMATE_PARAMETERS
from hitshort.sampling.estimator import Budget, Estimator
from hitshort.sampling.walks import Walker, open_walker

WALK_STEPS, STEPS_PER_NODE, WALKS = 3_000_000, 50, 2_000  # the default effort meets all three
LONGEST_WALK = 1_000  # in mean lengths
ADVICE = "Use the exact engine, --method greedy"


def choose(search: Search) -> Iterator[Edit]:
    problem, tuning = search.problem, search.tuning
    by_precision = any(getattr(tuning, name) is not None for name in ESTIMATE_PARAMETERS if name != "max_steps")
    if by_precision and tuning.walk_steps:
        raise OptionError("--walk-steps fixes the effort, so it does not go with --epsilon or a schedule's options")
    with open_walker(problem.chain, problem.updates, search.solving) as walker:
        budget = Budget(walker, search.counts, tuning.max_steps, ADVICE)
        rounds = search.budget if search.target is None else 1  # the budget of steps is checked again as it goes
        for savings in (_to_precision if by_precision else _at_fixed_effort)(search, walker, budget, rounds):
            search.parameters.update(walks=walker.walks, steps=walker.steps)
            yield search.problem.edit(int(np.where(search.allowed_nodes(), savings, -np.inf).argmax()))


def _to_precision(search: Search, walker: Walker, budget: Budget, rounds: int) -> Iterator[Floats]:
    estimator = Estimator(walker, budget, search.tuning, search.problem.size, rounds, search.budget)
    search.parameters.update(estimator.parameters())
    if reason := estimator.voided_by():
        search.notes.add(f"no guarantee holds: {reason}")
    while True:
        yield estimator.estimate(search.counts).tally.savings


def _at_fixed_effort(search: Search, walker: Walker, budget: Budget, rounds: int) -> Iterator[Floats]:
    length = budget.walk_length
    steps = search.parameter("walk_steps", max(WALK_STEPS, STEPS_PER_NODE * search.problem.red, int(WALKS * length)))
    search.parameters["guaranteed"] = False
    search.notes.add(f"greedy-plus sampled about {steps:,} steps a round; a fixed effort carries no guarantee")
    budget.check(steps * rounds)
    while True:
        budget.check(walker.steps)
        tally = walker.run(search.counts, math.ceil(steps / length), math.ceil(LONGEST_WALK * length), length, True)
        length = tally.mean
        yield tally.savings
