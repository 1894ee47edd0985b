"""Split text into rows of cells. Arrow does the bulk; only lines with awkward quotes go through Python."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import chain

import numpy as np
import pyarrow.compute as pc

from hitshort.arrays import Ints, Mask, offsets, ramp
from hitshort.machine import require_memory
from hitshort.read import texts
from hitshort.read.files.origin import Origin
from hitshort.read.texts import Texts

CHUNK_BYTES = 4 * 2**20
ROW_BYTES = 70  # beside its text, until its names are numbered
SAMPLE_ROWS, SAMPLE_CELLS = 200, 2000
SPACES = " "  # as a separator: any run of spaces and tabs
WHOLE_LINE = "\n"  # as a separator: none
# Within one of the first two cells, which are the names.
_BARE_QUOTE = r'^[^#%"\t][^"\t]*"[^"\t][^\t]*\t|^[^#%\t][^\t]*\t[^"\t ][^"\t]*"[^"\t\n]'
_QUOTED = rb'"([^"]*(?:""[^"]*)*)"'


@dataclass(frozen=True)
class Rows:
    """Row i has the `widths[i]` cells from `starts[i]` on. Blank rows are absent."""

    origin: Origin
    cells: Texts  # the first is empty, and stands for every missing cell
    starts: Ints
    widths: Ints
    lines: Ints
    marked: Mask  # the line starts with # or %

    @classmethod
    def from_columns(cls, origin: Origin, columns: Sequence[Texts], first_line: int = 1) -> Rows:
        width, count = len(columns), len(columns[0]) if columns else 0
        by_row = np.arange(width * count).reshape(width, count).T.ravel() + 1
        cells = texts.take(texts.join(texts.from_list([""]), *columns), np.append(0, by_row))
        rows = np.arange(count)
        cells = pc.utf8_trim_whitespace(cells)
        return cls(origin, cells, 1 + width * rows, np.full(count, width), rows + first_line, rows < 0).filled()

    @classmethod
    def from_lists(cls, origin: Origin, rows: Mapping[int, Sequence[str]]) -> Rows:
        """`rows` are by their lines."""
        cells = texts.from_list(chain([""], *rows.values()))
        widths, lines = np.array([len(row) for row in rows.values()], int), np.array(list(rows), int)
        return cls(origin, cells, 1 + offsets(widths)[:-1], widths, lines, lines < 0).filled()

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, which: slice | Mask | Ints) -> Rows:
        return replace(
            self,
            starts=self.starts[which],
            widths=self.widths[which],
            lines=self.lines[which],
            marked=self.marked[which],
        )

    def row(self, index: int) -> list[str]:
        return self.cells.slice(int(self.starts[index]), int(self.widths[index])).to_pylist()

    @cached_property
    def sample(self) -> list[list[str]]:
        """The first rows, and of very long ones the first cells."""
        head = self[:SAMPLE_ROWS]
        head = replace(head, widths=np.minimum(head.widths, SAMPLE_CELLS))
        return [head.row(index) for index in range(len(head))]

    def is_counted_by(self, place: int) -> bool:
        """Whether a column starts 0, 1, 2, ... or 1, 2, 3, ..."""
        column = self[:SAMPLE_ROWS].columns(place).to_pylist()
        return any(column == [str(first + at) for at in range(len(column))] for first in (0, 1))

    def columns(self, *indices: int) -> Texts:
        """The cells of these columns, one column after the other."""
        places = np.add.outer(indices, self.starts)
        if max(indices) >= self.widths.min(initial=2**31 - 1):
            places[np.greater_equal.outer(indices, self.widths)] = 0
        return texts.take(self.cells, places.ravel())

    def flat(self, skip: int = 0) -> tuple[Texts, Ints]:
        """Every cell after the first `skip` of its row, and that row."""
        counts = np.maximum(self.widths - skip, 0)
        owners = np.repeat(np.arange(len(self)), counts)
        return texts.take(self.cells, self.starts[owners] + skip + ramp(counts)), owners

    def filled_cells(self, skip: int = 0) -> tuple[Texts, Ints]:
        """Like `flat`, without the empty ones."""
        cells, owners = self.flat(skip)
        kept = np.flatnonzero(texts.lengths(cells))
        return (cells, owners) if len(kept) == len(cells) else (texts.take(cells, kept), owners[kept])

    def across(self, index: int, skip: int = 0) -> Texts:
        """One row's cells."""
        return self[index : index + 1].flat(skip)[0]

    def filled(self) -> Rows:
        """Without the rows whose cells are all empty."""
        bounds = texts.bounds_and_bytes(self.cells)[0]
        has_text = bounds[self.starts + self.widths] > bounds[self.starts]
        return self if has_text.all() else self[has_text]

    def at(self, index: int | np.integer) -> str:
        return self.origin.at(int(self.lines[index]))

    def error(self, index: int | np.integer, message: str) -> Exception:
        return self.origin.error(int(self.lines[index]), message)


