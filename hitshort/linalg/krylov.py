"""Krylov methods behind one signature. Each returns a correction for each aim, whether or not it met it."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import get_blas_funcs
from scipy.sparse import linalg

from hitshort.arrays import Floats
from hitshort.linalg.preconditioners import Operator

GMRES_VECTORS, LGMRES_VECTORS = 50, 30


class Run(NamedTuple):
    multiply: Callable[[Floats], Floats]
    precondition: Operator
    diagonal: Floats
    most_products: int  # for each residual


class Aim(NamedTuple):
    residual: Floats  # of length 1
    reduction: float  # of that length
    peak: float = np.inf  # and the most that residual / diagonal may then be, where the method can tell


Method = Callable[[Run, list[Aim]], list[Floats]]


def conjugate_gradients(run: Run, aims: list[Aim]) -> list[Floats]:
    """Several in step, so that the preconditioner can take them at the same time."""
    axpy = get_blas_funcs("axpy", [run.diagonal])
    residuals = [aim.residual.copy() for aim in aims]
    solutions, directions = ([np.zeros_like(run.diagonal) for _ in aims] for _ in range(2))
    energies: list[Any] = [1.0] * len(aims)
    unfinished = list(range(len(aims)))
    for _ in range(run.most_products):
        steps = run.precondition([residuals[each] for each in unfinished])
        for each, step in zip(list(unfinished), steps, strict=True):
            before, energies[each] = energies[each], residuals[each] @ step
            directions[each] = axpy(directions[each], step, a=energies[each] / before)
            image = run.multiply(directions[each])
            length = energies[each] / (directions[each] @ image)
            if np.isfinite(length):
                axpy(directions[each], solutions[each], a=length)
                axpy(image, residuals[each], a=-length)
            if not np.isfinite(length) or _has_met(aims[each], residuals[each], run.diagonal):
                unfinished.remove(each)
        if not unfinished:
            break
    return solutions


def _has_met(aim: Aim, residual: Floats, diagonal: Floats) -> bool:
    return bool(residual @ residual <= aim.reduction**2 and np.abs(residual / diagonal).max() <= aim.peak)


def bicgstab(run: Run, aims: list[Aim]) -> list[Floats]:
    # It breaks down on a sparse first residual, such as a unit vector on an acyclic graph.
    guesses = [(aim.residual + 1e-3 / len(run.diagonal)) / run.diagonal for aim in aims]
    return [
        _by_scipy(linalg.bicgstab, run, aim, x0=guess, maxiter=run.most_products // 2)
        for aim, guess in zip(aims, guesses, strict=True)
    ]


def gmres(run: Run, aims: list[Aim]) -> list[Floats]:
    """One cycle. Of SciPy's kinds, this one preconditions on the right, and so watches the true residual."""
    return [
        _by_scipy(linalg.gcrotmk, run, aim, maxiter=1, m=min(run.most_products, GMRES_VECTORS), k=1) for aim in aims
    ]


def lgmres(run: Run, aims: list[Aim]) -> list[Floats]:
    """Slow, but it cannot break down."""
    cycles = run.most_products // LGMRES_VECTORS
    return [_by_scipy(linalg.lgmres, run, aim, maxiter=cycles, inner_m=LGMRES_VECTORS) for aim in aims]


def _by_scipy(method: Callable[..., Any], run: Run, aim: Aim, **options: Any) -> Floats:
    shape, kind = (len(run.diagonal),) * 2, run.diagonal.dtype
    matrix = linalg.LinearOperator(shape, run.multiply, dtype=kind)
    inverse = linalg.LinearOperator(shape, lambda vector: run.precondition([vector])[0], dtype=kind)
    # The peak is not watched, so aim lower, and as far as it needs if it keeps pace with the length.
    reduction = 0.3 * min(aim.reduction, aim.peak / np.abs(aim.residual / run.diagonal).max())
    return method(matrix, aim.residual, rtol=reduction, atol=0, M=inverse, **options)[0]
