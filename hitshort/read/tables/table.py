"""What EDGES, PARTS and SHORTCUTS tables share: comments, titles, a header, and even rows."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hitshort.arrays import Ints, Mask
from hitshort.model.notes import Notes, counted, examples, quoted
from hitshort.read import texts
from hitshort.read.files.origin import Origin
from hitshort.read.files.source import Source
from hitshort.read.tables import columns
from hitshort.read.tables.arrays import array_columns, only_array
from hitshort.read.tables.dialect import split_text
from hitshort.read.tables.numbers import NUMBER, is_number
from hitshort.read.tables.parquet import read_parquet
from hitshort.read.tables.rows import SAMPLE_ROWS, SPACES, WHOLE_LINE, Rows
from hitshort.read.tables.sheets import read_xlsx
from hitshort.read.texts import Texts

TITLE_ROWS = 10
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
    def of(cls, source: Source, separator: str | None = None, is_header: IsHeader | None = None) -> Table:
        """`is_header` helps to choose the sheet of a workbook."""
        if source.container == "parquet":
            return cls(*read_parquet(source))
        if source.container == "numpy":
            return cls.of_columns(*array_columns(only_array(source, None, "--network"), source.origin), source.origin)
        if source.container == "xlsx":
            rows, remark = read_xlsx(source, is_header)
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

    def sample(self) -> list[list[str]]:
        return self.rows.sample

    def tidied(self, known: Texts, is_header: IsHeader | None, notes: Notes) -> Table:
        """Without comments and titles, and with the header split off if `is_header` knows its names.

        `known` holds names from the other file, by which a row that starts with # may prove to be data.
        """
        if self.remark:
            notes.add(self.remark)
        if self.header is not None:
            return replace(self, width=len(self.header))
        if self.is_headless:
            return replace(self, width=int(self.rows.widths.max(initial=0)))
        plain = self.rows.widths[~self.rows.marked][:SAMPLE_ROWS]
        widths = Counter((plain if len(plain) > 1 else self.rows.widths[-SAMPLE_ROWS:]).tolist()[::-1])
        table = replace(self, width=max(widths, key=widths.__getitem__, default=0))
        if self.rows.marked.any():
            table = table._without_comments(known, is_header, notes)
        return table._without_titles(known, is_header, notes)

    def with_first_row_as_header(self) -> Table:
        return replace(self, rows=self.rows[1:], header=self.rows.row(0))

    def without_first_row(self) -> Table:
        return replace(self, rows=self.rows[1:])

    def aligned(self) -> Table:
        """R writes no name above its row numbers."""
        if self.header and self.width == len(self.header) + 1 and all(row[-1] for row in self.sample()):
            return replace(self, header=["", *self.header])
        return self

    def filled_columns(self) -> list[int]:
        """The columns that have a name, or a cell in the sample. A spreadsheet may start with empty ones."""
        filled = {place for row in [self.header or [], *self.sample()] for place, cell in enumerate(row) if cell}
        return sorted(filled)

    def column_named(self, wanted: str, option: str) -> int:
        """By name, or by number from 1."""
        place = columns.named(self.header or [], wanted)
        if place is None and wanted.isdecimal() and 1 <= int(wanted[:9]) <= self.width:
            place = int(wanted) - 1
        if place is None:
            raise self.rows.origin.error(None, f"has no column {quoted(wanted)} for {option}. {self.listing()}")
        return place

    def listing(self) -> str:
        if self.header:
            return f"Its columns are {examples(self.header, 30)}"
        return f"It has no header, so its columns go by number, from 1 to {self.width}"

    def checked(self, notes: Notes) -> Table:
        """With R's short header aligned and repeated headers dropped. A row with stray cells is an error."""
        table = self.aligned()
        table._refuse_stray_cells()
        return table._without_repeated_header(notes) if table.header and table.separator else table

    def _without_comments(self, known: Texts, is_header: IsHeader | None, notes: Notes) -> Table:
        rows, keep, header = self.rows, ~self.rows.marked, None
        last = int(keep.argmax()) - 1
        if is_header and last >= 0:
            cells = [cell for cell in [rows.row(last)[0].lstrip("#% "), *rows.row(last)[1:]] if cell]
            header = cells if len(cells) == self.width and is_header(cells) else None
        shaped = np.flatnonzero(rows.marked & (rows.widths == self.width))
        shaped = shaped[shaped != last] if header else shaped
        if len(shaped):
            is_data, doubtful = _judge_marked(rows, shaped, known)
            keep[shaped[is_data]] = True
            if len(skipped := shaped[doubtful & ~is_data]):
                fault = f"{counted(len(skipped), 'line')} starting with # or % could be data (if so, quote the name)"
                notes.repair(f"{rows.at(skipped[0])}: {fault}", "skipped as comment")
        return replace(self, rows=rows[keep], header=header)

    def _without_titles(self, known: Texts, is_header: IsHeader | None, notes: Notes) -> Table:
        sample = self.sample()
        top, seen = sample[:TITLE_ROWS], Counter(cell for row in sample for cell in set(row))

        def names_a_node(row: list[str]) -> bool:
            cells = [cell for cell in row if cell][:2]
            return any(seen[cell] > 1 for cell in cells) or bool(texts.share_found(texts.from_list(cells), known))

        def is_title(row: list[str]) -> bool:
            filled = [cell for cell in row if cell]
            if len(filled) == 1:
                is_lone = sum(map(bool, sample[-1])) > 1 and (len(row) < 2 or bool(row[0]))
                return is_lone and (is_number(filled[0]) or not names_a_node(row))
            if len(row) == self.width or all(map(is_number, filled[2:] or filled)):
                return False
            return len(filled) > self.width + 1 or not names_a_node(row)

        header = next((at for at, row in enumerate(top) if is_header and is_header(row)), None)
        if header is not None and (header or columns.may_be_nodes(top[header])):
            above = [row for row in top[:header] if len(row) == self.width]
            doubtful = [top[header]] if columns.may_be_nodes(top[header]) else []
            header = None if any(map(names_a_node, above + doubtful)) else header
        if (
            is_header
            and header is None
            and top[1:]
            and len(top[0]) == self.width - 1 > 1
            and counts_rows(sample[1:], 0)
        ):
            header = 0  # R writes no name above its row numbers
        titles = header if header is not None else next((at for at, row in enumerate(top) if not is_title(row)), 0)
        if titles:
            fault = f"{counted(titles, 'line')} above the table ({quoted(' '.join(top[0]).strip())})"
            notes.repair(f"{self.rows.at(0)}: {fault}", "skipped")
        if header is not None and columns.may_be_nodes(top[header]):
            notes.add(f"{self.rows.at(header)}: {examples(top[header])} names no node, so it was taken as a header")
        table = replace(self, rows=self.rows[titles:])
        return table if header is None else table.with_first_row_as_header()

    def _refuse_stray_cells(self) -> None:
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
                f"has {rows.widths[index]} cells where other rows have {usual}. Quote the names that hold the "
                "separator; for EDGES, --separator and --input-format settle how it is read",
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


