"""Find the header, the ends and the weights of an edge table."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import pyarrow.compute as pc

from hitshort.arrays import Mask
from hitshort.notes import Notes, examples, quoted
from hitshort.options import ReadOptions
from hitshort.read import texts
from hitshort.read.tables import columns
from hitshort.read.tables.numbers import is_number
from hitshort.read.tables.table import Table, counts_rows
from hitshort.read.texts import Texts


@dataclass(frozen=True)
class Labelled:
    """The cells of PARTS, which help to tell a header or a comment from data."""

    cells: Texts = field(default_factory=lambda: texts.from_list([]))
    has_labels: bool = False  # so that it lists every node, and not only the red ones

    @classmethod
    def of(cls, parts: Table) -> Labelled:
        """A first row that shares no cell with the rest may be a header, and so is no evidence."""
        rows = parts.rows
        has_labels = len(rows) > 0 and int(rows.widths[-1]) > 1
        if has_labels and len(rows) > 2 and not {*rows.row(0)} & {"red", "blue", "r", "b"}:
            rest = rows[1:].flat()[0]
            if not texts.share_found(texts.from_list(filter(None, rows.row(0))), rest):
                return cls(rest, True)
        return cls(rows.cells[1:], has_labels)

    def share(self, names: set[str]) -> float:
        return texts.share_found(pc.utf8_lower(texts.from_list(names)), pc.utf8_lower(self.cells))


def names_ends(row: Sequence[str]) -> bool:
    return columns.find_ends(row) is not None


def first_row_is_header(table: Table, options: ReadOptions, notes: Notes, labelled: Labelled) -> bool:
    """For a first row whose names are not the known ones."""
    if options.header is not None:
        return options.header
    first, *below = table.sample()
    places = table.filled_columns()[:2]
    if not below or len(places) < 2 or len(first) <= places[1]:
        return False
    if columns.is_index(first[places[0]]) and len(first) > 2:
        return True
    pair = {first[at] for at in places}
    sampled = {row[at] for row in below for at in places if at < len(row)}
    if (
        pair & sampled
        or labelled.share(pair)
        or texts.share_found(texts.from_list(pair), table.rows[1:].columns(*places))
    ):
        return False
    is_full = labelled.has_labels and options.unlabelled is None and labelled.share(sampled) > 0.9
    is_header = is_full or _words_over_numbers(first, below)
    if is_header:
        notes.add(f"{table.rows.at(0)}: {examples(first)} was taken as a header; --no-header makes it an edge")
    elif not all(map(is_number, pair)):
        notes.add(f"{table.rows.at(0)}: {examples(first)} was taken as an edge; --header makes it a header")
    return is_header


def _words_over_numbers(first: list[str], below: list[list[str]]) -> bool:
    """Whether some column is numeric but for its first cell."""
    for place, cell in enumerate(first):
        column = [row[place] for row in below if place < len(row) and row[place]]
        if cell and column and not is_number(cell) and all(map(is_number, column)):
            return True
    return False


def refuse_matrix(table: Table) -> None:
    """A square of numbers with a zero in every row, perhaps with names above and beside it."""
    sample = table.sample()
    if (
        table.width < (3 if table.header else 5)
        or abs(table.width - len(table.rows)) > 1
        or names_ends(table.header or [])
    ):
        return
    body = [
        row[int(table.width > len(table.rows) or not is_number(row[0])) :] for row in sample[int(not table.header) :]
    ]
    is_numeric = all(is_number(cell) or not cell for row in body for cell in row)
    if len(body) > 2 and is_numeric and all(any(not cell.strip("0.,") for cell in row) for row in body):
        raise table.rows.error(0, "looks like an adjacency matrix. Give one edge a row, under `source,target`")


def usable_columns(table: Table, notes: Notes) -> list[int]:
    """The filled columns, less row numbers and the arrows of `a -> b`."""
    usable, sample, header = table.filled_columns(), table.sample(), table.header or []
    while len(usable) > 2 and usable[0] < len(header):
        name = header[usable[0]]
        if not (
            columns.is_index(name) or (columns.key(name) in ("id", "index", "row") and counts_rows(sample, usable[0]))
        ):
            break
        usable.pop(0)
    if len(usable) > 2 and all(row[usable[1] :][:1] in (["->"], ["--"], ["-"], ["<->"], ["\u2192"]) for row in sample):
        usable.pop(1)
    if len(usable) > 2 and not header and len(sample) > 20 and counts_rows(sample, 0):
        notes.add(
            f"{table.rows.origin.name}: its first column counts the rows, and was read as nodes; "
            "if it is a row number, add a header such as `row,source,target`"
        )
    return usable


def end_columns(table: Table, usable: list[int], notes: Notes) -> Sequence[int]:
    header = table.header or []
    if named := columns.find_ends(header):
        return named
    ends = [place for place in usable if place != columns.find(header, columns.WEIGHTS)][:2]
    if len(header) > 2 and len(ends) == 2 and ends[1] < len(header):
        shown = " and ".join(quoted(header[place]) for place in ends)
        notes.add(f"{table.rows.origin.name}: the ends are {shown}; name two columns source and target to change that")
    return ends


def weight_column(table: Table, others: list[int], options: ReadOptions, notes: Notes) -> tuple[int | None, bool]:
    """The column to read under --weighted, and whether the table seems to have weights."""
    if options.weight_column is not None:
        return table.column_named(options.weight_column, "--weight-column"), True
    named = columns.find(table.header or [], columns.WEIGHTS)
    if named is None and not others:
        return None, False
    place = others[0] if named is None else named
    if options.weighted:
        title = f" ({quoted(table.header[place])})" if table.header and place < len(table.header) else ""
        notes.add(f"{table.rows.origin.name}: the weights are from column {place + 1}{title}")
    return place, any(place < len(row) and is_number(row[place]) for row in table.sample())


def declared_undirected(table: Table) -> Mask | None:
    """Gephi's Type column."""
    place = columns.find(table.header or [], ["type"])
    if place is None:
        return None
    kinds = table.rows.columns(place)
    return texts.matches(kinds, "(?i)^(undirected|mutual)$") if texts.matches(kinds, "(?i)directed$").any() else None
