"""Mix cuts into a stronger one, and use the fact that shortcuts are whole.

A mean of cuts is a cut. And if a cut must come down by b to reach some goal, while no step brings more
than c, that takes m = ceil(b / c) whole steps. With r = b - (m - 1) c, the steps' coefficients capped at
r must add up to m r (mixed-integer rounding): a tenth of a shortcut no longer does the work of a whole
one. A linear program proposes the mix. It is then checked here, over all steps, so the proof does not
rest on the program's solver.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from hitshort.bounds.relaxation import Cut, Relaxation
from hitshort.engine.arrays import Floats, Ints

ROUNDS = 20
FIRST_RISE, LEAST_RISE = 0.02, 2e-3
MAX_COEFFICIENTS = 600_000
NEW_STEPS, NEAR = 8, 0.9  # times k join the program in a round, if they are that near to the best
FEW_STEPS = 4  # rounding gains little on a cut that needs more
ROUNDING = 1e-12


def combine(relaxation: Relaxation, cuts: list[Cut], keys: Ints, level: float, has_time: Callable[[], bool]) -> float:
    """Raise `level`, a proven lower bound on log(objective - 1), by proving ever higher goals out of reach."""
    cuts = [cut for cut in cuts if math.isfinite(cut.height)]
    heights = np.array([cut.height for cut in cuts])
    longest = np.array([relaxation.steepest(cut.gradient, 1)[1].max(initial=0) for cut in cuts])
    rise = FIRST_RISE
    for _ in range(ROUNDS):
        goal = level + rise
        open_cuts = np.flatnonzero((heights > goal) & (longest > 0))
        if not 0 < len(open_cuts) * len(keys) <= MAX_COEFFICIENTS or rise < LEAST_RISE or not has_time():
            break
        plain = np.array([cuts[at].gradient[relaxation.nodes(keys)] for at in open_cuts]) * relaxation.slopes(keys)
        sources, needs, descents = _rounded(heights[open_cuts] - goal, longest[open_cuts], plain)
        mix, hopeful = _best_mix(needs, descents, relaxation.k)
        if not hopeful:
            rise /= 2
            continue
        # Steps outside the program count at their full coefficients, which can only weaken the proof.
        gradient = sum(mix[row] * cuts[open_cuts[sources[row]]].gradient for row in np.flatnonzero(mix))
        others, offered = relaxation.steepest(np.asarray(gradient), len(keys) + NEW_STEPS * relaxation.k)
        is_new = ~np.isin(others, keys)
        best_steps = np.sort(np.concatenate([mix @ descents, offered[is_new]]))[-relaxation.k :]
        if mix @ needs > best_steps.sum() + ROUNDING:
            level = goal
        else:
            keys = np.concatenate(
                [keys, others[is_new & (offered >= best_steps[0] * NEAR)][: NEW_STEPS * relaxation.k]]
            )
    return level


def _rounded(needs: Floats, longest: Floats, descents: Floats) -> tuple[Ints, Floats, Floats]:
    """Rows `descents y >= need`, and the cut that each came from. Rounding implies the plain row only if m = 1."""
    steps = np.ceil(needs / longest)
    rest = np.maximum(needs - (steps - 1) * longest, 0)
    few, several = np.flatnonzero(steps <= FEW_STEPS), np.flatnonzero(steps > 1)
    capped = np.minimum(descents[few], rest[few, None])
    return (
        np.append(few, several),
        np.append((steps * rest)[few], needs[several]),
        np.vstack([capped, descents[several]]),
    )


def _best_mix(needs: Floats, descents: Floats, k: int) -> tuple[Floats, bool]:
    """The mix of rows that k of these steps miss by most, from the duals, and whether they miss it at all."""
    from scipy.optimize import linprog

    count, steps = descents.shape
    rows = np.block([[-descents, -np.ones((count, 1))], [np.ones((1, steps)), np.zeros((1, 1))]])
    cost, ranges = np.append(np.zeros(steps), 1), [(0, 1)] * steps + [(None, None)]
    answer = linprog(cost, rows, np.append(-needs, k), bounds=ranges, options={"presolve": False})
    if not answer.success:
        return np.zeros(count), False
    return np.maximum(-answer.ineqlin.marginals[:-1], 0), answer.fun > 1e-7
