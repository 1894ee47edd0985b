"""Find the header, the id column and the group column of a PARTS table."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from hitshort.model.notes import Notes, quoted
from hitshort.model.options import ReadOptions
from hitshort.read import texts
from hitshort.read.graphs.edges import Edges
from hitshort.read.readings import Standing
from hitshort.read.tables import columns
from hitshort.read.tables.header import FirstRow, judge_first_row
from hitshort.read.tables.table import Table

FEW_LABELS = 100


def is_known_header(row: Sequence[str], options: ReadOptions) -> bool:
    keys = {columns.key(cell) for cell in row if cell}
    groups = {*columns.GROUPS, "label", "isred", "isblue", columns.key(options.group_column or "label")}
    ids = {*columns.IDS, "index", columns.key(options.id_column or "id")}
    return not any(key.isdecimal() for key in keys) and bool(keys & ids) and bool((keys - ids) & groups)


def first_row_is_header(table: Table, edges: Edges, options: ReadOptions) -> bool:
    rows = table.rows
    if len(rows) < 2:
        return False
    first, ids = rows.row(0), _best_matching(replace(table, rows=rows[1:]), edges)
    for wanted in (options.id_column, options.group_column, options.label_column):
        if wanted and not wanted.isdecimal() and columns.named(first, wanted) is not None:
            return True
    if columns.are_pandas_names(first) and texts.share_found(rows[:1].columns(ids), rows[1:].columns(ids)):
        return True  # as that node has a row further down
    return judge_first_row(rows, edges.names, [ids]) is not FirstRow.DATA


def _best_matching(table: Table, edges: Edges) -> int:
    """The first column, unless it repeats itself or is a row number, and a later one names more nodes."""
    sample, (first, *later) = table.rows[:200], table.filled_columns()
    own = texts.share_found(sample.columns(first), edges.names)
    if own > 0.9 or not later:
        return first
    shares = {place: texts.share_found(sample.columns(place), edges.names) for place in later[:30]}
    best = max(shares, key=shares.__getitem__)
    return best if shares[best] > max(own, 0.5) else first


def id_column(table: Table, edges: Edges, options: ReadOptions, notes: Notes) -> int:
    header, wanted = table.header or [], options.id_column
    if wanted is not None and (
        columns.named(header, wanted) is not None or columns.named(list(edges.attributes), wanted) is None
    ):
        return table.column_named(wanted, "--id-column")
    named = columns.find(header, columns.IDS)
    if named is not None and texts.share_found(table.rows[:200].columns(named), edges.names):
        return named
    filled = table.filled_columns()
    if len(filled) > 2 and header and columns.is_index(header[0]) and filled[0] == 0:
        # An unnamed index is the ids or only counts the rows: whichever column names more nodes.
        namings = [edges.names, *(naming.build(notes) for naming in edges.namings if table.rows.is_counted_by(0))]
        shares = {
            place: max(texts.share_found(table.rows.columns(place), names) for names in namings)
            for place in [*filled[1:30], 0]
            if not place or texts.unique(table.rows[:200].columns(place)) or not edges.namings
        }
        best = max(shares, key=lambda place: (shares[place], place == 0 and not table.rows.is_counted_by(0)))
        title = f"column {quoted(header[best])}" if 0 < best < len(header) else "unnamed index"
        notes.add(f"{table.rows.origin.name}: the nodes are from its {title}; --id-column names another column")
        return best
    return _best_matching(table, edges)


def other_id_columns(table: Table, usual: int, edges: Edges) -> list[tuple[int, Standing]]:
    """Columns that name nodes too, each once. They are as likely as a `usual` one called `index`, or if called ids."""
    header, sample, filled = table.header or [], table.rows[:200], table.filled_columns()
    others, title = [], columns.key(header[usual]) if usual < len(header) else ""
    is_row_number = title in (*columns.ROW_NUMBERS, "x") and table.rows.is_counted_by(usual)
    for place in filled[:30] if len(filled) > 2 else []:
        cells = sample.columns(place)
        if place != usual and texts.unique(cells) and texts.share_found(cells, edges.names) > 0.5:
            is_id = columns.is_id(header[place]) if place < len(header) else table.rows.is_counted_by(usual)
            others.append((place, Standing.LIKELY if is_id or is_row_number else Standing.POSSIBLE))
    return others


def is_indexed_list(table: Table, edges: Edges, options: ReadOptions) -> bool:
    """Whether it is the red nodes as pandas or R write a list: beside numbers that only count the rows."""
    header, rows = table.header or [], table.rows
    if len(header) != 2 or not columns.is_index(header[0]) or options.id_column or options.group_column:
        return False
    cells = rows.columns(1)
    return (
        len(rows) < len(edges.names)
        and table.rows.is_counted_by(0)
        and texts.unique(cells)
        and texts.share_found(cells[:200], edges.names) > 0.9
        and (len(rows) > 2 or options.unlabelled is None)
    )


def group_column(table: Table, others: list[int], options: ReadOptions, notes: Notes) -> int:
    if options.group_column is not None:
        return table.column_named(options.group_column, "--group-column")
    header = table.header or []
    others = [place for place in others if place or not header or not columns.is_index(header[0])] or others
    if len(others) == 1:
        return others[0]
    named = [place for place in others if place < len(header) and columns.key(header[place]) in columns.GROUPS]
    values = {
        place: set(texts.encode(table.rows.columns(place))[0][: FEW_LABELS + 1].to_pylist()) - {""}
        for place in others[:100]
    }
    coloured = [place for place, own in values.items() if {value.lower() for value in own} == {"red", "blue"}]
    few = [place for place, own in values.items() if 1 < len(own) <= min(FEW_LABELS, len(table.rows) - 1)]
    for choice in (coloured, named, few):
        if len(choice) == 1:
            title = quoted(header[choice[0]]) if choice[0] < len(header) else choice[0] + 1
            notes.add(f"{table.rows.origin.name}: the groups are from column {title}; --group-column names another")
            return choice[0]
    raise table.rows.origin.error(None, f"say which column holds the groups, with --group-column. {table.listing()}")
