"""What each possible edit would take off g, kept current as edits are made."""

from __future__ import annotations

import numpy as np

from hitshort.arrays import Floats, Ints
from hitshort.engine.system import System
from hitshort.engine.updates import Correction, Updates

MARGIN = 1e-9  # keeps a solve's error from pushing a lower bound above the truth


class Gains:
    """w for g, and each edit's M[j,i]: exact where `is_exact`, else a lower bound."""

    def __init__(self, system: System, updates: Updates) -> None:
        self._system, self._updates, self._starts = system, updates, updates.starts
        self.adjoint = system.solve(system.chain.padded(np.ones(self._starts)), transpose=True)
        self.entries = system.inverse_entries(updates)
        self.is_exact = np.full(len(updates), system.engine.is_exact)
        self._peaks = [value.copy() for value in self._watched()]

    def bounds(self, excess: Floats, counts: Ints) -> Floats:
        """Exact where `is_exact`, else no less than the gain."""
        return self._updates.falls(self.adjoint, excess, self.entries, counts) / self._starts

    def learn(self, node: int, column: Floats) -> None:
        """M e_node makes every edit at `node` exact."""
        if self._system.chain.symmetric:
            # Walks from q back to q either avoid `node` or pass through it.
            through = column[: self._starts] ** 2 / column[node]
            bound = np.maximum(self.entries, (1 / self._system.degree[: self._starts] + through) * (1 - MARGIN))
            self.entries = np.where(self.is_exact, self.entries, bound)
        self._take_exact(node, column)
        self.mark_peaks()

    def correct(self, correction: Correction) -> None:
        self._take_exact(correction.update.i, correction.column)
        self.adjoint = correction.adjoint(self.adjoint)
        self.entries = correction.entries(self.entries, self._updates)
        diagonal, off_diagonal = self.entries[: self._starts], self.entries[self._starts :]
        np.maximum(off_diagonal, 0, out=off_diagonal)
        if not self._system.engine.is_exact:
            np.maximum(diagonal, 1 / self._system.degree[: self._starts], out=diagonal)

    def mark_peaks(self) -> None:
        for peak, value in zip(self._peaks, self._watched(), strict=True):
            np.maximum(peak, value, out=peak)

    def has_shrunk(self, factor: float) -> bool:
        return any((peak > factor * value).any() for peak, value in zip(self._peaks, self._watched(), strict=True))

    def _watched(self) -> list[Floats]:
        """Off the diagonal M[j,i] may well fall to zero, and only 1 + c M[j,i] needs its digits."""
        starts = self._starts
        return [
            self.adjoint[:starts],
            self.entries[:starts],
            1 + self._updates.weights[starts:] * self.entries[starts:],
        ]

    def _take_exact(self, node: int, column: Floats) -> None:
        numbers = self._updates.from_node(node)
        self.entries[numbers], self.is_exact[numbers] = column[self._updates.heads[numbers]], True
