"""A row for each edge: CSV and its kin, SNAP, KONECT, Gephi, NetworkX edge lists, sheets and data frames.

source,target,weight
ash,birch,2
"""

from __future__ import annotations

from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np
import pyarrow.compute as pc

from hitshort.arrays import Ints, Mask
from hitshort.model.escaping import unescape_formula
from hitshort.model.notes import Notes, counted, examples, quoted
from hitshort.model.options import SEPARATORS, ReadOptions
from hitshort.read import texts
from hitshort.read.graphs.edges import Edges
from hitshort.read.graphs.layouts.counts_header import are_counts
from hitshort.read.graphs.layouts.edge_table import EdgeTable
from hitshort.read.graphs.layouts.ends import (
    Ends,
    end_columns,
    has_rival_values,
    note_unnamed_ends,
    usable_columns,
    value_column,
)
from hitshort.read.graphs.layouts.first_row import first_row_choices, with_header
from hitshort.read.graphs.layouts.other_ends import MOST_COLUMNS, EndChoices
from hitshort.read.graphs.layouts.spellings import respelled
from hitshort.read.graphs.namings import by_position
from hitshort.read.readings import Reading
from hitshort.read.tables import columns, numbers
from hitshort.read.tables.extras import Extras
from hitshort.read.tables.rows import SAMPLE_ROWS
from hitshort.read.tables.table import Table
from hitshort.read.texts import Texts

FEW_VALUES = 12  # as a weight, a rating or a relation has
UNDIRECTED = {"sym": True, "bip": True, "undirected": True, "asym": False, "directed": False}


def readings(table: EdgeTable, pairs: EndChoices) -> list[Reading]:
    """Each choice of the ends, with each choice for the first row."""
    roles, found = first_row_choices(table, list(pairs)), []
    for (ends, (standing, flaws)), (has_header, role) in product(pairs.items(), roles.items()):
        description, options = [], dict[str, Any]()
        if len(pairs) > 1:
            header = with_header(table.tidied(), has_header).aligned().header
            source, target = (columns.title(header, end) for end in ends)
            description.append(f"with the ends in columns {source} and {target}")
            options |= _end_options(header, ends)
        if len(roles) > 1:
            first = table.tidied().rows.row(0)
            kind = "the counts of nodes and edges" if are_counts(first) else "a header"
            description.append(f"with its first row ({examples(first)}) as {kind if has_header else 'an edge'}")
        if len(roles) > 1 or has_header:
            options["header"] = has_header
        found.append(Reading(", ".join(description) or "as a list of edges", options, max(standing, role), flaws))
    return found


def _end_options(header: list[str] | None, ends: Ends) -> dict[str, str]:
    source, target = columns.option_values(header, ends)
    return {"source_column": source, "target_column": target}


def read(edge_table: EdgeTable, options: ReadOptions, notes: Notes) -> Edges:
    table, ends, edges = read_ends(edge_table, options, notes)
    titles = {
        place: columns.name_or_number(table.header, place) for place in usable_columns(table) if place not in ends
    }
    place = value_column(table, ends, options)
    if _is_own(table) and not options.weighted and titles.get(place or -1) in ("step", "old"):
        place = None
    has_weights = place is not None and texts.matches(table.rows[:SAMPLE_ROWS].columns(place), numbers.NUMBER).any()
    if place is not None and options.weighted:
        edges = with_weights(edges, table, place, table.rows.columns(place), options, notes)
    _note_unread_nodes(table, [at for at in titles if at != place or not options.weighted], edges.names, notes)
    if place is not None and not table.header:
        titles[place] = "weight"
    return replace(
        edges,
        has_weights=bool(has_weights),
        undirected=UNDIRECTED.get(edge_table.kind or "", None if edge_table.bulk else _declared_undirected(table)),
        settings=edges.settings | {"input_format": "table"} | _end_options(table.header, ends),
        columns=Extras(table.rows, {title: at for at, title in titles.items()}, edge_table.bulk) if titles else dict,
        weight_title=titles.get(place) if place is not None and has_weights else None,
    )


def read_ends(edge_table: EdgeTable, options: ReadOptions, notes: Notes) -> tuple[Table, Ends, Edges]:
    """The rows of data, the columns of their ends, and an edge without a weight for each."""
    untouched = edge_table.tidied(notes)
    table, name = with_header(untouched, options.header), untouched.rows.origin.name
    if not len(table.rows):
        raise table.rows.origin.error(None, "has no edges. It needs a row with two names for each")
    if table.header and table.header[0] and not untouched.header and edge_table.options.header is None:
        notes.add(f"{name}: its first row ({examples(table.header)}) was taken as a header; see --no-header")
    has_header = len(table.rows) < len(untouched.rows) or bool(table.header)
    table = table.checked(notes, is_graph=True)
    ends = end_columns(table, options)
    edges = respelled(_bare_edges(edge_table, table, ends, notes), edge_table.labelled, notes)
    if not edge_table.is_declared:
        note_unnamed_ends(table, ends, notes)
    separator = next((name for name, mark in SEPARATORS.items() if mark == table.separator), None)
    facts = {
        "layout": "a list of edges",
        "separator": separator or table.separator,
        "header": examples(table.header, 8) if table.header else "none",
        "ends": "columns " + " and ".join(columns.title(table.header, place) for place in ends),
    }
    settings = {"separator": separator, "header": has_header} if table.separator else {}
    edges = replace(edges, facts={key: fact for key, fact in facts.items() if fact}, settings=settings)
    if edge_table.kind in ("sym", "asym") and (values := texts.as_integers(edges.names)) is not None and values.all():
        edges = by_position(edges, 1, options, values - 1)
    return table, ends, edges


