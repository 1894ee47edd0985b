"""The p-norm of the hitting times: a smooth stand-in for their maximum."""

from __future__ import annotations

import math

import numpy as np

from hitshort.arrays import Floats

NEGLIGIBLE = 1e-12
LEAST_POWER, MOST_POWER = 8, 1000


def base_power(values: Floats) -> int:
    """A power at which the largest values start to outweigh the mass of typical ones."""
    spread = math.log(values.max() / values.mean()) if values.any() else 0
    return round(min(max(math.log(len(values)) / (2 * spread + 1e-9), LEAST_POWER), MOST_POWER))


def norm(values: Floats, power: float) -> float:
    top = float(values.max())
    if top <= 0:
        return 0.0
    relative = values[values > top * NEGLIGIBLE ** (1 / power)] / top
    return top * float(_raised(relative, power).sum()) ** (1 / power)


def norm_gradient(values: Floats, power: float) -> Floats:
    # The floor avoids subnormal numbers, which are slow.
    return _raised(np.maximum(values / (norm(values, power) or 1), NEGLIGIBLE ** (2 / power)), power - 1)


def _raised(values: Floats, power: float) -> Floats:
    """NumPy's exp and log are vectorised, and together several times quicker than its power."""
    return values**power if power <= 2 else np.exp(power * np.log(values))
