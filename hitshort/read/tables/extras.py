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
        return by_node(cells, first_rows(self.nodes, self.node_count))


def first_rows(row_nodes: Ints, node_count: int) -> Ints:
    """Each node's first row. One without a row gets the count of the rows."""
    rows = np.full(node_count + 1, len(row_nodes))  # the last is for the rows that name no node
    rows[row_nodes[::-1]] = np.arange(len(row_nodes))[::-1]
    return rows[:-1]


def by_node(cells: Texts, node_rows: Ints) -> Texts:
    """A column's cells, for the rows that `first_rows` gives. A node without a row gets an empty one."""
    return texts.take(texts.join(cells, texts.from_list([""])), node_rows)
