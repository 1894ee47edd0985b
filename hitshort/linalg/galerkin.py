"""For a symmetric L and any vectors Z, x'Mx >= (Z'x)' (Z'LZ)^-1 (Z'x)."""

from __future__ import annotations

import numpy as np

from hitshort.arrays import Floats
from hitshort.tolerances import ENERGY_ROUNDING

RIDGE = 1e-9  # on the diagonal of Z'LZ, relatively, which lets it be inverted safely where vectors nearly repeat


def whitening(energies: Floats, masses: Floats) -> Floats:
    """W, with W'W at most the inverse of `energies`, Z'LZ, despite rounding. `masses` has each z'diag(L)z."""
    result = np.zeros_like(energies)
    used = np.flatnonzero((masses > np.finfo(float).tiny / ENERGY_ROUNDING) & np.isfinite(masses))
    energies = energies[np.ix_(used, used)]
    energies = energies + np.diag(RIDGE * np.abs(energies.diagonal()) + len(used) * ENERGY_ROUNDING * masses[used])
    scale = energies.diagonal() ** -0.5
    values, vectors = np.linalg.eigh(scale[:, None] * energies * scale)
    result[np.ix_(used, used)] = vectors.T * scale / np.sqrt(np.maximum(values, RIDGE))[:, None]
    return result
