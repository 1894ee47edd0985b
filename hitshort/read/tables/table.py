"""What EDGES, PARTS and SHORTCUTS tables share: rows of even width, under a header or none."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from hitshort.model.notes import Notes, counted, examples, quoted
from hitshort.model.options import SEPARATORS
from hitshort.read import texts
from hitshort.read.files.origin import Origin
from hitshort.read.files.source import Source
from hitshort.read.tables import columns
from hitshort.read.tables.arrays import array_columns, only_array
from hitshort.read.tables.dialect import split_text
from hitshort.read.tables.numbers import NUMBER, is_number
from hitshort.read.tables.parquet import read_parquet
from hitshort.read.tables.rows import SAMPLE_CELLS, SAMPLE_ROWS, SPACES, WHOLE_LINE, Rows, split_rows
from hitshort.read.tables.sheets import read_xlsx
from hitshort.read.texts import Texts

IsHeader = Callable[[Sequence[str]], bool]


@dataclass(frozen=True)
class Table:
    rows: Rows
    header: list[str] | None = None
    separator: str | None = None  # None if it was never text
    source: Source | None = None
    remark: str | None = None  # for the notes
    width: int = 0  # of most rows, once tidied
    is_headless: bool = False  # its form has no place for a header or a title, so every row is data

    @classmethod
    def of(
        cls,
        source: Source,
        separator: str | None = None,
        is_header: IsHeader | None = None,
        labels: Collection[str] = (),
    ) -> Table:
        """`is_header`, and `labels` that it should hold, help to choose the sheet of a workbook."""
        if source.container == "parquet":
            return cls(*read_parquet(source))
        if source.container == "numpy":
            return cls.of_columns(*array_columns(only_array(source, None, "--network"), source.origin), source.origin)
        if source.container == "xlsx":
            rows, remark = read_xlsx(source, is_header, labels)
            return cls(rows, remark=remark)
        rows, separator = split_text(source, separator)
        return cls(rows, None, separator, source)

    @classmethod
    def of_columns(cls, cells: Sequence[Texts], header: list[str] | None, origin: Origin) -> Table:
        return cls(Rows.from_columns(origin, cells), header, is_headless=header is None)

    @property
    def may_have_header(self) -> bool:
        """Whether its first row could still turn out to be one."""
        return self.header is None and not self.is_headless

    def or_whole_lines(self, names: Texts) -> Table:
        """A list of names with spaces or commas in them only looks as if it had columns."""
        if self.source and self.separator in (SPACES, ","):
            head = replace(self.source, data=self.source.data[:65536].decode(errors="ignore").encode())
            if texts.share_found(Table.of(head, WHOLE_LINE).rows[:SAMPLE_ROWS].columns(0), names) > 0.5:
                return Table.of(self.source, WHOLE_LINE)
        return self

    def with_first_row_as_header(self) -> Table:
        return replace(self, rows=self.rows[1:], header=self.rows.row(0))

    def aligned(self) -> Table:
        """R writes no name above its row numbers."""
        if self.header and self.width == len(self.header) + 1 and all(row[-1] for row in self.rows.sample):
            return replace(self, header=["", *self.header])
        return self

    def filled_columns(self) -> list[int]:
        """The columns that have a name, or a cell in the sample. A spreadsheet may start with empty ones."""
        filled = {place for row in [self.header or [], *self.rows.sample] for place, cell in enumerate(row) if cell}
        is_wider = len(self.rows) > 0 and self.rows.widths[0] > SAMPLE_CELLS  # labels may follow thousands of features
        return sorted(filled | {int(self.rows.widths[0]) - 1} if is_wider else filled)

    def find_column(self, wanted: str) -> int | None:
        """By name, or by number from 1."""
        place = columns.named(self.header or [], wanted)
        if place is None and wanted.isdecimal() and 1 <= int(wanted[:9]) <= self.width:
            return int(wanted) - 1
        return place

    def column_named(self, wanted: str, option: str) -> int:
        place = self.find_column(wanted)
        if place is None:
            raise self.rows.origin.error(None, f"has no column {quoted(wanted)} for {option}. {self.listing()}")
        return place

    def listing(self) -> str:
        if self.header:
            return f"Its columns are {examples(self.header, 30)}"
        return f"It has no header, so its columns go by number, from 1 to {self.width}"

    def checked(self, notes: Notes, is_graph: bool = False) -> Table:
        """With R's short header aligned and repeated headers dropped. A row with stray cells is an error."""
        table = self.aligned()
        table._refuse_stray_cells(table.separator_advice if is_graph else lambda _: "")
        return table._without_repeated_header(notes) if table.header and table.separator else table

    def separator_advice(self, index: Any) -> str:
        """The option, if another separator splits this row and the first ones into as many cells as each other."""
        if not self.source:
            return ""
        numbers = [*self.rows.lines[:SAMPLE_ROWS], self.rows.lines[index]]
        lines = self.source.data.split(b"\n", int(max(numbers)))
        sample = b"\n".join(lines[number - 1] for number in numbers)
        for name, mark in SEPARATORS.items():
            widths = split_rows(sample, mark, self.rows.origin, lenient=True).widths
            if mark != self.separator and len(widths) and 1 < widths.min() == widths.max():
                return f", or try --separator {name}"
        return ""

    def _refuse_stray_cells(self, advice: Callable[[Any], str]) -> None:
        rows = self.rows
        if not len(rows) or rows.widths.min() == rows.widths.max() <= len(self.header or rows.row(0)):
            return
        usual = len(self.header) if self.header else self.width
        if self.separator == SPACES and not self.header:
            usual = max(min(2, self.width), int(rows.widths.min()))
        extra, owners = rows.flat(skip=usual)
        stray = texts.lengths(extra) > 0
        if not self.header and (
            usual == 2 or (usual > 2 and self.separator != ",")
        ):  # a weight and a time may be optional
            stray &= ~texts.matches(extra, NUMBER) | (rows.widths[owners] > max(4, self.width))
        if stray.any():
            index = owners[stray.argmax()]
            raise rows.error(
                index,
                f"has {rows.widths[index]} cells where other rows have {usual}. "
                f"Quote the names that hold the separator{advice(index)}",
            )

    def _without_repeated_header(self, notes: Notes) -> Table:
        assert self.header
        again = np.arange(len(self.rows))
        for column, name in reversed(list(enumerate(self.header))):
            again = again[texts.positions(self.rows[again].columns(column), texts.from_list([name])) == 0]
        if not len(again) or len(self.header) < 2 or all(map(is_number, filter(None, self.header))):
            return self
        place = self.rows.at(again[0])
        notes.repair(f"{place}: the header stands {counted(len(again), 'more time')}", "skipped")
        return replace(self, rows=self.rows[np.delete(np.arange(len(self.rows)), again)])
