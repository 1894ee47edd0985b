"""A number for each node: from a column of PARTS, an attribute, a file of its own, or a Python object."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from hitshort.arrays import Floats, Ints
from hitshort.errors import HitshortError
from hitshort.model.notes import Notes, counted, examples, quoted
from hitshort.model.options import ReadOptions
from hitshort.read import texts
from hitshort.read.files.origin import Origin
from hitshort.read.files.source import is_path, open_source
from hitshort.read.graphs.edges import Edges
from hitshort.read.groups import open_parts
from hitshort.read.groups.labels import Labels
from hitshort.read.names import MISSING_VALUES, match_nodes
from hitshort.read.network import node_column
from hitshort.read.objects.foreign import as_pandas
from hitshort.read.objects.tables import is_frame
from hitshort.read.tables import columns, numbers
from hitshort.read.tables.header import FirstRow, judge_first_row, tidied
from hitshort.read.tables.rows import Rows
from hitshort.read.tables.sheets import cell_text, column_texts
from hitshort.read.tables.table import Table
from hitshort.read.texts import Texts

NO_VALUE = ("", *(marker for marker in MISSING_VALUES if marker.lower() != "nan"))  # NaN is a number gone wrong
NO_LINE = 0


@dataclass(frozen=True)
class NodeCells:
    """In the order of the problem's nodes."""

    noun: str
    origin: Origin
    names: Texts
    cells: Texts
    lines: Ints
    has_decimal_commas: bool = False

    def numbers(self, count: int) -> Floats:
        """Of the first `count` nodes, with NaN where there is none. The other cells may hold anything."""
        stated = np.flatnonzero(texts.positions(self.cells[:count], texts.from_list(NO_VALUE)) < 0)

        def blame(index: int, fault: str) -> Exception:
            return self.error(stated[index], f"for the node {quoted(self.names[int(stated[index])])}, {fault}")

        values = np.full(count, np.nan)
        values[stated] = numbers.weights(texts.take(self.cells, stated), blame, self.has_decimal_commas, self.noun)
        return values

    def at(self, node: Any) -> str:
        return self.origin.at(None if self.lines[node] == NO_LINE else int(self.lines[node]))

    def error(self, node: Any, message: str) -> Exception:
        return HitshortError(f"{self.at(node)}: {message}")

    def shown(self, nodes: Ints) -> str:
        return texts.shown(self.names, nodes)


@dataclass(frozen=True)
class NodeValues:
    edges: Edges
    labels: Labels
    nodes: Ints  # the file's node for each of the problem's
    raw_ids: bool
    notes: Notes

    def find(self, option: str, noun: str, column: str | None, source: Any) -> NodeCells | None:
        """From --OPTION-column or --OPTION, if either is given."""
        if column is not None:
            return self._of_column(f"--{option}-column", noun, column)
        if source is None:
            return None
        if is_path(source):
            table = open_parts(open_source(source, self.notes), ReadOptions())
        else:
            table = _in_memory(as_pandas(source), Origin(f"the {noun}s", "row"), self.edges)
        return self._of_table(option, noun, self._with_header(table))

    def _of_column(self, flag: str, noun: str, wanted: str) -> NodeCells:
        labels = self.labels
        cells, is_in_parts = node_column(self.edges, labels, wanted, flag)
        if not is_in_parts or labels.row_nodes is None or labels.row_lines is None:
            return self._ordered(noun, self.edges.origin, cells, np.full(len(cells), NO_LINE), False)
        lines = np.append(labels.row_lines, NO_LINE)[_first_rows(labels.row_nodes, len(cells))]
        return self._ordered(noun, labels.origin, cells, lines, labels.has_decimal_commas)

    def _with_header(self, table: Table) -> Table:
        table = tidied(table, self.edges.names, None, self.notes)
        if table.may_have_header and len(table.rows) > 1 and len(filled := table.filled_columns()) > 1:
            rows = table.rows
            names_no_node = judge_first_row(rows, self.edges.names, filled[:1]) is not FirstRow.DATA
            has_word = not numbers.is_number(rows.row(0)[-1])
            is_from_pandas = not rows.row(0)[0] or columns.are_pandas_names(rows.row(0)) and _recurs(rows)
            if (names_no_node and has_word) or is_from_pandas:
                table = table.with_first_row_as_header()
        return table.checked(self.notes)

    def _of_table(self, option: str, noun: str, table: Table) -> NodeCells:
        rows, names = table.rows, self.edges.names
        id_place, value_place = _two_columns(table, option, noun)
        ids, values = rows.columns(id_place), rows.columns(value_place)
        row_nodes = match_nodes(ids, names, rows.origin, self.notes, False if self.raw_ids else None)
        if len(strangers := np.flatnonzero(row_nodes < 0)):
            fault = f"{counted(len(strangers), 'row')} for nodes not in the graph ({texts.shown(ids, strangers)})"
            if len(strangers) == len(rows):
                raise rows.error(0, f"has only {fault}. Give a node and its {noun} a row")
            self.notes.repair(f"{rows.at(strangers[0])}: {fault}", "ignored")
        first_rows = _first_rows(row_nodes, len(names))
        repeats = np.flatnonzero((row_nodes >= 0) & (first_rows[row_nodes] != np.arange(len(rows))))
        if len(repeats):
            codes = texts.encode(values)[1]
            if len(clashes := repeats[codes[repeats] != codes[first_rows[row_nodes[repeats]]]]):
                node = quoted(ids[int(clashes[0])])
                raise rows.error(clashes[0], f"the node {node} has another {noun} further up. Keep one, or add them up")
            self.notes.repair(f"{rows.at(repeats[0])}: {counted(len(repeats), 'repeated row')}", "counted once")
        cells = texts.take(texts.join(values, texts.from_list([""])), first_rows)
        lines = np.append(rows.lines, NO_LINE)[first_rows]
        return self._ordered(noun, rows.origin, cells, lines, table.separator == ";")

    def _ordered(self, noun: str, origin: Origin, cells: Texts, lines: Ints, has_decimal_commas: bool) -> NodeCells:
        names = texts.take(self.edges.names, self.nodes)
        return NodeCells(noun, origin, names, texts.take(cells, self.nodes), lines[self.nodes], has_decimal_commas)


