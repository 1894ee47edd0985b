"""Edge tables: CSV and its kin, SNAP, KONECT, Gephi, NetworkX edge lists, sheets and data frames."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from hitshort.arrays import Ints
from hitshort.notes import Notes
from hitshort.options import SEPARATORS, ReadOptions
from hitshort.read import texts
from hitshort.read.files.source import Source
from hitshort.read.graphs.edge_layout import (
    Labelled,
    declared_undirected,
    end_columns,
    first_row_is_header,
    names_ends,
    refuse_matrix,
    usable_columns,
    weight_column,
)
from hitshort.read.graphs.edges import Edges
from hitshort.read.graphs.spellings import note_odd_names
from hitshort.read.tables import numbers
from hitshort.read.tables.dialect import SAMPLE_ROWS, has_dicts, replace_dicts
from hitshort.read.tables.integers import split_off_integers
from hitshort.read.tables.table import Table
from hitshort.read.texts import Texts

_KONECT = re.compile(rb"%[ \t]*(sym|asym|bip)\b")
_SNAP = re.compile(rb"#[ \t]*(Undirected|Directed) graph", re.IGNORECASE)
_JSON = re.compile(rb'\s*(\{\s*"[^"\n]*"\s*:|\[\s*[\[{])')


def read(source: Source, options: ReadOptions, notes: Notes, labelled: Labelled) -> Edges:
    if _JSON.match(source.data):
        raise source.origin.error(None, "is JSON, which is not read as a graph. Export an edge list or GraphML")
    separator = SEPARATORS.get(options.separator or "") or {"csv": ",", "tsv": "\t"}.get(options.input_format or "")
    konect, snap = _KONECT.match(source.data), _SNAP.match(source.data)
    if not source.container and has_dicts(source.data):
        source = replace(source, data=replace_dicts(source.data, options.weight_column or "weight"))
        options = replace(options, weight_column=None)
    two_sided, bulk = bool(konect and konect[1] == b"bip"), list[Ints]()
    if not (source.container or options.weighted or two_sided):
        head, bulk = split_off_integers(source.data)
    table = Table.of(replace(source, data=head) if bulk else source, separator, names_ends)
    if bulk and not _continues(table, bulk):
        table, bulk = Table.of(source, separator), []
    edges = from_table(table, options, notes, labelled, two_sided, bulk)
    if declared := konect or snap:
        return replace(edges, undirected=declared[1].lower() in (b"sym", b"bip", b"undirected"))
    return edges


def from_table(
    table: Table,
    options: ReadOptions,
    notes: Notes,
    labelled: Labelled,
    two_sided: bool = False,
    bulk: Sequence[Ints] = (),
) -> Edges:
    """`bulk` holds the columns of further rows, which are whole numbers."""
    table = table.tidied(labelled.cells, None if options.header is False else names_ends, notes)
    origin = table.rows.origin
    if table.header is None and len(table.rows) and first_row_is_header(table, options, notes, labelled):
        table = table.with_first_row_as_header()
    if not len(table.rows):
        raise origin.error(None, "has no edges. It needs a row with two names for each")
    refuse_matrix(table)
    table = table.checked(notes)
    rows, usable = table.rows, usable_columns(table, notes)
    ends = end_columns(table, usable, notes)
    if len(ends) < 2:
        raise rows.error(0, "has one cell, but an edge needs two names. Try --separator or --input-format")
    cells = rows.columns(*ends)
    if not (sizes := texts.lengths(cells)).all():
        index = int((sizes.reshape(2, -1) == 0).any(axis=0).argmax())
        raise rows.error(index, "an edge needs two names, and this row lacks one. Mend it, or try --separator")
    attributes = {}
    if two_sided:
        cells = texts.join(_prefixed("left:", cells[: len(rows)]), _prefixed("right:", cells[len(rows) :]))
        notes.add(f"{origin.name}: is bipartite, so its nodes are named left:ID and right:ID")
    names, codes = _encode(cells, [bulk[end] for end in ends]) if bulk else texts.encode(cells)
    note_odd_names(names, table, notes)
    if two_sided:
        attributes["side"] = pc.replace_substring_regex(names, ":.*", "")
    place, has_weights = weight_column(table, [at for at in usable if at not in ends], options, notes)
    weights = None
    if options.weighted and place is not None:
        weights = numbers.weights(rows.columns(place), rows.error, decimal_commas=table.separator == ";")
    tails, heads = codes.reshape(2, -1)
    return Edges(
        origin, names, tails, heads, weights, has_weights, None if bulk else declared_undirected(table), attributes
    )


def _continues(table: Table, bulk: list[Ints]) -> bool:
    """Whether the bulk has the shape of the rows before it, so that the head speaks for the whole file."""
    widths = table.rows.widths[~table.rows.marked]
    return len(widths) > SAMPLE_ROWS and bool((widths == len(bulk)).all())


def _encode(cells: Texts, bulk: list[Ints]) -> tuple[Texts, Ints]:
    count, values = len(cells) // 2, texts.as_integers(cells)
    if values is None:
        tails, heads = map(texts.from_numbers, bulk)
        return texts.encode(texts.join(cells[:count], tails, cells[count:], heads))
    return texts.encode_integers(np.concatenate([values[:count], bulk[0], values[count:], bulk[1]]))


def _prefixed(prefix: str, cells: Texts) -> Texts:
    return pc.binary_replace_slice(cells, 0, 0, prefix)
