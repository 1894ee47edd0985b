"""The best edit for a norm of the hitting times, also in place of one that is made."""

from __future__ import annotations

import numpy as np

from hitshort.arrays import Floats, Mask, largest_unequal
from hitshort.engine.norms import Norm
from hitshort.engine.times import HittingTimes
from hitshort.engine.updates import Correction
from hitshort.model.objective import Objective
from hitshort.tolerances import TIE


class Lookahead:
    """The hitting times as they are or, on paper only, with the edit `without` undone once."""

    def __init__(self, times: HittingTimes, objective: Objective, without: int | None = None) -> None:
        self._times, self._objective = times, objective
        self._excess, self._entries = times.excess, times.gains.entries
        self._undoing: Correction | None = None
        if without is not None:
            update = times.change(without, -1)
            column = times.column(update.i).copy()
            self._undoing = Correction(update, column, times.column(update.j, transpose=True).copy())
            self._excess = self._undoing.excess(self._excess)
            self._entries = self._undoing.entries(self._entries, times.updates)

    def best(self, norm: Norm, allowed: Mask, tries: int) -> tuple[int, float]:
        """The best of at most `tries` edits, and the norm after it.

        The norm is convex, so its linearised gain is an upper bound, and orders the candidates.
        """
        times = self._times
        values = self._objective.above_base(times.chain, self._excess)
        now = norm.value(values)
        adjoint = times.system.solve(times.chain.padded(norm.gradient(values)), transpose=True, roughly=True)
        if self._undoing:
            adjoint = self._undoing.adjoint(adjoint)
        falls = times.updates.falls(adjoint, self._excess, self._entries, times.counts)
        bounds = np.where(allowed, np.maximum(falls, 0), -1)
        ranked = largest_unequal(bounds, min(int(allowed.sum()), 200 * tries))
        winner, lowest = -1, np.inf
        for place, number in enumerate(ranked[:tries].tolist()):
            if now - bounds[number] >= lowest:
                break
            times.solve_together(times.updates.tails[ranked[place:tries]].tolist())
            if (after := norm.value(self._after(number))) < lowest * (1 - TIE):
                winner, lowest = number, after
        return winner, lowest

    def _after(self, number: int) -> Floats:
        update = self._times.change(number, 1)
        column = self._times.column(update.i)
        if self._undoing:
            column = self._undoing.solution(column)
        return self._objective.above_base(self._times.chain, Correction(update, column).excess(self._excess))
