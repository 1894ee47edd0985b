"""The screened bound, for a symmetric L. A leak μ makes the gains local, so that they nearly add.

Take b >= 0, μ > 0 and any v with y = b + μv >= 0. Put N = (L + μ)^-1 and z = Ny. Then for any k shortcuts x,

    b'(L + x)^-1 b  >=  y'z - v'μv - the k largest of z[r]² (t[r,j+1] - t[r,j]),    t[r,j] = js / (1 + js N[r,r]).

`docs/methods.md` has the proof. Here y and v are worked out from z, so the bound needs no solve to be accurate.
The right side is concave in v, which L-BFGS improves; between its runs μ takes a multiplicative step.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress

import numpy as np
from scipy.sparse.csgraph import connected_components

from hitshort.arrays import Floats, Ints
from hitshort.bounds.task import Task
from hitshort.engine.updates import coefficient, further_fall

ROUNDS = (4, 30)  # the fewest and the most; between them, as many as WORK allows
WORK = 1.2e10
EVALUATIONS, PROBES = 20, 12  # in a round: of the bound and its gradient, and random solves for the gradient in μ
FIRST_LEAK = 8  # walks end through it this many times as fast as through the answer's shortcuts
FIRST_TEMPERATURE, COOLING = 0.05, 0.8
NEAR_STEPS = 5_000  # that the smooth sum looks at, beyond 2k
DEAD_END_WEIGHT = 1e14  # relative to its loop: a shortcut this heavy does what moving the loop does
ROUNDING, STALLED = 1e-10, 0.02  # it has stalled once three rounds close less of the gap than this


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
    values = rounds(task, excess)
    total, recent = task.affordable(WORK / (2 * EVALUATIONS + PROBES), ROUNDS), list[float]()
    for done, value in enumerate(values, 1):
        task.proof.add(value)
        recent.append(max([value, *recent[-1:]]))
        rise = recent[-1] - recent[-4] if done > 3 else np.inf  # in three rounds
        has_stalled = rise < STALLED * (task.answer - recent[-1])
        is_left_behind = done > 3 and recent[-1] + rise * (total - done) / 3 < task.proof.value
        if has_stalled or is_left_behind or task.gap < 1e-3 or not task.goes_on(done, total):
            return


def _on_mean(task: Task, excess: Floats) -> Iterator[float]:
    """With a = Ac and b± = (tp ± a/t) / 2, p'Ma = b+'M b+ - b-'M b-, and shortcuts only shrink the last term."""
    system, shares = task.system, task.chain.start_shares
    untouched = task.move_to(task.updates.counts())
    onward, component = system.chain.onward_cost, connected_components(system.chain.adjacency, directed=False)[1]
    # M joins no two components, so each has its own t: the one that makes its part of the last term least.
    of_onward, of_shares = (
        np.bincount(component, each) for each in (onward * untouched, shares * system.solve(shares))
    )
    matters = np.minimum(np.bincount(component, onward), np.bincount(component, shares)) > 0  # else p'Ma is 0 there
    matters &= (of_onward > 0) & (of_shares > 0)
    t = np.divide(of_onward, of_shares, out=np.ones(len(matters)), where=matters)[component] ** 0.25
    plus, minus = (matters[component] * (t * shares + sign * onward / t) / 2 for sign in (1, -1))
    solved = system.solve(minus)
    residual = np.abs(system.residual(solved, minus))
    # b'Mb = b'x + x'r + r'Mr for any x with residual r, and the steps of a walk bound the last term.
    solved_error = 2 * (residual / system.degree).max() * system.most_steps(untouched)
    charge = minus @ solved + residual @ (np.abs(solved) + solved_error)
    energy = _Energy(task, plus, excess)
    while True:
        yield task.base + energy.improve() - charge * (1 + ROUNDING)


def _on_maximum(task: Task, excess: Floats) -> Iterator[float]:
    """With a = Ac, max u is at least the top eigenvalue of M diag(a) on the red nodes, so b'Mb / sum(b² / a)."""
    onward = task.chain.padded(task.chain.onward_cost[: task.updates.starts])
    if not (onward * excess).max() > 0:
        return
    energy = _Energy(task, onward * excess, excess)
    while True:
        b = energy.b
        yield task.base + energy.improve() / (b[onward > 0] ** 2 @ (1 / onward[onward > 0]))
        wanted = onward * np.maximum(energy.gradient_in_b, 0)
        if wanted.any():
            energy.b = (b + wanted * (b.sum() / wanted.sum())) / 2


class _OutOfTime(Exception):
    pass


