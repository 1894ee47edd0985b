"""How each method is drawn, the same in every picture. Dashes and markers tell the lines apart without colour."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hitshort.arrays import Floats
from hitshort.methods import METHODS
from hitshort.model.objective import Objective
from hitshort.model.result import RunResult

# Okabe and Ito's colours, less the yellow.
COLOURS = ("#0072B2", "#56B4E9", "#009E73", "#E69F00", "#CC79A7", "#000000", "#777777", "#D55E00")
MARKERS = "os^vDPX*<>ph"
DASHES = (
    (),
    (4, 2),
    (1, 1),
    (6, 1, 1, 1),
    (2, 2),
    (8, 2),
    (4, 1, 1, 1, 1, 1),
    (3, 1),
    (1, 3),
    (8, 1, 3, 1),
    (2, 4),
    (5, 4),
)


class Look(NamedTuple):
    place: int
    colour: str
    marker: str
    dashes: tuple[int, ...]


def look_of(method: str) -> Look:
    place = list(METHODS).index(method) if method in METHODS else 0
    return Look(place, COLOURS[place % len(COLOURS)], MARKERS[place % len(MARKERS)], DASHES[place % len(DASHES)])


def curves(repeats: list[RunResult], objective: Objective) -> Floats:
    """For each repeat, the steps that were solved for and their values. One that ran out of moves stays level."""
    solved = [
        np.array([(at, objective.of(step)) for at, step in enumerate(run.steps) if step.g is not None]).T
        for run in repeats
    ]
    steps = max(solved, key=lambda curve: curve[0, -1])[0]
    return np.array([(steps, np.interp(steps, *curve)) for curve in solved])
