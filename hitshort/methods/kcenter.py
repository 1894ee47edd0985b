"""Asymmetric k-center with fixed centres, after Panigrahy and Vishwanathan. distance[v, c] is from v to centre c.

For a radius R, c *covers* v if distance[v, c] <= R. If k more centres can cover everything:

1. A centre-capturing vertex covers all that cover it, its optimal centre included. Taking it serves
   that centre's clients within 2R, and costs one optimal centre.
2. When none is left, each remaining optimal centre is within 2R of another or 3R of a chosen one. So
   half of them reach, within 5R, every point that is more than 4R from the chosen ones.
3. Greedy set cover then shrinks m points to at most q H(m/q) centres, q being that half. Covering the
   centres again, t = O(log* n) times, fits the budget, at a radius of (4 + 5t) R.
"""

from __future__ import annotations

import math

import numpy as np

from hitshort.arrays import Floats, Ints

RADIUS_STEP = 1.02  # the search for R stops within this factor
BLOCK = 256


def proven_factor(points: int) -> float:
    """No radius from `k_center` is above this many times the optimum."""
    ratio, rounds = float(points), 1
    while (ratio := 1 + math.log(ratio)) > 2:
        rounds += 1
    return (4 + 5 * rounds) * RADIUS_STEP


def k_center(distance: Floats, fixed: Ints, k: int) -> list[int]:
    """At most k centres: the best that any radius in the search gave, once farthest-first has spent the rest."""
    nearest = distance[:, fixed].min(axis=1)
    if k >= (nearest > 0).sum():
        return farthest_first(distance, nearest, [], k)[0]
    # One of the k + 1 farthest points is no centre, and so is at least this far from any.
    remote = np.argsort(nearest)[-k - 1 :]
    low = min(float(row[row > 0].min()) for row in (distance[point] for point in remote)) / RADIUS_STEP
    high = float(nearest.max())
    best = farthest_first(distance, nearest, [], k)  # at R = high the fixed centres cover all
    while high > low * RADIUS_STEP:
        radius = math.sqrt(low * high)
        centres = centres_for(distance, nearest, k, radius)
        if centres is None:
            low = radius
        else:
            high = radius
            best = min(farthest_first(distance, nearest, centres, k), best, key=lambda answer: answer[1])
    return best[0]


def centres_for(distance: Floats, nearest: Floats, k: int, radius: float) -> list[int] | None:
    """None proves that the optimum is above `radius`. `nearest` is each point's distance to the fixed centres."""
    centres: list[int] = []
    active, nearest = nearest > radius, nearest.copy()
    order = np.argsort(-nearest, kind="stable")[: active.sum()]
    for start in range(0, len(order), BLOCK):
        block = order[start : start + BLOCK]
        block = block[active[block]]
        for point in block[~((distance[block] <= radius) & (radius < distance[:, block].T)).any(axis=1)]:
            if active[point]:
                centres.append(int(point))
                if len(centres) > k:
                    return None
                np.minimum(nearest, distance[:, point], out=nearest)
                active &= distance[:, point] > 2 * radius
    far = nearest > 4 * radius
    points = np.flatnonzero(far)
    while len(points) > k - len(centres):
        cover = _greedy_cover(distance, points, 5 * radius)
        cover = cover[far[cover]]
        if len(cover) >= len(points):
            return None
        points = cover
    return centres + points.tolist()


def _greedy_cover(distance: Floats, points: Ints, radius: float) -> Ints:
    covers = np.concatenate([distance[points[at : at + BLOCK]] <= radius for at in range(0, len(points), BLOCK)])
    counts, uncovered, cover = covers.sum(axis=0), np.ones(len(points), bool), []
    while uncovered.any():
        cover.append(int(counts.argmax()))
        newly = uncovered & covers[:, cover[-1]]
        counts -= covers[newly].sum(axis=0)
        uncovered &= ~newly
    return np.array(cover)


def farthest_first(distance: Floats, nearest: Floats, centres: list[int], k: int) -> tuple[list[int], float]:
    """`centres`, the farthest first, then more of the farthest points up to k; and the radius of them all."""
    waiting, ordered = list(centres), list[int]()
    while len(ordered) < k and nearest.max() > 0:
        point = waiting.pop(int(nearest[waiting].argmax())) if waiting else int(nearest.argmax())
        ordered.append(point)
        nearest = np.minimum(nearest, distance[:, point])
    return ordered, float(nearest.max())