def with_weights(edges: Edges, table: Table, place: int, values: Texts, options: ReadOptions, notes: Notes) -> Edges:
    if options.weight_column is None:
        title = f" ({quoted(table.header[place])})" if table.header and place < len(table.header) else ""
        advice = "; --weight-column names another" if has_rival_values(table, options) else ""
        notes.add(f"{edges.origin.name}: the weights are from column {place + 1}{title}{advice}")
    weights = numbers.weights(values, table.rows.error, decimal_commas=table.separator == ";")
    return replace(edges, weights=weights).with_facts(weights=f"column {columns.title(table.header, place)}")


def _bare_edges(edge_table: EdgeTable, table: Table, ends: Ends, notes: Notes) -> Edges:
    rows = table.rows
    if len(ends) < 2:
        raise rows.error(0, f"has one cell, but an edge needs two names. Export it as CSV{table.separator_advice(0)}")
    cells = rows.columns(*ends)
    if not (sizes := texts.lengths(cells)).all():
        index = int((sizes.reshape(2, -1) == 0).any(axis=0).argmax())
        advice = "Mend it" if table.separator else "Fill it in, also where cells are merged"
        advice += table.separator_advice(index)
        raise rows.error(index, f"an edge needs two names, and this row lacks one. {advice}")
    is_bipartite = edge_table.kind == "bip"
    if is_bipartite:
        cells = texts.join(_prefixed("left:", cells[: len(rows)]), _prefixed("right:", cells[len(rows) :]))
        notes.add(f"{rows.origin.name}: is bipartite, so its nodes are named left:ID and right:ID")
    names, codes = _encode(cells, [edge_table.bulk[end] for end in ends]) if edge_table.bulk else texts.encode(cells)
    if _is_own(table) and not edge_table.options.raw_ids and texts.matches(names, "^'").any():
        names = texts.from_list(map(unescape_formula, names.to_pylist()))
    attributes = {"side": pc.replace_substring_regex(names, ":.*", "")} if is_bipartite else {}
    tails, heads = codes.reshape(2, -1)
    return Edges(rows.origin, names, tails, heads, attributes=attributes)


def _is_own(table: Table) -> bool:
    """Whether --write-graph wrote it."""
    header = table.header or []
    return header[:2] == ["source", "target"] and "step" in header


def _note_unread_nodes(table: Table, places: list[int], names: Texts, notes: Notes) -> None:
    """A spare column that has nothing but nodes, and not just the low numbers that weights and counters have."""
    weights, head = columns.find_weights(table.header or []), table.rows[:SAMPLE_ROWS]
    spare = {place: head.columns(place).unique() for place in places[:MOST_COLUMNS] if place != weights}
    varied = {place: cells for place, cells in spare.items() if 2 * len(cells) >= min(len(head), len(names))}
    if not varied:
        return
    unread, nodes = [], texts.as_integers(names)
    for place, cells in varied.items():
        values = texts.as_integers(cells)
        is_code = values is not None and (len(values) <= FEW_VALUES or (np.diff(values) > 0).all())
        is_low = values is not None and nodes is not None and values.max() < 0.9 * nodes.max()
        if not (is_code or is_low) and texts.are_among(cells, names).all():
            unread.append(columns.title(table.header, place))
    if unread:
        notes.add(
            f"{table.rows.origin.name}: only nodes stand in {counted(len(unread), 'further column')} "
            f"({', '.join(unread[:5])}), left unread. If a row is a node and its neighbours, use "
            "--input-format adjlist; --source-column and --target-column name other ends"
        )


def _declared_undirected(table: Table) -> Mask | None:
    """Gephi's Type column."""
    place = columns.find(table.header or [], ["type"])
    if place is None:
        return None
    kinds = table.rows.columns(place)
    return texts.matches(kinds, "(?i)^(undirected|mutual)$") if texts.matches(kinds, "(?i)directed$").any() else None


def _encode(cells: Texts, bulk: list[Ints]) -> tuple[Texts, Ints]:
    count, values = len(cells) // 2, texts.as_integers(cells)
    if values is None:
        tails, heads = map(texts.from_numbers, bulk)
        return texts.encode(texts.join(cells[:count], tails, cells[count:], heads))
    values = values.astype(np.int32) if values.max() < 2**31 else values  # or it would widen the bulk
    return texts.encode_integers(np.concatenate([values[:count], bulk[0], values[count:], bulk[1]]))


def _prefixed(prefix: str, cells: Texts) -> Texts:
    return pc.binary_replace_slice(cells, 0, 0, prefix)
