"""Which columns of an edge list hold the ends and the weights."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from hitshort.notes import Notes, quoted
from hitshort.options import ReadOptions
from hitshort.read import texts
from hitshort.read.graphs.layouts.edge_table import EdgeTable
from hitshort.read.readings import Standing
from hitshort.read.tables import columns
from hitshort.read.tables.numbers import is_number
from hitshort.read.tables.table import Table, counts_rows

Ends = Sequence[int]
MOST_COLUMNS = 8  # among which the ends are sought
FEW_VALUES = 12  # as a weight, a rating or a relation has
ARROWS = (["->"], ["--"], ["-"], ["<->"], ["\u2192"])


def usable_columns(table: Table) -> list[int]:
    """The filled columns, less row numbers and the arrows of `a -> b`."""
    usable, sample, header = table.filled_columns(), table.sample(), table.header or []
    while len(usable) > 2 and usable[0] < len(header):
        name = header[usable[0]]
        if not (
            columns.is_index(name) or (columns.key(name) in ("id", "index", "row") and counts_rows(sample, usable[0]))
        ):
            break
        usable.pop(0)
    if len(usable) > 2 and all(row[usable[1] :][:1] in ARROWS for row in sample):
        usable.pop(1)
    return usable


def end_columns(table: Table, options: ReadOptions, notes: Notes) -> Ends:
    """Those that the options or the header name, or else the first two."""
    header = table.header or []
    known = columns.find_ends(header)
    usual = known or [place for place in usable_columns(table) if place != columns.find(header, columns.WEIGHTS)]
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
    if not known and len(header) > 2 and len(usual) >= 2 and usual[1] < len(header):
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
    named = columns.find(table.header or [], columns.WEIGHTS)
    if named is None and not others:
        return None, False
    place = others[0] if named is None else named
    if options.weighted:
        title = f" ({quoted(table.header[place])})" if table.header and place < len(table.header) else ""
        notes.add(f"{table.rows.origin.name}: the weights are from column {place + 1}{title}")
    return place, any(place < len(row) and is_number(row[place]) for row in table.sample())


def end_choices(edge_table: EdgeTable) -> list[tuple[Ends | None, Standing]]:
    """The usual ends, as None, and other pairs of columns. A time or an id may come first, or a relation between."""
    table, usual = edge_table.tidied(), (None, Standing.LIKELY)
    if edge_table.is_declared or table.width < 3 or len(table.rows) < 2 or columns.find_ends(table.header or []):
        return [usual]
    is_indexed = table.may_have_header and not table.rows.row(0)[0]
    table = (table.with_first_row_as_header() if is_indexed else table).aligned()
    usable = [at for at in usable_columns(table) if at != columns.find(table.header or [], columns.WEIGHTS)]
    if len(usable) < 3:
        return [usual]
    first_two, *pairs = combinations(usable[:MOST_COLUMNS], 2)
    sample = table.sample()[int(table.may_have_header) :]
    values = {at: [row[at] if at < len(row) else "" for row in sample] for at in usable[:MOST_COLUMNS]}
    alike = [pair for pair in pairs if are_alike(values[pair[0]], values[pair[1]])]
    if len(usable) == 3 and edge_table.options.weighted and not table.header:
        alike = []
    standings = _standings(edge_table, first_two, alike) if alike else {}
    choices = [(pair, standings.get(pair, Standing.REMOTE)) for pair in pairs if all(values[pair[0]] + values[pair[1]])]
    # Where nothing else can decide, a column of times or of edge ids is not taken for nodes.
    ahead = [(pair, Standing.LIKELY) for pair, standing in choices if standing == Standing.EVIDENT]
    return [*ahead, usual, *(choice for choice in choices if choice[1] != Standing.EVIDENT)]


def are_alike(one: list[str], other: list[str]) -> bool:
    """Whether two samples could be of the same nodes: both words, or both whole numbers of about one size."""
    kinds = sorted([len(set(one)), len(set(other))])
    if not all(one + other) or (4 * kinds[0] < kinds[1] and not set(one) & set(other)) or kinds[0] < 2:
        return False
    if not any(all(map(is_number, sample)) for sample in (one, other)):
        return True
    wholes = [[texts.whole_number(cell) or cell for cell in sample] for sample in (one, other)]
    if not all(cell.isascii() and cell.isdecimal() and len(cell) < 30 for sample in wholes for cell in sample):
        return False
    low, high = sorted(1 + max(map(int, sample)) for sample in wholes)
    return high <= 4 * low or (kinds[0] > FEW_VALUES and bool(set(one) & set(other)))


def _standings(edge_table: EdgeTable, usual: Ends, pairs: list[tuple[int, int]]) -> dict[tuple[int, int], Standing]:
    """By how many names the two columns of a pair share, beside how many the usual two do."""
    table = edge_table.whole.tidied()
    rows, places = table.rows[int(table.may_have_header) :], sorted({*usual, *(at for pair in pairs for at in pair)})
    names, codes = texts.encode(rows.columns(*places))
    by_place = dict(zip(places, codes.reshape(len(places), -1), strict=True))
    holds = {at: np.bincount(column, minlength=len(names)) > 0 for at, column in by_place.items()}
    is_word = ~texts.matches(names, r"^[0-9.,eE+-]+$")

    def overlap(one: int, other: int) -> float:
        return float((holds[one] & holds[other]).sum() / (holds[one] | holds[other]).sum())

    def is_id_or_time(at: int) -> bool:
        column = texts.as_integers(texts.take(names, by_place[at]))
        if column is None:
            return bool(holds[at].sum() == len(rows))
        return len(rows) > 4 and bool((np.diff(column) == 1).all() or column.min() > 10**8)

    standings = {}
    for pair in pairs:
        left_out, shared = [at for at in usual if at not in pair], overlap(*pair)
        kinds = min(holds[at].sum() for at in pair)
        are_words = all(is_word[holds[at]].any() for at in pair)
        leads = is_id_or_time(usual[0]) and usual[0] not in pair
        is_relation = left_out == [usual[1]] and is_word[holds[usual[1]]].all() and not overlap(*usual)
        stands_out = shared >= 0.25 and shared > 4 * overlap(*usual)
        # Edge ids that count up share their names with the ends, but in a tree the ends do that too.
        is_numbered = (
            leads and shared >= 0.25 and kinds**2 >= len(rows) and holds[usual[0]].sum() > holds[pair[1]].sum()
        )
        if stands_out and (leads or is_relation) and (are_words or kinds > FEW_VALUES or shared >= 0.5):
            standings[pair] = Standing.EVIDENT
        elif stands_out and (are_words or kinds > FEW_VALUES) or (is_numbered and shared > overlap(*usual)):
            standings[pair] = Standing.LIKELY
        elif stands_out or is_numbered:
            standings[pair] = Standing.POSSIBLE
    return standings
