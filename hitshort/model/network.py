"""The graph as its file states it, kept for writing it out again."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, TypeAlias

from hitshort.arrays import Floats, Ints

Column: TypeAlias = Any  # an Arrow array of text, empty where there is no value


@dataclass(frozen=True, kw_only=True)
class Network:
    """Without repeated edges, and with the nodes numbered as in the Problem: the stranded ones come last."""

    names: Column
    colours: list[str]
    node_columns: dict[str, Column]
    labels: Column | None
    directed: bool
    tails: Ints
    heads: Ints
    weights: Floats | None  # if the run used them
    edge_columns: dict[str, Column]
    weight_title: str | None  # of the column that has the file's weights
    has_unread_weights: bool
    was_read_by_columns: bool = False  # options named them, and those do not fit a written graph