class _Energy:
    """Lower bounds on b'(L + x)^-1 b. It starts from the answer, where `excess` is u."""

    def __init__(self, task: Task, b: Floats, excess: Floats) -> None:
        self._task, self._system, self.b = task, task.system, b
        updates, starts = task.updates, task.updates.starts
        task.move_to(task.updates.counts(task.chosen))
        self._v, inner = task.system.solve(b), task.system.chain.inner
        self._leak = FIRST_LEAK * task.system.degree * (inner * task.chain.cost).sum() / (inner @ excess)
        self._least_leak = 1e-4 * self._leak
        self._fixed = task.system.chain.padded(updates.added_leak(task.given))
        self._weights = np.where(updates.is_move, DEAD_END_WEIGHT, 1)[:starts] * updates.weights[:starts]
        self._temperature, self._rng = FIRST_TEMPERATURE, np.random.default_rng(0)

    def improve(self) -> float:
        """One round. The best bound that it met."""
        from scipy.optimize import minimize

        task, root = self._task, np.sqrt(self._leak)
        self._system.refactor(self._fixed + self._leak, task.updates.moved_arcs(task.given))
        self._diagonal = self._system.inverse_entries(task.updates)
        self._best, self._best_smooth, self._heat = 0.0, -np.inf, 0.0
        scale = float(np.linalg.norm(root * self._v))

        def loss(scaled: Floats) -> tuple[float, Floats]:
            value, gradient = self._evaluate(scale * scaled / root)
            if not task.wants_more():
                raise _OutOfTime
            return -100 * value / scale**2, -100 * gradient / (root * scale)

        with suppress(_OutOfTime):
            options = {"maxfun": EVALUATIONS, "maxcor": 6, "ftol": 1e-12, "gtol": 0}
            minimize(loss, root * self._v / scale, jac=True, method="L-BFGS-B", options=options)
            self._tune_leak()
        self._temperature *= COOLING
        return self._best

    def _falls(self, nodes: Ints, j: Ints) -> Floats:
        """t[r,j+1] - t[r,j]."""
        return further_fall(self._weights[nodes], self._diagonal[nodes], j)

    def _evaluate(self, v: Floats) -> tuple[float, Floats]:
        """A smooth version of the bound, and its gradient in v."""
        task, system, starts = self._task, self._system, self._task.updates.starts
        v = np.maximum(v, 1e-6 * self._v.max())
        z = system.solve(self.b + self._leak * v)
        rhs = -system.residual(z, np.zeros(len(z)))
        base = rhs @ z - ((rhs - self.b) ** 2 / self._leak).sum() - ROUNDING * (system.degree @ z**2)
        first = z[:starts] ** 2 * coefficient(self._weights, self._diagonal)
        keys, falls = task.largest_steps(
            first, lambda nodes, j: z[nodes] ** 2 * self._falls(nodes, j), 2 * task.k + NEAR_STEPS
        )
        if rhs.min() >= 0:
            self._best = max(self._best, base - falls[: task.k].sum() * (1 + ROUNDING))
        self._heat = self._heat or self._temperature * falls[: task.k].mean() or 1.0
        total, y = _smooth_sum(falls, task.k, self._heat)
        nodes, j = np.divmod(keys, task.k + 1)
        response = system.solve(np.bincount(nodes, y * self._falls(nodes, j), len(z)) * z)
        if base - total > self._best_smooth:
            self._best_smooth, self._point = base - total, (v, z, response, nodes, j, y)
        return base - total, 2 * self._leak * (z - v - response)

    def _tune_leak(self) -> None:
        """The gradient in μ[q] is a gain, less the sum of N[q,r]² over the steps, which random probes estimate."""
        self._v, z, response, nodes, j, y = self._point
        self.gradient_in_b = z - response
        s, n = self._weights[nodes], self._diagonal[nodes]
        squares = coefficient((j + 1) * s, n) ** 2 - coefficient(j * s, n) ** 2
        spread = np.sqrt(np.bincount(nodes, y * np.maximum(squares, 0), len(z))) * z
        probes = (self._system.solve(spread * self._rng.choice([-1.0, 1.0], len(z))) ** 2 for _ in range(PROBES))
        step = np.abs(response) / np.sqrt(sum(probes) / PROBES + 1e-300)
        self._leak = np.maximum(self._leak * step.clip(0.5, 2), self._least_leak)


def _smooth_sum(values: Floats, k: int, heat: float) -> tuple[float, Floats]:
    """Of the k largest of these sorted values, and its gradient."""
    from scipy.optimize import brentq
    from scipy.special import expit, log_expit

    if len(values) <= k:
        return float(values.sum()), np.ones(len(values))
    scaled = (values - values[k - 1]) / heat
    level = brentq(lambda level: expit(scaled - level).sum() - k, scaled[k] - 50, 50, xtol=1e-9)
    return k * (values[k - 1] + heat * level) - heat * log_expit(level - scaled).sum(), expit(scaled - level)
