"""The screened bound, for a symmetric L: g and f are written as energies, which `screened_energy` bounds."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np
from scipy.sparse.csgraph import connected_components

from hitshort.arrays import Floats
from hitshort.bounds.screened_energy import SOLVES_IN_A_ROUND, SUM_ROUNDING, Energy
from hitshort.bounds.task import Task

ROUNDS = (4, 30)  # the fewest and the most; between them, as many as WORK allows
WORK = 1.2e10
RECENT = 3  # rounds, by which the pace is judged
STALLED = 0.02  # of the gap, which the recent rounds must close
CLOSED_GAP = 1e-3


def prove_on_mean(task: Task) -> None:
    _prove(task, _on_mean)


def prove_on_maximum(task: Task) -> None:
    if task.proof.value <= task.answer_mean:  # it proves little more than the best g
        _prove(task, _on_maximum)


def _prove(task: Task, rounds: Callable[[Task, Floats], Iterator[float]]) -> None:
    if not task.chain.symmetric:
        return
    excess = task.move_to(task.updates.counts(task.chosen))
    if not task.is_reducible(excess):
        return
    total = task.affordable(WORK / SOLVES_IN_A_ROUND, ROUNDS)
    records: list[float] = []  # the best value after each round
    for done, value in enumerate(rounds(task, excess), 1):
        task.proof.add(value)
        records.append(max([value, *records[-1:]]))
        if _is_too_slow(task, records, total - done) or task.gap < CLOSED_GAP or not task.goes_on(done, total):
            return


def _is_too_slow(task: Task, records: list[float], rounds_left: int) -> bool:
    if len(records) <= RECENT:
        return False
    rise = records[-1] - records[-1 - RECENT]
    has_stalled = rise < STALLED * (task.answer - records[-1])
    stays_below_another_bound = records[-1] + rise * rounds_left / RECENT < task.proof.value
    return has_stalled or stays_below_another_bound


def _on_mean(task: Task, excess: Floats) -> Iterator[float]:
    """With a = Ac and b± = (tp ± a/t) / 2, p'Ma = b+'M b+ - b-'M b-, and shortcuts only shrink the last term."""
    untouched = task.move_to(task.updates.counts())
    plus, minus = _plus_and_minus(task, untouched)
    last_term = _energy_at_most(task, minus, untouched) * (1 + SUM_ROUNDING)
    energy = Energy(task, plus, excess)
    while True:
        yield task.base + energy.improve() - last_term


def _plus_and_minus(task: Task, untouched: Floats) -> tuple[Floats, Floats]:
    """b+ and b-. M joins no two components, so each has its own t: the one that makes its part of b-'M b- least."""
    a, p = task.chain.onward_cost, task.chain.start_shares
    component = connected_components(task.chain.adjacency, directed=False)[1]
    a_energies = np.bincount(component, a * untouched)
    p_energies = np.bincount(component, p * task.system.solve(p))
    has_both = np.minimum(np.bincount(component, a), np.bincount(component, p)) > 0  # else p'Ma is 0 there
    matters = has_both & (a_energies > 0) & (p_energies > 0)
    t = np.divide(a_energies, p_energies, out=np.ones(len(matters)), where=matters)[component] ** 0.25
    return matters[component] * (t * p + a / t) / 2, matters[component] * (t * p - a / t) / 2


def _energy_at_most(task: Task, b: Floats, untouched: Floats) -> float:
    """b'Mb = b'x + x'r + r'Mr for any x with residual r, and the steps of a walk bound the last term."""
    system = task.system
    x = system.solve(b)
    residual = np.abs(system.residual(x, b))
    x_error = 2 * (residual / system.degree).max() * system.most_steps(untouched)
    return b @ x + residual @ (np.abs(x) + x_error)


def _on_maximum(task: Task, excess: Floats) -> Iterator[float]:
    """With a = Ac, max u is at least the top eigenvalue of M diag(a) on the red nodes, so b'Mb / sum(b² / a)."""
    a = task.chain.padded(task.chain.onward_cost[: task.updates.starts])
    if not (a * excess).max() > 0:
        return
    energy = Energy(task, a * excess, excess)
    while True:
        b = energy.b
        norm = b[a > 0] ** 2 @ (1 / a[a > 0])
        yield task.base + energy.improve() / norm
        power_step = a * np.maximum(energy.gradient_in_b, 0)  # towards the top eigenvector
        if power_step.any():
            energy.b = (b + power_step * (b.sum() / power_step.sum())) / 2
