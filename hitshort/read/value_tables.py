"""A table with a node and its number in each row, from a file or a Python object."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Set
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from hitshort.errors import HitshortError
from hitshort.model.notes import Notes, examples
from hitshort.model.options import ReadOptions
from hitshort.read import texts
from hitshort.read.files.origin import Origin
from hitshort.read.files.source import is_path, open_source
from hitshort.read.graphs.edges import Edges
from hitshort.read.groups import open_parts
from hitshort.read.objects.foreign import as_pandas
from hitshort.read.objects.tables import is_frame
from hitshort.read.tables import columns, numbers, parquet
from hitshort.read.tables.header import FirstRow, judge_first_row, tidied
from hitshort.read.tables.rows import Rows
from hitshort.read.tables.sheets import cell_text, column_texts
from hitshort.read.tables.table import Table
from hitshort.read.texts import Texts

COMPARED_ROWS = 5000  # enough for numbers to repeat, or to name no node


class ValueTable(NamedTuple):
    rows: Rows
    id_place: int
    value_place: int
    has_decimal_commas: bool = False


def read_values(given: Any, option: str, noun: str, edges: Edges, notes: Notes) -> ValueTable:
    """`given` is the value of --OPTION."""
    if not is_path(given):
        return ValueTable(_in_memory(as_pandas(given), Origin(f"the {noun}s", "row"), edges), 0, 1)
    source = open_source(given, notes)
    table = _with_header(open_parts(source, ReadOptions()), edges.names, notes)
    places = _two_columns(table, option, noun)
    index_names = parquet.index_names(source) if source.container == "parquet" else []
    id_place, value_place = _nodes_first(table, places, index_names, edges.names, notes)
    return ValueTable(table.rows, id_place, value_place, table.separator == ";")


def _with_header(table: Table, names: Texts, notes: Notes) -> Table:
    table = tidied(table, names, lambda _: False, notes)  # no names are known, but R's short header is
    rows = table.rows
    if table.may_have_header and len(rows) > 1 and len(filled := table.filled_columns()) > 1:
        first = rows.row(0)
        has_titles = columns.is_id(first[0]) or not any(map(numbers.is_number, first))
        names_no_node = judge_first_row(rows, names, filled[:1]) is not FirstRow.DATA
        node_recurs = bool(texts.are_among(rows[:1].columns(0), rows[1:].columns(0)).any())
        is_from_pandas = not first[0] or (columns.are_pandas_names(first) and node_recurs)
        if (has_titles and names_no_node) or is_from_pandas:
            table = table.with_first_row_as_header()
    return table.checked(notes)


def _two_columns(table: Table, option: str, noun: str) -> list[int]:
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
    return filled


def _nodes_first(table: Table, places: list[int], index_names: list[str], names: Texts, notes: Notes) -> list[int]:
    """By the header, or else the first column, unless the second names far more nodes. Small numbers name some."""
    header = table.header or []
    titles = [header[place] if place < len(header) else None for place in places]
    are_ids = [
        title is not None and (title in index_names or columns.is_index(title) or columns.is_id(title))
        for title in titles
    ]
    if are_ids[0] != are_ids[1]:
        return places if are_ids[0] else places[::-1]
    head = table.rows[:COMPARED_ROWS]
    first, second = (texts.are_among(head.columns(place).unique(), names).sum() for place in places)
    places = places[::-1] if second > 2 * first else places
    if second >= first > 0:
        notes.add(
            f"{table.rows.origin.name}: both columns could name the nodes, and column "
            f"{columns.title(table.header, places[0])} was taken. The header `node` above one settles it"
        )
    return places


def _in_memory(given: Any, origin: Origin, edges: Edges) -> Rows:
    if is_frame(given):
        if given.shape[1] not in (1, 2):
            raise HitshortError(f"{origin.name} have {given.shape[1]} columns. Give two, or one as a Series")
        if given.shape[1] == 2:
            is_swapped = columns.is_id(str(given.columns[1])) and not columns.is_id(str(given.columns[0]))
            given = given.set_index(given.iloc[:, int(is_swapped)]).iloc[:, [int(not is_swapped)]]
        given = given.iloc[:, 0]
    if hasattr(given, "iloc"):
        is_plain = isinstance(given.dtype, np.dtype)  # pandas' own types have NA, which NumPy would turn into NaN
        names, values = column_texts(given.index), given.to_numpy(None if is_plain else object)
    elif isinstance(given, Mapping):
        names, values = texts.from_list(map(cell_text, given)), np.fromiter(given.values(), object)
    elif isinstance(given, Iterable) and not isinstance(given, (Set, bytes)):
        values = given if isinstance(given, np.ndarray) else np.fromiter(given, object)
        if values.dtype == object and values.ndim == 1 and len(values) and all(map(_is_pair, values)):
            names = texts.from_list(cell_text(node) for node, _ in values)
            values = np.fromiter((value for _, value in values), object)
        else:
            names = _nodes_in_order(values, origin, edges)
    else:
        kind = type(given).__name__
        raise HitshortError(f"{origin.name} must be a path, a mapping, a Series or an array, not {kind}")
    return Rows.from_columns(origin, [names, _value_texts(values)])


def _is_pair(item: Any) -> bool:
    return isinstance(item, (tuple, list)) and len(item) == 2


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
