"""A row for each edge: CSV and its kin, SNAP, KONECT, Gephi, NetworkX edge lists, sheets and data frames.

source,target,weight
ash,birch,2
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pyarrow.compute as pc

from hitshort.arrays import Ints, Mask
from hitshort.model.escaping import unescape_formula
from hitshort.model.notes import Notes, examples
from hitshort.model.options import SEPARATORS
from hitshort.read import texts
from hitshort.read.graphs.edges import Edges
from hitshort.read.graphs.layouts.edge_table import EdgeTable
from hitshort.read.graphs.layouts.ends import Ends, end_columns, usable_columns, weight_column
from hitshort.read.graphs.layouts.first_row import FirstRow, first_row_choices, with_first_row_as
from hitshort.read.graphs.layouts.other_ends import end_choices
from hitshort.read.graphs.layouts.spellings import respelled
from hitshort.read.graphs.namings import by_position
from hitshort.read.readings import Reading, Standing
from hitshort.read.tables import columns, numbers
from hitshort.read.tables.extras import Extras, title_of
from hitshort.read.tables.table import Table
from hitshort.read.texts import Texts

UNDIRECTED = {"sym": True, "bip": True, "undirected": True, "asym": False, "directed": False}


def readings(table: EdgeTable, has_other_layouts: bool) -> Iterator[Reading[Edges]]:
    """Each choice of the ends, with each choice for the first row."""
    choices, header = end_choices(table), table.tidied().header
    has_rival = any(standing < Standing.REMOTE for _, standing in choices[1:])
    for ends, ends_standing in choices:
        roles = first_row_choices(table, ends)
        for role, role_standing in roles:
            said = []
            if ends or has_rival:
                places = ends or end_columns(table.tidied(), table.options, Notes())
                source, target = (columns.title(header, place) for place in places)
                option = f"--source-column {source} --target-column {target}"
                said.append((f"with the ends in columns {source} and {target}", option))
            elif has_other_layouts or len(roles) == 1:
                said.append(("as a list of edges", "--input-format table"))
            if len(roles) > 1:
                first = examples(table.tidied().rows.row(0))
                option = "--no-header" if role is FirstRow.EDGE else "--header"
                said.append((f"with its first row ({first}) as {role.value}", option))
            yield Reading(
                ", ".join(description for description, _ in said),
                " ".join(option for _, option in said),
                partial(build, table, ends, role),
                max(ends_standing, role_standing),
                is_usual=not ends and (role is FirstRow.EDGE or len(roles) == 1),
            )


def build(edge_table: EdgeTable, ends: Ends | None, role: FirstRow, notes: Notes, melted: bool = False) -> Edges:
    """`ends` are None for the usual ones. In a `melted` matrix, a row whose value is zero is no edge."""
    options, bulk = edge_table.options, edge_table.bulk
    table = with_first_row_as(role, edge_table.tidied(notes), options, notes)
    origin = table.rows.origin
    if not len(table.rows):
        raise origin.error(None, "has no edges. It needs a row with two names for each")
    table = table.checked(notes)
    rows, others = table.rows, usable_columns(table)
    places = ends or end_columns(table, options, notes)
    if len(places) < 2:
        raise rows.error(0, "has one cell, but an edge needs two names. Try --separator or --input-format")
    others = [place for place in others if place not in places]
    titles = {place: title_of(table.header, place) for place in others}
    is_own = (table.header or [])[:2] == ["source", "target"] and "step" in titles.values()  # from --write-graph
    others = [place for place in others if options.weighted or not is_own or titles[place] not in ("step", "old")]
    if ends or options.source_column or options.target_column:  # what comes before such ends is a time or an id
        others = [place for place in others if place > max(places)]
    cells = rows.columns(*places)
    if not (sizes := texts.lengths(cells)).all():
        index = int((sizes.reshape(2, -1) == 0).any(axis=0).argmax())
        advice = "Mend it, or try --separator" if table.separator else "Fill it in, also where cells are merged"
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
    place, has_weights = weight_column(table, others, options, notes)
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
    if titles and not melted:
        if place is not None and not table.header:
            titles[place] = "weight"
        extras = Extras(rows, {title: at for at, title in titles.items()}, bulk)
        edges = replace(
            edges, columns=extras, weight_title=titles.get(-1 if place is None or not has_weights else place)
        )
    edges = respelled(edges, edge_table.labelled, notes)
    if edge_table.kind in ("sym", "asym") and (counted := texts.as_integers(edges.names)) is not None and counted.all():
        return by_position(edges, 1, options, counted - 1)
    return edges.as_matrix() if melted else edges


def _facts(table: Table, ends: Sequence[int], weights: int | None) -> dict[str, str]:
    facts = {
        "layout": "a list of edges",
        "separator": next((name for name, mark in SEPARATORS.items() if mark == table.separator), table.separator),
        "header": examples(table.header, 8) if table.header else "none",
        "ends": "columns " + " and ".join(columns.title(table.header, place) for place in ends),
        "weights": None if weights is None else f"column {columns.title(table.header, weights)}",
    }
    return {name: value for name, value in facts.items() if value}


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