def counts_rows(sample: list[list[str]], place: int) -> bool:
    """Whether a column is 0, 1, 2, ... or 1, 2, 3, ..."""
    column = [row[place] if place < len(row) else "" for row in sample]
    return any(column == [str(first + at) for at in range(len(column))] for first in (0, 1))


def _judge_marked(rows: Rows, shaped: Ints, known: Texts) -> tuple[Mask, Mask]:
    """Of the marked rows that are shaped like data: which are data, and which others could have been."""
    names, codes = texts.encode(texts.join(rows.columns(0, 1), known))
    firsts, seconds = codes[: len(rows)][shaped], codes[len(rows) : 2 * len(rows)][shaped]
    uses = np.bincount(codes, minlength=len(names))
    uses[texts.lengths(names) == 0] = 0
    is_tag = texts.matches(names, r"^[#%]+[^#%\s]")
    # `#7,8` is an edge that someone commented out, if 7 is a node and #7 stands nowhere but in front.
    bare = texts.from_list(name.lstrip("#%") for name in texts.take(names, firsts).to_pylist())
    only_in_front = uses[firsts] == np.bincount(firsts, minlength=len(names))[firsts]
    possible = is_tag[firsts] & ~(only_in_front & (texts.positions(bare, names) >= 0))
    # With another file to go by, `#TODO this` and `#TODO that` need more than each other.
    recurs = (uses[firsts] > 1) & ~(only_in_front & (uses[seconds] < 2) & bool(len(known)))
    is_data = possible & (recurs | (is_tag[seconds] & (uses[seconds] > 1)))
    if is_data.any():
        is_data |= possible & (uses[seconds] > 1)
    return is_data, is_tag[firsts] | ((uses[seconds] > 1) & (texts.lengths(bare) > 0))
