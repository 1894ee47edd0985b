"""Hitting times kept current as shortcuts come and go, and the shortcut that lowers their mean most.

With c = M e_r and shortcut weight s, one more shortcut at r is the rank-one update
M <- M - t c (e_r' M), where t = s / (1 + s M[r,r]). Taking one away is the same with -s.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.linalg.blas import daxpy

from hitshort.engine.arrays import Floats, Ints, Mask
from hitshort.engine.iterative import TOLERANCE
from hitshort.engine.system import PROVEN_ERROR, System

TIE = 1e-9  # gains this close, relatively, are equal, and the first node wins
GAIN_ERROR, PLUNGE = 1e-8, 0.1  # a gain may be this far off, which matters once it leaves this little of g
MAX_CANCELLATION = 1e4  # start afresh once updates have shrunk any value by this factor
REFRESH_UPDATES = 2_000
ITERATIVE_COLUMNS = 24
PATIENCE = 300  # solves for a single choice, after which the bounds count as too weak


@dataclass
class _Gains:
    """What ranking the candidates needs. Following a given list of shortcuts does without it."""

    visits: Floats  # w = M^T 1, the ones being on the start nodes
    diagonal: Floats  # M[r,r] where `settled`, else a lower bound
    settled: Mask
    peak_visits: Floats
    peak_diagonal: Floats


class HittingTimes:
    excess: Floats  # u
    _peak_excess: Floats
    _gains: _Gains | None
    _columns: dict[tuple[int, bool], Floats]  # by node and transpose, the least recently used first
    _updates: int
    _doubt: float  # about u, since it was last verified

    def __init__(self, system: System, weight: float) -> None:
        self.system, self.weight = system, weight
        self.starts = system.chain.starts
        self.counts: Ints = np.zeros(self.starts, np.int64)
        self.kept_columns = 0 if system.plan.exact else ITERATIVE_COLUMNS
        self._refresh()

    @property
    def times(self) -> Floats:
        return 1 + self.excess[: self.starts]

    @property
    def g(self) -> float:
        return 1 + float(self.excess[: self.starts].mean())

    @property
    def f(self) -> float:
        return 1 + float(self.excess[: self.starts].max())

    @property
    def diagonal(self) -> Floats:
        """Lower bounds on diag M over the start nodes; exact under the direct engine."""
        return self._ranking().diagonal

    def reset(self, counts: Ints) -> None:
        """Jump to any multiset of shortcuts. This also mends an update that was interrupted."""
        self.counts = counts.copy()
        self.system.refactor(self.weight * counts)
        self._refresh()

    def column(self, node: int, transpose: bool = False) -> Floats:
        """M e_node, or its row. The array is borrowed: the next `add` may change it."""
        key = node, transpose and not self.system.chain.symmetric
        column = self._columns.pop(key, None)
        if column is None:
            column = self.system.column(*key)
        self._columns[key] = column
        if len(self._columns) > max(2, self.kept_columns):
            del self._columns[next(iter(self._columns))]
        return column

    def add(self, node: int, count: int = 1) -> None:
        """Add shortcuts at `node`, or take them away if `count` is negative."""
        amount = count * self.weight
        column = self.column(node).copy()
        growth = 1 + amount * column[node]
        self.counts[node] += count
        self._updates += 1
        if not growth > 1 / MAX_CANCELLATION or self._updates > REFRESH_UPDATES:
            self.reset(self.counts)
            return
        share = amount / growth
        needs_row = self._gains is not None or any(transposed for _, transposed in self._columns)
        row = self.column(node, transpose=True).copy() if needs_row else column
        # By the argument in `System.verified`, a column's residual can put this much error into h.
        degree = self.system.chain.degree[node] + self.system.extra[node]
        self._doubt += TOLERANCE * abs(share) * self.excess[node] / degree
        self.system.add_leak(node, amount)
        if not self.kept_columns:
            self._columns.clear()
        for (_, transposed), kept in self._columns.items():
            daxpy(row if transposed else column, kept, a=-share * kept[node])
        self.excess = self.excess - share * self.excess[node] * column
        if self._gains is not None:
            self._update_gains(self._gains, node, share, column[: self.starts], row[: self.starts])
        if count < 0:
            self._mark_peaks()
        if self._cancelled():
            self.reset(self.counts)
        elif self._doubt > PROVEN_ERROR / 2:
            self.excess, self._doubt = self.system.verified(self.excess), 0.0

    def gain_bounds(self) -> Floats:
        """For each start node, what one more shortcut takes off g: exact where settled, else no less."""
        gains = self._ranking()
        return gains.visits * self.excess[: self.starts] / ((1 / self.weight + gains.diagonal) * self.starts)

    def best(self, allowed: Mask) -> int:
        """The allowed node with the largest gain. A solve settles the one on top, until it stays on top."""
        solves = 0
        while True:
            bounds = np.where(allowed, np.maximum(self.gain_bounds(), 0), -1)
            gains, top = self._ranking(), int(bounds.argmax())
            after = self.g - bounds[top]
            first = int((bounds >= bounds[top] - TIE * max(0, min(bounds[top], after))).argmax())
            if gains.settled[first] and (gains.settled[top] or not bounds[top]):
                rivals = np.flatnonzero(bounds >= bounds[top] * (1 - GAIN_ERROR))
                return self._best_after_plunge(top, rivals) if after < PLUNGE * self.g and len(rivals) > 1 else first
            solves += 1
            if solves == PATIENCE and self.system.switch_to_direct():
                self.kept_columns = 0
                self._refresh()
            else:
                self._settle(gains, top if gains.settled[first] else first)

    def _best_after_plunge(self, top: int, rivals: Ints) -> int:
        """Where one shortcut takes nearly all of g, rounding hides which leaves least.

        So add it at `top`, and rate moving it to each rival from there, where the numbers are small.
        """
        before = self.counts.copy()
        self.reset(before + (np.arange(self.starts) == top))
        gains, excess = self._ranking(), self.excess
        for rival in rivals[~gains.settled[rivals]].tolist():
            self._settle(gains, rival)
        column, row = self.column(top)[rivals], self.column(top, transpose=True)[rivals]
        share = 1 / (1 / self.weight + gains.diagonal[rivals])
        slack = max(0, 1 / self.weight - self.column(top)[top]) + share * column * row
        with np.errstate(divide="ignore"):
            loss = (
                (gains.visits[top] - share * gains.visits[rivals] * column)
                * (excess[top] - share * excess[rivals] * row)
                / slack
            )
        after = self.g + (loss - share * gains.visits[rivals] * excess[rivals]) / self.starts
        self.reset(before)
        return int(rivals[(after <= after.min() * (1 + TIE)).argmax()])

    def _settle(self, gains: _Gains, node: int) -> None:
        column = self.column(node)[: self.starts]
        if self.system.chain.symmetric:
            # Walks from j back to j either avoid `node` or pass through it.
            degree = self.system.degree[: self.starts]
            bound = np.maximum(gains.diagonal, (1 / degree + column**2 / column[node]) * (1 - TIE))
            gains.diagonal = np.where(gains.settled, gains.diagonal, bound)
        gains.diagonal[node], gains.settled[node] = column[node], True
        np.maximum(gains.peak_diagonal, gains.diagonal, out=gains.peak_diagonal)

    def _ranking(self) -> _Gains:
        if self._gains is None:
            everyone = self.system.chain.padded(np.ones(self.starts))
            visits = self.system.solve(everyone, transpose=True)[: self.starts]
            diagonal = self.system.diagonal()[: self.starts]
            settled = np.full(self.starts, self.system.plan.exact)
            self._gains = _Gains(visits, diagonal, settled, visits.copy(), diagonal.copy())
        return self._gains

    def _update_gains(self, gains: _Gains, node: int, share: float, column: Floats, row: Floats) -> None:
        gains.visits -= share * gains.visits[node] * row
        gains.diagonal[node], gains.settled[node] = column[node], True
        gains.diagonal -= share * column * row
        if not self.system.plan.exact:
            degree = self.system.degree[: self.starts]
            np.maximum(gains.diagonal, 1 / degree, out=gains.diagonal)

    def _mark_peaks(self) -> None:
        self._peak_excess = np.maximum(self._peak_excess, self.excess)
        if gains := self._gains:
            np.maximum(gains.peak_visits, gains.visits, out=gains.peak_visits)
            np.maximum(gains.peak_diagonal, gains.diagonal, out=gains.peak_diagonal)

    def _cancelled(self) -> bool:
        """A value keeps the rounding error of its peak, so one that has shrunk a lot has lost digits."""
        pairs = [(self._peak_excess, 1 + self.excess)]
        if gains := self._gains:
            pairs += [(gains.peak_visits, gains.visits), (gains.peak_diagonal, gains.diagonal)]
        return any((peak > MAX_CANCELLATION * now).any() for peak, now in pairs)

    def _refresh(self) -> None:
        self.excess = self._peak_excess = self.system.excess()
        self._gains = None
        self._columns = {}
        self._updates, self._doubt = 0, 0.0
