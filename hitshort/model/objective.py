"""The two figures that a run can lower. Imports nothing heavy, as `--help` reads the table of methods."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from hitshort.arrays import Floats


class Objective(ABC):
    name: str
    title: str
    bounds_every_node: bool  # whether it is at least each red node's hitting time, and so any weighted mean of them

    def of(self, figures: Any) -> float:
        """Its value in anything that has a g and an f."""
        return getattr(figures, self.name)

    @abstractmethod
    def over(self, times: Floats) -> float:
        """Its value for these hitting times of the red nodes."""

    @abstractmethod
    def norm_powers(self, excess: Floats) -> list[int]:
        """The p-norms of u that stand in for it where a gradient is needed, the smoothest first."""


class Mean(Objective):
    name, title, bounds_every_node = "g", "mean hitting time", False

    def over(self, times: Floats) -> float:
        return float(times.mean())

    def norm_powers(self, excess: Floats) -> list[int]:
        return [1]


class Maximum(Objective):
    name, title, bounds_every_node = "f", "largest hitting time", True

    def over(self, times: Floats) -> float:
        return float(times.max())

    def norm_powers(self, excess: Floats) -> list[int]:
        from hitshort.engine.norms import base_power

        return [base_power(excess) * multiple for multiple in (1, 2, 4, 8)]


MEAN, MAXIMUM = Mean(), Maximum()
