"""The cells of PARTS, as far as they can help to read an edge table."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, field

import pyarrow.compute as pc

from hitshort.read import texts
from hitshort.read.tables.table import Table
from hitshort.read.texts import Texts


@dataclass(frozen=True)
class Labelled:
    """A row whose names stand here is no comment, title or header."""

    cells: Texts = field(default_factory=lambda: texts.from_list([]))
    has_labels: bool = False  # so that it lists every node, and not only the red ones

    @classmethod
    def of(cls, parts: Table) -> Labelled:
        """A first row that shares no cell with the rest may be a header, and so is no evidence."""
        rows = parts.rows
        has_labels = len(rows) > 0 and int(rows.widths[-1]) > 1
        if has_labels and len(rows) > 2 and parts.may_have_header and not {*rows.row(0)} & {"red", "blue", "r", "b"}:
            rest = rows[1:].flat()[0]
            if not texts.share_found(texts.from_list(filter(None, rows.row(0))), rest):
                return cls(rest, True)
        return cls(rows.cells[1:], has_labels)

    def share(self, names: Collection[str]) -> float:
        return texts.share_found(pc.utf8_lower(texts.from_list(names)), pc.utf8_lower(self.cells))
