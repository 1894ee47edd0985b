"""A row for each edge: CSV and its kin, SNAP, KONECT, Gephi, NetworkX edge lists, sheets and data frames.

source,target,weight
ash,birch,2
"""

from __future__ import annotations

from collections.abc import Sequence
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
from hitshort.read.graphs.layouts.edge_table import EdgeTable
from hitshort.read.graphs.layouts.ends import Ends, end_columns, note_unnamed_ends, usable_columns, value_column
from hitshort.read.graphs.layouts.first_row import are_counts, first_row_choices, with_header
from hitshort.read.graphs.layouts.other_ends import MOST_COLUMNS, EndChoices
from hitshort.read.graphs.layouts.spellings import respelled
from hitshort.read.graphs.namings import by_position
from hitshort.read.readings import Reading
from hitshort.read.tables import columns, numbers
from hitshort.read.tables.extras import Extras, title_of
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


def read(edge_table: EdgeTable, options: ReadOptions, notes: Notes, melted: bool = False) -> Edges:
    """In a `melted` matrix, a row whose value is zero is no edge."""
    bulk, untouched = edge_table.bulk, edge_table.tidied(notes)
    table = with_header(untouched, options.header)
    origin = table.rows.origin
    if not len(table.rows):
        raise origin.error(None, "has no edges. It needs a row with two names for each")
    if table.header and not untouched.header and edge_table.options.header is None and table.header[0]:
        notes.add(f"{origin.name}: its first row ({examples(table.header)}) was taken as a header; see --no-header")
    table = table.checked(notes, is_graph=True)
    rows, others = table.rows, usable_columns(table)
    places = end_columns(table, options)
    if len(places) < 2:
        raise rows.error(0, f"has one cell, but an edge needs two names. Export it as CSV{table.separator_advice(0)}")
    others = [place for place in others if place not in places]
    titles = {place: title_of(table.header, place) for place in others}
    is_own = (table.header or [])[:2] == ["source", "target"] and "step" in titles.values()  # from --write-graph
    if not edge_table.is_declared:
        note_unnamed_ends(table, places, notes)
    cells = rows.columns(*places)
    if not (sizes := texts.lengths(cells)).all():
        index = int((sizes.reshape(2, -1) == 0).any(axis=0).argmax())
        advice = (
            f"Mend it{table.separator_advice(index)}" if table.separator else "Fill it in, also where cells are merged"
        )
        raise rows.error(index, f"an edge needs two names, and this row lacks one. {advice}")
    attributes = {}
    if edge_table.kind == "bip":
        cells = texts.join(_prefixed("left:", cells[: len(rows)]), _prefixed("right:", cells[len(rows) :]))
        notes.add(f"{origin.name}: is bipartite, so its nodes are named left:ID and right:ID")
    names, codes = _encode(cells, [bulk[end] for end in places]) if bulk else texts.encode(cells)
    if is_own and not options.raw_ids and texts.matches(names, "^'").any():
        names = texts.from_list(map(unescape_formula, names.to_pylist()))
    if edge_table.kind == "bip":
        attributes["side"] = pc.replace_substring_regex(names, ":.*", "")
    place = value_column(table, places, options, by_zeros=melted)
    if is_own and not options.weighted and titles.get(place or -1) in ("step", "old"):
        place = None
    has_weights = place is not None and bool(texts.matches(rows[:SAMPLE_ROWS].columns(place), numbers.NUMBER).any())
    if place is not None and options.weighted and options.weight_column is None:
        title = f" ({quoted(table.header[place])})" if table.header and place < len(table.header) else ""
        notes.add(f"{origin.name}: the weights are from column {place + 1}{title}")
    tails, heads = codes.reshape(2, -1)
    values = rows.columns(place) if place is not None and (melted or options.weighted) else None
    if melted:
        if values is None:
            raise origin.error(None, "has no third column, which a melted matrix needs. Check --input-format")
        stored, values = numbers.stored_entries(values, rows.error)
        rows, tails, heads = rows[stored], tails[stored], heads[stored]
        has_weights = not texts.matches(values, numbers.ONE).all()
    weights = None
    if options.weighted and values is not None:
        weights = numbers.weights(values, rows.error, decimal_commas=table.separator == ";")
    undirected = UNDIRECTED.get(edge_table.kind or "", None if bulk or melted else _declared_undirected(table))
    facts = _facts(table, places, place if weights is not None or melted else None)
    edges = Edges(origin, names, tails, heads, weights, has_weights, undirected, attributes, facts=facts)
    settings = {
        "input_format": "melted" if melted else "table",
        "separator": _separator_name(table),
        "header": len(table.rows) < len(untouched.rows) or bool(table.header) if table.separator else None,
    }
    edges = replace(edges, settings=settings | ({} if melted else _end_options(table.header, places)))
    if titles and not melted:
        if place is not None and not table.header:
            titles[place] = "weight"
        extras = Extras(rows, {title: at for at, title in titles.items()}, bulk)
        edges = replace(
            edges, columns=extras, weight_title=titles.get(-1 if place is None or not has_weights else place)
        )
    if not melted:
        _note_unread_nodes(table, [at for at in others if at != place or weights is None], names, notes)
    edges = respelled(edges, edge_table.labelled, notes)
    if edge_table.kind in ("sym", "asym") and (counted := texts.as_integers(edges.names)) is not None and counted.all():
        return by_position(edges, 1, options, counted - 1)
    return edges.as_matrix() if melted else edges


def _note_unread_nodes(table: Table, places: list[int], names: Texts, notes: Notes) -> None:
    """A spare column that has nothing but nodes, and not just the low numbers that weights and counters have."""
    unread, weights = [], columns.find_weights(table.header or [])
    for place in places[:MOST_COLUMNS]:
        cells = table.rows[:SAMPLE_ROWS].columns(place).unique()
        if place == weights or 2 * len(cells) < min(len(table.rows), SAMPLE_ROWS, len(names)):
            continue
        values, nodes = texts.as_integers(cells), texts.as_integers(names)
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


def _facts(table: Table, ends: Sequence[int], weights: int | None) -> dict[str, str]:
    facts = {
        "layout": "a list of edges",
        "separator": _separator_name(table) or table.separator,
        "header": examples(table.header, 8) if table.header else "none",
        "ends": "columns " + " and ".join(columns.title(table.header, place) for place in ends),
        "weights": None if weights is None else f"column {columns.title(table.header, weights)}",
    }
    return {name: value for name, value in facts.items() if value}


def _separator_name(table: Table) -> str | None:
    return next((name for name, mark in SEPARATORS.items() if mark == table.separator), None)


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
    return texts.encode_integers(np.concatenate([values[:count], bulk[0], values[count:], bulk[1]]))


def _prefixed(prefix: str, cells: Texts) -> Texts:
    return pc.binary_replace_slice(cells, 0, 0, prefix)
