"""The best shortcut for a p-norm of the hitting times, also in place of one that is there."""

from __future__ import annotations

import numpy as np

from hitshort.engine.arrays import Floats, Mask, largest_unequal
from hitshort.engine.norms import norm, norm_gradient
from hitshort.engine.times import TIE, HittingTimes


class Outlook:
    """The hitting times as they are or, on paper only, without one shortcut at `without`."""

    def __init__(self, times: HittingTimes, without: int | None = None) -> None:
        self._times, self._without, self._starts = times, without, times.starts
        self.excess, self._diagonal = times.excess[: self._starts], times.diagonal
        if without is not None:
            column = times.column(without)[: self._starts]
            self._lifted = column / max(1 / times.weight - column[without], TIE * column[without])
            self._row = times.column(without, transpose=True)[: self._starts].copy()
            self.excess = self.excess + self._lifted * self.excess[without]
            self._diagonal = self._diagonal + self._lifted * self._row

    def best(self, power: float, allowed: Mask, tries: int) -> tuple[int, float]:
        """The best of at most `tries` nodes, and the norm after it.

        The norm is convex, so its linearised gain is an upper bound, and orders the candidates.
        """
        system, now = self._times.system, norm(self.excess, power)
        gradient = norm_gradient(self.excess, power)
        pull = system.solve(system.chain.padded(gradient), transpose=True)[: self._starts]
        if self._without is not None:
            pull += self._row * (self._lifted @ gradient)
        bounds = np.where(allowed, np.maximum(pull * self.excess, 0) / (1 / self._times.weight + self._diagonal), -1)
        ranked = largest_unequal(bounds, min(int(allowed.sum()), 200 * tries))
        winner, lowest = -1, np.inf
        for node in ranked[:tries].tolist():
            if now - bounds[node] >= lowest:
                break
            if (after := norm(self._after(node), power)) < lowest * (1 - TIE):
                winner, lowest = node, after
        return winner, lowest

    def _after(self, node: int) -> Floats:
        column = self._times.column(node)[: self._starts]
        if self._without is not None:
            column = column + self._lifted * column[self._without]
        return self.excess - column * (self.excess[node] / (1 / self._times.weight + column[node]))
