"""Other columns that may hold the ends: a time or an edge id may come first, or a relation stand between them."""

from __future__ import annotations

from itertools import combinations

import numpy as np

from hitshort.arrays import distinct
from hitshort.read import texts
from hitshort.read.graphs.layouts.edge_table import EdgeTable
from hitshort.read.graphs.layouts.ends import Ends, usable_columns
from hitshort.read.readings import Standing
from hitshort.read.tables import columns
from hitshort.read.tables.numbers import is_number
from hitshort.read.tables.rows import Rows

MOST_COLUMNS = 8  # among which the ends are sought
FEW_VALUES = 12  # as a weight, a rating or a relation has
EARLIEST_TIME = 10**8  # in seconds since 1970
Pair = tuple[int, int]


def end_choices(edge_table: EdgeTable) -> list[tuple[Ends | None, Standing]]:
    """The usual ends, as None, and other pairs of columns."""
    table, usual = edge_table.tidied(), (None, Standing.LIKELY)
    if edge_table.is_declared or table.width < 3 or len(table.rows) < 2 or columns.find_ends(table.header or []):
        return [usual]
    is_indexed = table.may_have_header and not table.rows.row(0)[0]
    table = (table.with_first_row_as_header() if is_indexed else table).aligned()
    weights = columns.find_weights(table.header or [])
    usable = [at for at in usable_columns(table) if at != weights]
    if len(usable) < 3:
        return [usual]
    first_two, *pairs = combinations(usable[:MOST_COLUMNS], 2)
    skip = int(table.may_have_header and not all(map(is_number, table.rows.row(0))))
    sample = table.rows.sample[skip:]
    values = {at: [row[at] if at < len(row) else "" for row in sample] for at in usable[:MOST_COLUMNS]}
    alike = [pair for pair in pairs if are_alike(values[pair[0]], values[pair[1]])]
    if len(usable) == 3 and edge_table.options.weighted and not table.header:
        alike = []
    standings = _standings(edge_table.whole.tidied().rows[max(skip, is_indexed) :], first_two, alike) if alike else {}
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


def _standings(rows: Rows, usual: Pair, pairs: list[Pair]) -> dict[Pair, Standing]:
    found = _Columns(rows, sorted({*usual, *(at for pair in pairs for at in pair)}))
    standings = {pair: found.standing(pair, usual) for pair in pairs}
    # After a time or an id come the ends and then a weight, which may look as much like a node as they do.
    following = usual[1], usual[1] + 1
    if following in standings and found.is_id_or_time(usual[0]) and not found.has_loops(following):
        rivals = [pair for pair in pairs if usual[0] not in pair and not found.are_words(pair)]
        best = min(standings[pair] for pair in [following, *rivals])
        standings |= {pair: max(standings[pair], Standing.POSSIBLE) for pair in rivals} | {following: best}
    return standings


class _Columns:
    """Which names stand in which of a table's columns."""

    def __init__(self, rows: Rows, places: list[int]) -> None:
        self._count = len(rows)
        self._names, codes = texts.encode(rows.columns(*places))
        self._codes = dict(zip(places, codes.reshape(len(places), -1), strict=True))
        self._holds = {at: np.bincount(column, minlength=len(self._names)) > 0 for at, column in self._codes.items()}
        self._is_word = ~texts.matches(self._names, r"^[0-9.,eE+-]+$")

    def standing(self, pair: Pair, usual: Pair) -> Standing:
        """By how many names its two columns share, beside how many the usual two do."""
        shared, usual_shared = self._overlap(pair), self._overlap(usual)
        kinds = min(self._holds[at].sum() for at in pair)
        are_many = self.are_words(pair) or kinds > FEW_VALUES
        follows_id = usual[0] not in pair and self.is_id_or_time(usual[0]) and not self._is_path(usual)
        skips_relation = pair[0] == usual[0] and self._is_word[self._holds[usual[1]]].all() and not usual_shared
        stands_out = shared > 4 * usual_shared and (shared >= 0.25 or follows_id)
        if stands_out and (follows_id or skips_relation) and shared >= (0.25 if are_many else 0.5):
            return Standing.EVIDENT
        # Edge ids that count up share their names with the ends, but in a tree the ends do that too.
        is_numbered = follows_id and shared >= 0.25 and kinds**2 >= self._count > self._holds[pair[1]].sum()
        is_graph = follows_id and shared > 0 and self._is_simple_graph(pair)
        is_likely = is_numbered and (shared > usual_shared or not self.has_loops(pair))
        if (stands_out and (are_many or follows_id)) or is_likely or is_graph:
            return Standing.LIKELY
        return Standing.POSSIBLE if stands_out or is_numbered else Standing.REMOTE

    def are_words(self, pair: Pair) -> bool:
        return all(self._is_word[self._holds[at]].any() for at in pair)

    def has_loops(self, pair: Pair) -> bool:
        return bool((self._codes[pair[0]] == self._codes[pair[1]]).any())

    def is_id_or_time(self, at: int) -> bool:
        column = texts.as_integers(texts.take(self._names, self._codes[at]))
        if column is None:
            return bool(self._holds[at].sum() == self._count)
        return self._count > 2 and bool((np.diff(column) == 1).all() or column.min() > EARLIEST_TIME)

    def _overlap(self, pair: Pair) -> float:
        one, other = (self._holds[at] for at in pair)
        return float((one & other).sum() / (one | other).sum())

    def _is_simple_graph(self, pair: Pair) -> bool:
        """Without loops or repeats, and with a node for each row, which a column of weights seldom gives."""
        arcs = self._codes[pair[0]] * np.int64(len(self._names)) + self._codes[pair[1]]
        nodes = (self._holds[pair[0]] | self._holds[pair[1]]).sum()
        return not self.has_loops(pair) and len(distinct(arcs)) == self._count <= nodes

    def _is_path(self, pair: Pair) -> bool:
        return bool((self._codes[pair[0]][1:] == self._codes[pair[1]][:-1]).all())