def _recurs(rows: Rows) -> bool:
    """Whether the first row's node has a row further down, so that `0,1` is pandas' header."""
    return bool(texts.are_among(rows[:1].columns(0), rows[1:].columns(0)).any())


def _first_rows(row_nodes: Ints, node_count: int) -> Ints:
    """For each node. One without a row gets the count of the rows."""
    first_rows = np.full(node_count + 1, len(row_nodes))
    first_rows[row_nodes[::-1]] = np.arange(len(row_nodes))[::-1]
    return first_rows[:-1]


def _two_columns(table: Table, option: str, noun: str) -> tuple[int, int]:
    """Those of the nodes and of their values."""
    header, filled = table.header or [], table.filled_columns()
    if len(filled) > 2 and header and columns.is_index(header[0]):
        filled = filled[1:]
    if not len(table.rows) or len(filled) < 2:
        raise table.rows.origin.error(None, f"needs two cells a row: a node and its {noun}")
    if len(filled) > 2:
        shown = f" ({examples(header, 8)})" if header else ""
        raise table.rows.origin.error(
            None,
            f"has {len(filled)} columns{shown}, and --{option} takes two: a node and its {noun}. "
            f"For a column of PARTS, use --{option}-column",
        )
    first, second = filled
    is_swapped = len(header) > second and columns.is_id(header[second]) and not columns.is_id(header[first])
    return (second, first) if is_swapped else (first, second)


def _in_memory(source: Any, origin: Origin, edges: Edges) -> Table:
    """As the table that says the same."""
    if is_frame(source):
        cells = [column_texts(source.iloc[:, place]) for place in range(source.shape[1])]
        if len(cells) == 1:
            return _in_memory(source.iloc[:, 0], origin, edges)
        return Table(Rows.from_columns(origin, cells), [str(name) for name in source.columns])
    if hasattr(source, "iloc"):
        names, values = column_texts(source.index), source.to_numpy()
    elif isinstance(source, Mapping):
        names, values = texts.from_list(map(cell_text, source)), np.fromiter(source.values(), object)
    elif isinstance(source, Iterable) and not isinstance(source, (Set, bytes)):
        values = source if isinstance(source, np.ndarray) else np.fromiter(source, object)
        names = _nodes_in_order(values, origin, edges)
    else:
        raise HitshortError(
            f"{origin.name} must be a path, a mapping, a Series or an array, not {type(source).__name__}"
        )
    return Table(Rows.from_columns(origin, [names, _value_texts(values)]), ["node", "value"])


def _nodes_in_order(values: np.ndarray, origin: Origin, edges: Edges) -> Texts:
    count = len(edges.names)
    if values.shape != (count,):
        shape = " by ".join(f"{size:,}" for size in values.shape)
        raise HitshortError(
            f"{origin.name} need an entry for each of the {count:,} nodes, not {shape}. Or give a mapping"
        )
    if edges.lists_nodes:
        return edges.names
    numbered = texts.from_numbers(np.arange(count))
    if (texts.positions(numbered, edges.names) < 0).any():
        raise HitshortError(
            f"{origin.name} are an array, but this graph's nodes have no order. Give a mapping or a Series"
        )
    return numbered


def _value_texts(values: np.ndarray) -> Texts:
    """Unlike in a column of names, NaN is kept."""
    if values.dtype.kind in "biuf":
        return pa.array(values.astype(float)).cast(pa.large_string())
    is_number = (bool, np.bool_, float, np.floating)
    return texts.from_list(repr(float(each)) if isinstance(each, is_number) else cell_text(each) for each in values)
