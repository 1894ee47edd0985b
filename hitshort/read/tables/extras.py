"""The columns of a table that the model has no use for. They are cut out only if they are wanted."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hitshort.arrays import Ints
from hitshort.read import texts
from hitshort.read.tables import columns
from hitshort.read.tables.rows import Rows
from hitshort.read.texts import Texts


@dataclass(frozen=True)
class Extras:
    rows: Rows
    places: dict[str, int]  # by title
    bulk: Sequence[Ints] = ()  # the columns of further rows
    nodes: Ints | None = None  # each row's node, or -1, if the cells are wanted by node
    node_count: int = 0

    def __call__(self) -> dict[str, Texts]:
        return {title: self._column(place) for title, place in self.places.items()}

    def place_of(self, wanted: str) -> int | None:
        """By title, or by number from 1."""
        found = columns.named(list(self.places), wanted)
        if found is not None:
            return list(self.places.values())[found]
        return next((place for place in self.places.values() if str(place + 1) == wanted), None)

    def _column(self, place: int) -> Texts:
        cells = self.rows.columns(place)
        if self.bulk:
            return texts.join(cells, texts.from_numbers(self.bulk[place]))
        if self.nodes is None:
            return cells
        row_of = np.full(self.node_count + 1, len(cells))
        row_of[self.nodes[::-1]] = np.arange(len(cells))[::-1]
        return texts.take(texts.join(cells, texts.from_list([""])), row_of[:-1])
