"""How methods and nodes are drawn, the same in every picture. Dashes and markers tell lines apart without colour."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import cycle
from typing import NamedTuple

from hitshort.methods import METHODS

NODE_COLOURS = {"red": "#D55E00", "blue": "#0072B2", "neutral": "#BBBBBB", "": "#BBBBBB"}
NEW_EDGE = "#000000"


class Look(NamedTuple):
    colour: str
    marker: str
    dashes: tuple[int, ...]


# In the order of METHODS. Most of the colours are Okabe and Ito's, or Tol's.
LOOKS = (
    Look("#0072B2", "o", ()),
    Look("#56B4E9", "s", (4, 2)),
    Look("#009E73", "^", (1, 1)),
    Look("#E69F00", "v", (6, 1, 1, 1)),
    Look("#CC79A7", "D", (2, 2)),
    Look("#8C510A", "P", (8, 2)),
    Look("#777777", "X", (4, 1, 1, 1, 1, 1)),
    Look("#D7191C", "*", ()),
    Look("#332288", "<", (1, 3)),
    Look("#999933", ">", (8, 1, 3, 1)),
    Look("#882255", "p", (3, 1)),
    Look("#114411", "h", (5, 4)),
)


# For rivals. The three lengths have no common factor, so 60 of them differ.
RIVAL_COLOURS = ("#000000", "#F0027F", "#00B8B8", "#9E4BF6", "#66D100")
RIVAL_MARKERS = ("d", "8", "H")
RIVAL_DASHES = ((), (10, 2), (2, 1), (10, 1, 1, 1))


def look_of(method: str) -> Look:
    return LOOKS[list(METHODS).index(method) % len(LOOKS) if method in METHODS else 0]


def rival_looks(names: Iterable[str]) -> dict[str, Look]:
    traits = zip(cycle(RIVAL_COLOURS), cycle(RIVAL_MARKERS), cycle(RIVAL_DASHES))
    return {name: Look(*own) for name, own in zip(names, traits, strict=False)}
