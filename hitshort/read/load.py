"""From what the user names to a Problem and its node names."""

from __future__ import annotations

import os
from dataclasses import replace
from typing import Any

import pyarrow as pa

from hitshort.errors import OptionError
from hitshort.notes import Notes
from hitshort.options import ReadOptions
from hitshort.problem import Problem
from hitshort.read.assemble import Names, build_problem
from hitshort.read.edits import PairReader
from hitshort.read.files.source import is_path, open_source
from hitshort.read.graphs import FORMATS, edge_table
from hitshort.read.graphs.edge_layout import Labelled
from hitshort.read.graphs.edges import Edges
from hitshort.read.groups.attributes import attribute_listing, labels_from_attribute
from hitshort.read.groups.labels import Labels
from hitshort.read.groups.parts import labels_from_table, open_parts
from hitshort.read.objects.graphs import graph_in_memory, is_networkx
from hitshort.read.objects.tables import groups_in_memory
from hitshort.read.tables.table import Table


def load(
    graph: Any, groups: Any, options: ReadOptions, notes: Notes, shortcuts: Any = None, candidates: Any = None
) -> tuple[Problem, Names]:
    if sum(is_path(each) and os.fspath(each) == "-" for each in (graph, groups, shortcuts, candidates)) > 1:
        raise OptionError("only one file can be -, standard input")
    edges, labels = read_labelled(graph, groups, options, notes)
    if labels is None:
        advice = "give a PARTS file, or make one with `hitshort split`"
        if edges.attributes:
            advice = f"name them with --group-column, or {advice}. {attribute_listing(edges)}"
        raise edges.origin.error(None, f"the groups are not known: {advice}")
    problem, names = build_problem(edges, labels, options, notes)
    if shortcuts is not None:
        problem = replace(problem, given=PairReader(problem, names.text, options.raw_ids, notes).shortcuts(shortcuts))
    if candidates is not None:
        problem = PairReader(problem, names.text, options.raw_ids, notes).with_candidates(candidates)
    return problem, names


def read_labelled(graph: Any, groups: Any, options: ReadOptions, notes: Notes) -> tuple[Edges, Labels | None]:
    if is_networkx(graph) and isinstance(groups, str) and not os.path.exists(groups):
        groups, options = None, replace(options, group_column=groups)
    parts = open_parts(open_source(groups, notes), options) if is_path(groups) else None
    edges = read_graph(graph, options, notes, parts)
    if groups is None:
        return edges, labels_from_attribute(edges, options, notes)
    return edges, labels_from_table(parts or groups_in_memory(groups, edges, options), edges, options, notes)


def read_graph(graph: Any, options: ReadOptions, notes: Notes, parts: Table | None = None) -> Edges:
    if not is_path(graph):
        return graph_in_memory(graph, options, notes)
    source, form = open_source(graph, notes), options.input_format
    if form and (form if form in ("parquet", "xlsx") else None) != source.container and form != "table":
        raise source.origin.error(None, f"is {source.container or 'text'}, not {form}. Leave out --input-format")
    if not (form or source.container or options.separator):
        form = next((name for name, each in FORMATS.items() if each.recognise(source)), None)
    if form in FORMATS:
        edges = FORMATS[form].read(source, options, notes)
    else:
        edges = edge_table.read(source, options, notes, Labelled.of(parts) if parts else Labelled())
    if not len(edges.tails):
        raise source.origin.error(None, "has no edges, so no walk can move. Check the file")
    pa.default_memory_pool().release_unused()
    return edges
