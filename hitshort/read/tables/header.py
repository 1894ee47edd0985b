"""Where a table's data start: its titles and its header. EDGES, PARTS and every other table are judged here."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from enum import Enum, auto

import numpy as np

from hitshort.model.notes import Notes, counted, examples, quoted
from hitshort.read import texts
from hitshort.read.names import may_name
from hitshort.read.tables import columns
from hitshort.read.tables.comments import without_comments
from hitshort.read.tables.numbers import is_number
from hitshort.read.tables.rows import SAMPLE_ROWS, Rows
from hitshort.read.tables.table import IsHeader, Table
from hitshort.read.texts import Texts

TITLE_ROWS = 10


class FirstRow(Enum):
    DATA = auto()
    HEADER = auto()
    UNKNOWN = auto()  # it names no node, and nothing else speaks for a header


def judge_first_row(rows: Rows, known: Texts, places: Sequence[int] | None = None) -> FirstRow:
    """`places` are the columns that hold nodes, by default all; `known` has the names in the other file."""
    if len(rows) < 2:
        return FirstRow.DATA
    first, *below = rows.sample
    places = range(len(first)) if places is None else places
    start = min(place for row in rows.sample for place, cell in enumerate([*row, "end"]) if cell)
    if start < len(first) - 1 and columns.is_index(first[start]):
        return FirstRow.HEADER
    names = [first[place] for place in places if place < len(first) and first[place]]
    if {cell for row in below for place, cell in enumerate(row) if place in places}.intersection(names):
        return FirstRow.DATA
    if may_name(names, known).any():
        return FirstRow.DATA
    # Where one column holds the nodes, they do not recur, but their labels do.
    for place, cell in enumerate(first[:100] if len(places) == 1 else []):
        if cell and _recurs([cell], rows[1:].columns(place)):
            return FirstRow.DATA
    if _recurs(names, rows[1:].flat()[0] if len(places) == len(first) else rows[1:].columns(*places)):
        return FirstRow.DATA
    is_over_numbers = any(_is_word_over_numbers(cell, rows[1:], place) for place, cell in enumerate(first[:100]))
    return FirstRow.HEADER if is_over_numbers else FirstRow.UNKNOWN


def _recurs(names: list[str], cells: Texts) -> bool:
    return bool(texts.are_among(texts.from_list(names), cells).any())


def _is_word_over_numbers(cell: str, below: Rows, place: int) -> bool:
    column = list(filter(None, below[:SAMPLE_ROWS].columns(place).to_pylist()))
    return bool(cell and column) and not is_number(cell) and all(map(is_number, column))


def tidied(table: Table, known: Texts, is_header: IsHeader | None, notes: Notes) -> Table:
    """Without comments and titles, and with the header split off if `is_header` knows its names."""
    if table.remark:
        notes.add(table.remark)
    rows = table.rows
    if table.header is not None:
        return replace(table, width=len(table.header))
    if table.is_headless:
        return replace(table, width=int(rows.widths.max(initial=0)))
    unmarked = rows.widths[~rows.marked][:SAMPLE_ROWS]
    widths = Counter((unmarked if len(unmarked) > 1 else rows.widths[-SAMPLE_ROWS:]).tolist()[::-1])
    width = max(widths, key=widths.__getitem__, default=0)
    header = None
    if is_header and len(rows) and (leading := int(rows.marked.argmin())):
        names = commented_names(rows.row(leading - 1))
        if len(names) == width and is_header(names):
            header, rows = names, rows[np.arange(len(rows)) != leading - 1]
    table = replace(table, rows=without_comments(rows, known, width, notes), header=header, width=width)
    return _without_titles(table, known, is_header, notes)


def commented_names(row: list[str]) -> list[str]:
    """SNAP and NumPy put the header in the last comment above the data."""
    return [cell for cell in [row[0].lstrip("#% "), *row[1:]] if cell]


def _without_titles(table: Table, known: Texts, is_header: IsHeader | None, notes: Notes) -> Table:
    sample, width = table.rows.sample, table.width
    top, seen = sample[:TITLE_ROWS], Counter(cell for row in sample for cell in set(row))

    def names_a_node(row: list[str]) -> bool:
        cells = [cell for cell in row if cell][:2]
        return any(seen[cell] > 1 for cell in cells) or _recurs(cells, known)

    def is_title(row: list[str]) -> bool:
        filled = [cell for cell in row if cell]
        if len(filled) == 1:
            is_lone = sum(map(bool, sample[-1])) > 1 and (len(row) < 2 or bool(row[0]))
            return is_lone and (is_number(filled[0]) or not names_a_node(row))
        if len(row) == width or all(map(is_number, filled[2:] or filled)):
            return False
        return len(filled) > width + 1 or not names_a_node(row)

    header = next((at for at, row in enumerate(top) if is_header and is_header(row)), None)
    if header is not None:
        above = [row for row in top[:header] if len(row) == width]
        doubtful = [top[header]] if columns.may_be_nodes(top[header]) else []
        header = None if any(map(names_a_node, above + doubtful)) else header
    # R writes no name above its row numbers.
    if is_header and header is None and top[1:] and len(top[0]) == width - 1 > 1 and table.rows[1:].is_counted_by(0):
        header = 0
    titles = header if header is not None else next((at for at, row in enumerate(top) if not is_title(row)), 0)
    if titles:
        fault = f"{counted(titles, 'line')} above the table ({quoted(' '.join(top[0]).strip())})"
        notes.repair(f"{table.rows.at(0)}: {fault}", "skipped")
    if header is not None and columns.may_be_nodes(top[header]):
        notes.add(f"{table.rows.at(header)}: {examples(top[header])} names no node, so it was taken as a header")
    table = replace(table, rows=table.rows[titles:])
    return table if header is None else table.with_first_row_as_header()
