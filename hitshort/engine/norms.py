"""Smooth stand-ins for an objective, for where a gradient is needed. They take a value for each start node."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from hitshort.arrays import Floats

NEGLIGIBLE_TERM = 1e-12  # of a norm's sum, beside its largest
LEAST_POWER, MOST_POWER = 8, 1000


class Norm(Protocol):
    def value(self, values: Floats) -> float: ...

    def gradient(self, values: Floats) -> Floats: ...


class WeightedSum:
    """For a weighted mean, of which it is a multiple."""

    def __init__(self, weights: Floats) -> None:
        self._weights = weights / weights.mean()

    def value(self, values: Floats) -> float:
        return float(self._weights @ values)

    def gradient(self, values: Floats) -> Floats:
        return self._weights


@dataclass(frozen=True)
class PowerNorm:
    """For the maximum, which it approaches as the power grows."""

    power: float

    def value(self, values: Floats) -> float:
        top = float(values.max())
        if top <= 0:
            return 0.0
        relative = values[values > top * NEGLIGIBLE_TERM ** (1 / self.power)] / top
        return top * float(_raised(relative, self.power).sum()) ** (1 / self.power)

    def gradient(self, values: Floats) -> Floats:
        floor = NEGLIGIBLE_TERM ** (2 / self.power)  # avoids subnormal numbers, which are slow
        return _raised(np.maximum(values / (self.value(values) or 1), floor), self.power - 1)


def base_power(values: Floats) -> int:
    """A power at which the largest values start to outweigh the mass of typical ones."""
    values = np.maximum(values, 0)  # rounding may leave a zero just below
    spread = math.log(values.max() / values.mean()) if values.any() else 0
    return round(min(max(math.log(len(values)) / (2 * spread + 1e-9), LEAST_POWER), MOST_POWER))


def _raised(values: Floats, power: float) -> Floats:
    """NumPy's exp and log are vectorised, and together several times quicker than its power."""
    return values**power if power <= 2 else np.exp(power * np.log(values))
