"""How long walks must be allowed to run: the paper's truncation lemma, with a proven spectral radius.

Walks cut at l + 1 steps miss at most C λ^(l+1) / (1 - λ) of g, where λ bounds the spectral radius of
Q = D^-1 A. Shortcuts only lower Q, so a length that serves the untouched graph serves every later one.
"""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy.sparse.linalg import ArpackError, LinearOperator, eigs, eigsh

from hitshort.arrays import Floats, product
from hitshort.engine.chain import Chain
from hitshort.errors import UnsuitableError

DENSE_SIZE = 60
SLACK = 0.02  # of the spectral gap, given up to keep the certificate away from zero
SMALLEST_RADIUS = 0.01
SHORT_WALKS = 0.01  # from this P on, the spectrum is not worth finding
MAX_POWERS = 10_000


@dataclass(frozen=True)
class Truncation:
    radius: float
    constant: float

    @classmethod
    def of(cls, chain: Chain, assumed_radius: float | None = None) -> Truncation:
        if assumed_radius is not None:
            return cls(assumed_radius, _symmetric_constant(chain))
        if not chain.stop:
            return cls._by_spectrum(chain)
        stopping = cls(max(1 - chain.stop, SMALLEST_RADIUS), 1)  # no row of Q adds up to more than 1 - P
        if chain.stop < SHORT_WALKS:
            with suppress(UnsuitableError):
                spectral = cls._by_spectrum(chain)
                return spectral if stopping.radius == 1 or spectral.length(0.01) < stopping.length(0.01) else stopping
        if stopping.radius == 1:
            raise UnsuitableError("--stop is too small to bound the length of a walk. Use the exact engine")
        return stopping

    @classmethod
    def _by_spectrum(cls, chain: Chain) -> Truncation:
        radius, vector = _certified_radius(chain)
        # Without symmetry: Qv <= λv gives Q^i 1 <= λ^i v / min v.
        constant = _symmetric_constant(chain) if chain.symmetric else chain.mean(vector) / vector.min()
        return cls(radius, float(constant))

    def length(self, error: float) -> int:
        """The least l at which the cut misses no more than `error`."""
        return max(1, math.ceil(math.log(self.constant / (error * (1 - self.radius))) / -math.log(self.radius) - 1))


def _symmetric_constant(chain: Chain) -> float:
    degree = chain.degree
    general = math.sqrt(degree.sum() * (chain.start_shares**2 / degree).sum())
    # The paper's mean degree is the larger of the two where it applies: without weights or neutral nodes.
    is_plain = chain.starts == chain.size and bool((chain.steps.data == 1).all())
    return max(general, float(degree.mean())) if is_plain else general


def _certified_radius(chain: Chain) -> tuple[float, Floats]:
    """For any positive v, λ <= max (Qv) / v (Collatz and Wielandt), however v was found."""
    if not chain.steps.nnz:
        return SMALLEST_RADIUS, np.ones(chain.size)
    for find in (_restarted_eigenvector, _summed_powers):
        vector = find(chain)
        if vector.min() > 0 and (radius := float((chain.steps @ vector / (chain.degree * vector)).max())) < 1 - 1e-12:
            return max(radius + 1e-14, SMALLEST_RADIUS), vector
    raise UnsuitableError(
        "no bound on this graph's spectral radius could be proven, so no walk length is safe. Use the exact engine"
    )


def _restarted_eigenvector(chain: Chain) -> Floats:
    """Q's top eigenvector has entries near zero. With a small chance of restarting it has none."""
    try:
        rough = _top_eigenpair(chain, 0, 1e-7)[0]
        return _top_eigenpair(chain, SLACK * max(1 - rough, 0), 1e-12)[1]
    except ArpackError:
        return np.zeros(chain.size)


def _summed_powers(chain: Chain) -> Floats:
    """1 + Q1 + Q²1 + ..., for digraphs such as acyclic ones, on which eigensolvers fail. It is looser."""
    total, power = np.zeros(chain.size), np.ones(chain.size)
    for _ in range(MAX_POWERS):
        total += power
        power = product(chain.steps, power) / chain.degree
        if power.max() < 0.1:
            break
    return total


def _top_eigenpair(chain: Chain, restart: float, tolerance: float) -> tuple[float, Floats]:
    """Of Q + restart 1 π'. Undirected graphs work on D^1/2 Q D^-1/2, which is symmetric."""
    scale = np.sqrt(chain.degree) if chain.symmetric else np.ones(chain.size)
    outer, unit = scale / chain.degree, scale / np.linalg.norm(scale)

    def multiply(vector: Floats) -> Floats:
        return outer * product(chain.steps, vector / scale) + restart * (unit @ vector) * unit

    operator = LinearOperator((chain.size,) * 2, multiply, dtype=float)
    if chain.size <= DENSE_SIZE:
        values, vectors = np.linalg.eig(np.column_stack([multiply(column) for column in np.eye(chain.size)]))
    else:
        solver, which, restarts = (eigsh, "LA", 2000) if chain.symmetric else (eigs, "LR", 50)
        values, vectors = solver(operator, k=1, which=which, v0=unit, tol=tolerance, maxiter=restarts)
    top = values.real.argmax()
    return float(values[top].real), np.abs(vectors[:, top]) / scale