def line_chunks(data: bytes) -> Iterator[tuple[int, Texts]]:
    """The lines with their ends, some megabytes at a time, and the offset of each chunk."""
    start = 0
    while start < len(data):
        stop = data.find(b"\n", start + CHUNK_BYTES) + 1 or len(data)
        chunk = np.frombuffer(data, np.uint8, stop - start, start)
        bounds = np.concatenate([[0], np.flatnonzero(chunk[:-1] == ord("\n")) + 1, [len(chunk)]])
        yield start, texts.from_bytes(chunk, bounds)
        start = stop


def split_rows(data: bytes, separator: str, origin: Origin, first_line: int = 1, lenient: bool = False) -> Rows:
    """With `lenient`, a quote that is never closed counts as an ordinary character."""
    lines = min(data.count(b"\n"), len(data) // 4)  # blank ones cost nothing
    require_memory(len(data) + ROW_BYTES * lines, f"{origin.name}: reading its {lines:,} lines")
    splitter = _Splitter(data, separator, origin, first_line, lenient or separator in ("\t", WHOLE_LINE))
    parts = [splitter.split(start, lines) for start, lines in line_chunks(data)]
    shifts = 1 + offsets(np.array([len(part.cells) for part in parts], int))
    nothing = np.empty(0, np.int32)
    return Rows(
        origin,
        texts.join(texts.from_list([""]), *(part.cells for part in parts)),
        np.concatenate([nothing, *(part.starts + shift for part, shift in zip(parts, shifts, strict=False))]),
        np.concatenate([nothing, *(part.widths for part in parts)]),
        np.concatenate([nothing, *(part.lines for part in parts)]),
        np.concatenate([nothing > 0, *(part.marked for part in parts)]),
    )


def _has_bare_quote(data: bytes) -> bool:
    return any(texts.matches(lines, _BARE_QUOTE).any() for _, lines in line_chunks(data))


class _Splitter:
    def __init__(self, data: bytes, separator: str, origin: Origin, line: int, lenient: bool) -> None:
        self._data, self._separator, self._origin, self._lenient = data, separator, origin, lenient
        self._line = line
        # A program that quotes its cells would have quoted `12"_single` too.
        self._has_quoting = not (separator == "\t" and b'"' in data and _has_bare_quote(data))
        self._resume = 0  # a quoted cell may run on over later lines, even into the next chunk

    def split(self, start: int, lines: Texts) -> Rows:
        bounds, chunk = texts.bounds_and_bytes(lines)
        first_bytes = chunk[bounds[:-1]]
        marked = (first_bytes == ord("#")) | (first_bytes == ord("%"))
        if np.isin(first_bytes, (ord(" "), ord("\t"))).any() and self._separator == SPACES:
            marked = texts.matches(lines, r"^[ \t]*[#%]")
        awkward = np.empty(0, int)
        if self._has_quoting and self._data.find(b'"', start, start + len(chunk)) >= 0:
            awkward = np.flatnonzero(~texts.matches(lines, _simply_quoted(self._separator)))
            lines = pc.replace_substring(lines, '"', "")
        if self._separator == SPACES:
            split = pc.ascii_split_whitespace(pc.ascii_trim_whitespace(lines))
        else:
            split = pc.split_pattern(pc.ascii_rtrim(lines, "\n"), self._separator)
        spans = texts.to_numpy(split.offsets).astype(np.int64)
        starts, widths = spans[:-1].copy(), np.diff(spans).astype(np.int32)
        widths[start + bounds[:-1] < self._resume] = 0
        extra: list[str] = []
        for index in awkward.tolist():
            if (offset := start + int(bounds[index])) >= self._resume:
                end = start + int(bounds[index + 1])
                cells, self._resume = self._record(offset, end, self._line + index, bool(marked[index]))
                starts[index], widths[index] = spans[-1] + len(extra), len(cells)
                extra += cells
                if self._resume > end:
                    widths[index + 1 : np.searchsorted(bounds, self._resume - start)] = 0
        cells = texts.join(split.values, texts.from_list(extra)) if extra else split.values
        letters = texts.bounds_and_bytes(cells)[1]
        if not ord(" ") < letters.min(initial=64) <= letters.max(initial=64) < 127:
            cells = pc.utf8_trim_whitespace(cells)
        numbers = np.arange(self._line, self._line + len(lines))
        self._line += len(lines)
        rows = Rows(self._origin, cells, starts, widths, numbers, marked).filled()
        if len(rows) < len(lines) / 2:  # keep no cells for a mass of blank lines
            rows = replace(rows, cells=rows.flat()[0], starts=offsets(rows.widths)[:-1])
        return rows

    def _record(self, offset: int, line_end: int, line: int, marked: bool) -> tuple[list[str], int]:
        """The cells of the record at `offset`, and where the next one starts. A comment ends with its line."""
        quoted, plain = _cell_patterns(self._separator)
        limit = line_end if marked else len(self._data)
        cells = []
        while True:
            match = quoted.match(self._data, offset, limit)
            # TSV is often written without quoting, and then two stray quotes must not swallow whole rows.
            if match and not (self._separator == "\t" and b"\n" in match[1] and b"\t" in match[1]):
                cells.append(match[1].replace(b'""', b'"').decode())
            else:
                match = plain.match(self._data, offset, limit)
                assert match  # it accepts an empty cell
                cells.append(match[1].decode())
                if cells[-1].lstrip().startswith('"') and cells[-1].count('"') % 2 and not (self._lenient or marked):
                    raise self._origin.error(line, 'a quote opens here and is not closed. Write a " in a name as ""')
            offset = match.end()
            if match[2] in (b"", b"\n"):
                return cells, offset


@cache
def _simply_quoted(separator: str) -> str:
    """Lines that split correctly once their quotes are deleted."""
    if separator == SPACES:
        cell = r'(?:"[^"\s]+"|[^"\s]+)'
        return rf"^\s*(?:{cell}(?:\s+{cell})*)?\s*$"
    mark = rf"\x{ord(separator):02x}"
    cell = rf'(?: *"[^"{mark}]*" *|[^"{mark}]*)'
    return rf"^{cell}(?:{mark}{cell})*\n?$"


@cache
def _cell_patterns(separator: str) -> tuple[re.Pattern[bytes], re.Pattern[bytes]]:
    """A quoted cell and a plain one. Group 2 is what ends it."""
    if separator == SPACES:
        end = rb"(?:[ \t]*(?=\n|\Z))?(\n|\Z|[ \t]+)"
        return re.compile(rb"[ \t]*" + _QUOTED + end), re.compile(rb"[ \t]*([^ \t\n]*)" + end)
    mark = re.escape(separator.encode())
    end = rb"(" + mark + rb"|\n|\Z)"
    return re.compile(rb" *" + _QUOTED + rb" *" + end), re.compile(rb"([^" + mark + rb"\n]*)" + end)
