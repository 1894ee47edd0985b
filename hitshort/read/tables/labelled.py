"""The cells of PARTS, as far as they can help to read an edge table."""

from __future__ import annotations

from dataclasses import dataclass, field

from hitshort.read import texts
from hitshort.read.tables import columns
from hitshort.read.tables.header import FirstRow, judge_first_row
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
        if has_labels and parts.may_have_header and len(rows) > 2:
            is_coloured = bool({*rows.row(0)} & {"red", "blue", "r", "b"}) and not columns.is_id(rows.row(0)[0])
            if not is_coloured and judge_first_row(rows, texts.from_list([])) is not FirstRow.DATA:
                return cls(rows[1:].flat()[0], has_labels)
        return cls(rows.cells[1:], has_labels)
