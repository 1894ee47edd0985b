"""Solves on a small set S around one node, with all other nodes absorbing. They bound M from below."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hitshort.arrays import Floats, Ints, Sparse
from hitshort.compiled import compiled
from hitshort.tolerances import ENERGY_ROUNDING

UNSEEN, BARRED = -1, -2  # a node's place in the list of those reached, if it has none
NO_NODES = np.empty(0, np.int64)
THRESHOLD_FALL = 0.5
CG_STEPS, CG_REDUCTION = 60, 1e-4
SWEEPS, SETTLED_CHANGE = 30, 1e-6
ROUGH_REDUCTION = 1e-2  # of the residual on S, for a row that is only an estimate


class Patch(NamedTuple):
    """The rows of A for S. Nodes are given by their place in `nodes`, where S comes first, from its centre on."""

    nodes: Ints  # S and the neighbours of S
    diagonal: Floats  # on S
    indptr: Ints
    indices: Ints
    weights: Floats
    splits: Ints  # where each row's entries outside S begin


class Patches:
    def __init__(self, size: int) -> None:
        self._places = np.full(size, UNSEEN, np.int32)
        self._values = np.zeros(size)

    def around(self, centre: int, entries: int, adjacency: Sparse, diagonal: Floats, barred: Ints = NO_NODES) -> Patch:
        """With about that many entries, and none of the nodes `barred`."""
        rows = adjacency.indptr, adjacency.indices, adjacency.data
        return Patch(*_grow(*rows, diagonal, barred, self._places, centre, entries))

    def values_at(self, nodes: Ints, patch: Patch, values: Floats) -> Floats:
        """Of a vector on S, which is zero elsewhere."""
        self._values[patch.nodes[: len(values)]] = values
        found = self._values[nodes]
        self._values[patch.nodes[: len(values)]] = 0
        return found


def symmetric_column(patch: Patch) -> tuple[Floats, Floats, float]:
    """v, roughly the centre's column on S; the residual e - Lv on all of `nodes`; and 2v[centre] - v'Lv.

    For any v, M[centre,centre] is the last plus residual' M residual.
    """
    return _conjugate_gradients(patch, CG_REDUCTION)


def approximate_row(patch: Patch, symmetric: bool) -> tuple[Floats, Floats]:
    """v, roughly the centre's row on S, and the residual x = e - L'v on all of `nodes`. The row of M is v + M'x."""
    return _conjugate_gradients(patch, ROUGH_REDUCTION)[:2] if symmetric else _pushed_row(patch, ROUGH_REDUCTION)


def least_column(patch: Patch) -> Floats:
    """On S, no more than the centre's column of the inverse of L[S,S]."""
    return _gauss_seidel(patch)


@compiled
def _grow(
    indptr: Ints, indices: Ints, data: Floats, diagonal: Floats,
    barred: Ints, places: Ints, centre: int, budget: int,
) -> tuple[Ints, Floats, Ints, Ints, Floats, Ints]:  # fmt: skip
    """Sweep over the nodes reached, and take in those whose score is above a falling threshold.

    The score of j is a rough M[centre,j], from the walks through the nodes that were taken in before it.
    """
    budget = max(budget, indptr[centre + 1] - indptr[centre])
    reached, scores, members = np.empty(budget + 1, np.int64), np.empty(budget + 1), np.empty(budget + 1, np.int64)
    for node in barred:
        places[node] = BARRED
    reached[0], scores[0], places[centre] = centre, 1.0, 0
    count, size, entries, threshold = 1, 0, 0, 1.0
    while threshold > 0:
        place, best = 0, 0.0
        while place < count:
            node, score = reached[place], scores[place]
            degree = indptr[node + 1] - indptr[node]
            if score > 0 and entries + degree > budget:
                scores[place] = -np.inf
            elif score >= threshold:
                scores[place] = -np.inf
                members[size] = node
                size += 1
                entries += degree
                for entry in range(indptr[node], indptr[node + 1]):
                    other = indices[entry]
                    if places[other] == UNSEEN:
                        places[other], reached[count], scores[count] = count, other, 0.0
                        count += 1
                    if places[other] != BARRED:
                        scores[places[other]] += score * data[entry] / diagonal[other]
                best = max(best, threshold)
            else:
                best = max(best, score)
            place += 1
        threshold = THRESHOLD_FALL * best

    nodes = np.empty(count, np.int64)
    for place in range(count):
        places[reached[place]] = UNSEEN
    for place in range(size):
        nodes[place] = members[place]
        places[members[place]] = place
    outside = size
    for place in range(count):
        if places[reached[place]] == UNSEEN:
            nodes[outside] = reached[place]
            places[reached[place]] = outside
            outside += 1

    own_diagonal, own_indptr, splits = np.empty(size), np.empty(size + 1, np.uint32), np.empty(size, np.uint32)
    own_indices, weights = np.empty(entries, np.uint32), np.empty(entries)
    own_indptr[0] = 0
    for place in range(size):
        node = nodes[place]
        low = np.int64(own_indptr[place])
        high = low + indptr[node + 1] - indptr[node]
        own_diagonal[place], own_indptr[place + 1] = diagonal[node], high
        for entry in range(indptr[node], indptr[node + 1]):
            other = places[indices[entry]]
            if 0 <= other < size:
                own_indices[low], weights[low] = other, data[entry]
                low += 1
            else:
                high -= 1
                own_indices[high], weights[high] = max(other, 0), data[entry] if other >= 0 else 0.0
        splits[place] = low
    for node in nodes:
        places[node] = UNSEEN
    for node in barred:
        places[node] = UNSEEN
    return nodes, own_diagonal, own_indptr, own_indices, weights, splits


