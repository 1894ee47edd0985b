"""Which columns of an edge list hold the ends and the weights."""

from __future__ import annotations

from collections.abc import Sequence

from hitshort.model.notes import Notes, quoted
from hitshort.model.options import ReadOptions
from hitshort.read.tables import columns
from hitshort.read.tables.numbers import is_number
from hitshort.read.tables.table import Table

Ends = Sequence[int]
ARROWS = (["->"], ["--"], ["-"], ["<->"], ["\u2192"])


def usable_columns(table: Table) -> list[int]:
    """The filled columns, less row numbers and the arrows of `a -> b`."""
    usable, sample, header = table.filled_columns(), table.rows.sample, table.header or []
    while len(usable) > 2 and usable[0] < len(header):
        name = header[usable[0]]
        is_row_number = columns.key(name) in ("id", *columns.ROW_NUMBERS) and table.rows.is_counted_by(usable[0])
        # An index of two levels is the two ends.
        has_two_levels = header[usable[1] :][:1] in ([""], ["Unnamed: 1"]) and not table.rows.is_counted_by(usable[0])
        if has_two_levels or not (is_row_number or columns.is_index(name)):
            break
        usable.pop(0)
    if len(usable) > 2 and all(row[usable[1] :][:1] in ARROWS for row in sample):
        usable.pop(1)
    return usable


def end_columns(table: Table, options: ReadOptions, notes: Notes) -> Ends:
    """Those that the options or the header name, or else the first two."""
    header = table.header or []
    known, weights = columns.find_ends(header), columns.find_weights(header)
    usual = known or [place for place in usable_columns(table) if place != weights]
    wanted = {"--source-column": options.source_column, "--target-column": options.target_column}
    if any(wanted.values()):
        # Under pandas' header `0,1,2`, the numbers 2 and 3 cannot both be names.
        by_number = numbered_ends(options) and any(
            columns.named(header, name or "") is None for name in wanted.values()
        )
        bare = Table(table.rows, width=table.width) if by_number else table
        given = [bare.column_named(name, option) if name else None for option, name in wanted.items()]
        if given[0] == given[1]:
            raise table.rows.origin.error(None, "--source-column and --target-column name the same column")
        rest = [place for place in usual if place not in given][:1]
        return [each for place in given for each in (rest if place is None else [place])]
    if not known and len(usable_columns(table)) > 2 and len(usual) >= 2 and usual[1] < len(header):
        shown = " and ".join(quoted(header[place]) for place in usual[:2])
        notes.add(f"{table.rows.origin.name}: the ends are {shown}; --source-column and --target-column name others")
    return usual[:2]


def numbered_ends(options: ReadOptions) -> Ends | None:
    wanted = [options.source_column or "", options.target_column or ""]
    return (
        [int(name[:9]) - 1 for name in wanted] if all(name.isdecimal() and int(name[:9]) for name in wanted) else None
    )


def weight_column(table: Table, others: list[int], options: ReadOptions, notes: Notes) -> tuple[int | None, bool]:
    """The column to read under --weighted, and whether the table seems to have weights."""
    if options.weight_column is not None:
        return table.column_named(options.weight_column, "--weight-column"), True
    named = columns.find_weights(table.header or [])
    if named is None and not others:
        return None, False
    place = others[0] if named is None else named
    if options.weighted:
        title = f" ({quoted(table.header[place])})" if table.header and place < len(table.header) else ""
        notes.add(f"{table.rows.origin.name}: the weights are from column {place + 1}{title}")
    return place, any(place < len(row) and is_number(row[place]) for row in table.rows.sample)