@compiled
def _conjugate_gradients(patch: Patch, reduction: float) -> tuple[Floats, Floats, float]:
    nodes, diagonal, indptr, indices, weights, splits = patch
    size = len(diagonal)
    column, residual, direction, image = np.zeros(size), np.zeros(len(nodes)), np.zeros(size), np.zeros(size)
    residual[0] = 1.0
    direction[0] = error = first_error = 1 / diagonal[0]
    for _ in range(CG_STEPS):
        energy = 0.0
        for row in range(size):
            value = diagonal[row] * direction[row]
            for entry in range(indptr[row], splits[row]):
                value -= weights[entry] * direction[indices[entry]]
            image[row] = value
            energy += value * direction[row]
        if not energy > 0:
            break
        length, before, error = error / energy, error, 0.0
        for row in range(size):
            column[row] += length * direction[row]
            residual[row] -= length * image[row]
            error += residual[row] ** 2 / diagonal[row]
        if not error > reduction**2 * first_error:
            break
        for row in range(size):
            direction[row] = residual[row] / diagonal[row] + error / before * direction[row]

    # The bound rests on the true residual alone.
    mass = 0.0
    for row in range(size):
        residual[row] = (row == 0) - diagonal[row] * column[row]
        mass += diagonal[row] * column[row] ** 2
    for row in range(size):
        for entry in range(indptr[row], indptr[row + 1]):
            residual[indices[entry]] += weights[entry] * column[row]
    least = column[0] - ENERGY_ROUNDING * mass
    for row in range(size):
        least += column[row] * residual[row]
    return column, residual, least


@compiled
def _gauss_seidel(patch: Patch) -> Floats:
    """From zero, each sweep adds a change >= 0. Once a change is at least q times the one before at every node, so are
    all later ones, and their geometric sum can be added at once."""
    _, diagonal, indptr, indices, weights, splits = patch
    size = len(diagonal)
    column, change = np.zeros(size), np.zeros(size)
    ratio = 0.0
    for sweep in range(SWEEPS):
        ratio = 1.0 if sweep else 0.0
        for row in range(size - 1, -1, -1):  # walks return from the far nodes through the near ones
            value = 1.0 if row == 0 and sweep == 0 else 0.0
            for entry in range(indptr[row], splits[row]):
                value += weights[entry] * change[indices[entry]]
            value /= diagonal[row]
            if value < ratio * change[row]:
                ratio = value / change[row]
            change[row] = value
            column[row] += value
        if sweep > 2 and change[0] < SETTLED_CHANGE * column[0]:
            break
    ratio *= 1 - ENERGY_ROUNDING * size
    for row in range(size):
        column[row] += change[row] * ratio / (1 - ratio)
    return column


@compiled
def _pushed_row(patch: Patch, reduction: float) -> tuple[Floats, Floats]:
    """Each sweep moves on the walks that are inside S. Those that linger are taken to leave as in the last sweep."""
    nodes, diagonal, indptr, indices, weights, _ = patch
    size = len(diagonal)
    row, change, residual = np.zeros(size), np.zeros(size), np.zeros(len(nodes))
    residual[0] = inside = before = 1.0
    for _ in range(SWEEPS):
        for place in range(size):
            change[place] = value = residual[place] / diagonal[place]
            residual[place] = 0.0
            for entry in range(indptr[place], indptr[place + 1]):
                residual[indices[entry]] += weights[entry] * value
        row += change
        before, inside = inside, residual[:size].sum()
        if inside < reduction:
            return row, residual
    further_sweeps = inside / max(before - inside, ENERGY_ROUNDING)
    for place in range(size):
        value = further_sweeps * change[place]
        row[place] += value
        residual[place] -= diagonal[place] * value
        for entry in range(indptr[place], indptr[place + 1]):
            residual[indices[entry]] += weights[entry] * value
    return row, residual
