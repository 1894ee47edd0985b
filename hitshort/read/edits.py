"""SHORTCUTS, --given and --candidates: lists of red-blue pairs, or of red nodes, checked against the graph."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import scipy.sparse as sp

from hitshort.engine.arrays import Ints, Mask, Sparse, pair_keys
from hitshort.model.edit import Edit
from hitshort.model.notes import Notes, counted, quoted
from hitshort.model.problem import Problem
from hitshort.read import texts
from hitshort.read.files.documents import parse_json
from hitshort.read.files.origin import Origin
from hitshort.read.files.source import Source, is_path, open_source
from hitshort.read.names import match_nodes
from hitshort.read.objects.tables import pairs_in_memory
from hitshort.read.tables import columns
from hitshort.read.tables.numbers import NUMBER
from hitshort.read.tables.rows import Rows
from hitshort.read.tables.table import Table
from hitshort.read.texts import Texts

_JSON_START = re.compile(rb'\s*(\{\s*("[^"\n]*"\s*:|\})|\[\s*(\[|\]\s*$))')


@dataclass(frozen=True)
class PairReader:
    problem: Problem
    names: Texts  # the problem's nodes, then the stranded ones
    raw_ids: bool
    notes: Notes

    def shortcuts(self, given: Any) -> tuple[Edit, ...]:
        rows, nodes = self._read(given, "the shortcuts")
        if not len(rows):
            self.notes.add(f"{rows.origin.name}: lists no shortcuts")
            return ()
        if nodes.shape[1] != 2:
            raise rows.error(0, "has one cell, but a shortcut needs two names. Give a red and a blue node a row")
        stranded = nodes.max(axis=1) >= self.problem.size
        self._refuse(rows, nodes, stranded, "has an end that is stranded, and so left out unless --stop is given")
        pairs = self._red_first(rows, nodes)
        self._refuse(rows, nodes, _in_matrix(self.problem.graph, pairs), "is an edge of the graph already")
        self._refuse(rows, nodes, ~_first_times(pairs), "is listed twice")
        return tuple(Edit(*pair) for pair in pairs.tolist())

    def with_candidates(self, candidates: Any) -> Problem:
        rows, nodes = self._read(candidates, "the candidates")
        problem, name = self.problem, rows.origin.name
        if not len(rows):
            raise rows.origin.error(None, "lists no candidates. Give a red node, or a red and a blue node, a row")
        stranded = nodes.max(axis=1) >= problem.size
        if stranded.any():
            self.notes.repair(f"{name}: {counted(int(stranded.sum()), 'row')} with a stranded node", "ignored")
            rows, nodes = rows[~stranded], nodes[~stranded]
        if nodes.shape[1] == 1:
            self._refuse(rows, nodes, nodes[:, 0] >= problem.red, "is not a red node")
            return replace(problem, allowed_red=np.bincount(nodes[:, 0], minlength=problem.red) > 0)
        pairs = self._red_first(rows, nodes)
        exists = _in_matrix(problem.graph, pairs)
        if exists.any():
            self.notes.repair(f"{name}: {counted(int(exists.sum()), 'pair')} that the graph has already", "ignored")
        is_new = _first_times(np.concatenate([problem.given_pairs, pairs]))[len(problem.given) :]
        pairs = pairs[is_new & ~exists]
        allowed = sp.csr_array((np.ones(len(pairs)), pairs.T), shape=(problem.red, problem.size))
        return replace(problem, allowed_pairs=allowed)

    def _read(self, given: Any, title: str) -> tuple[Rows, Ints]:
        """The rows, and the one or two nodes of each."""
        given = open_source(given, self.notes) if is_path(given) else given
        table = _open(given, self.names) if isinstance(given, Source) else pairs_in_memory(given, title)
        table = table.tidied(self.names, _is_known_header, self.notes)
        if table.header is None and len(table.rows) > 1 and self._is_header(table.rows[:1]):
            table = table.with_first_row_as_header()
            self.notes.add(f"{table.rows.origin.name}: its first row names no node, so it was taken as a header")
        table = table.checked(self.notes)
        rows, header = table.rows, [cell.casefold() for cell in table.header or []]
        filled = [
            place for place in table.filled_columns() if not (place < len(header) and columns.is_index(header[place]))
        ]
        places = columns.find_ends(header) or filled[:2] or [0]
        if "red" in header and "blue" in header:
            places = header.index("red"), header.index("blue")
        if is_trace := "step" in header:
            rows = rows[~texts.matches(rows.columns(header.index("step")), r"^0([.,]0*)?$")]
        if not len(rows):
            return rows, np.empty((0, 2), np.int64)
        cells = rows.columns(*places)
        escaped = False if self.raw_ids or not table.separator else is_trace or None
        nodes = match_nodes(cells, self.names, rows.origin, self.notes, escaped, once=False).reshape(len(places), -1).T
        if (nodes < 0).any():
            index, place = np.argwhere(nodes < 0)[0]
            name = cells[int(place * len(rows) + index)].as_py()
            raise rows.error(
                index,
                f"{quoted(name)} is not a node of the graph. Mend or remove the row"
                if name
                else "lacks a name. Mend or remove the row",
            )
        return rows, nodes.astype(np.int64)

    def _is_header(self, row: Rows) -> bool:
        cells = row.flat()[0]
        nodes = match_nodes(cells, self.names, row.origin, Notes(), None)
        return bool((nodes < 0).all() and not texts.matches(cells, NUMBER).all())

    def _red_first(self, rows: Rows, nodes: Ints) -> Ints:
        pairs = np.sort(nodes, axis=1)
        wrong = (pairs[:, 0] >= self.problem.red) | (pairs[:, 1] < self.problem.first_blue)
        self._refuse(rows, nodes, wrong, "does not join a red node and a blue one (check --red)")
        return pairs

    def _refuse(self, rows: Rows, nodes: Ints, wrong: Mask, fault: str) -> None:
        if wrong.any():
            index = int(wrong.argmax())
            shown = " - ".join(quoted(self.names[int(node)]) for node in nodes[index])
            raise rows.error(index, f"{shown} {fault}. Mend or remove the row")


def _is_known_header(row: Sequence[str]) -> bool:
    return {"red", "blue"} <= {cell.casefold() for cell in row} or columns.find_ends(row) is not None


def _open(source: Source, names: Texts) -> Table:
    if source.container or not _JSON_START.match(source.data):
        return Table.of(source, is_header=_is_known_header).or_whole_lines(names)
    document = parse_json(source)
    pairs = document.get("shortcuts") if isinstance(document, dict) else document
    if not isinstance(pairs, list) or not all(
        isinstance(pair, list) and [isinstance(end, str) for end in pair] == [True, True] for pair in pairs
    ):
        raise source.origin.error(
            None, 'needs "shortcuts": [["red node", "blue node"], ...]. Use the output of bmah or bmmh'
        )
    table = pairs_in_memory(pairs, source.origin.name)
    return replace(table, rows=replace(table.rows, origin=Origin(source.origin.name, "shortcut")))


def _in_matrix(matrix: Sparse, pairs: Ints) -> Mask:
    return np.asarray(matrix[pairs[:, 0], pairs[:, 1]] != 0) if len(pairs) else np.empty(0, bool)


def _first_times(pairs: Ints) -> Mask:
    first = np.zeros(len(pairs), bool)
    first[np.unique(pair_keys(*pairs.T), return_index=True)[1]] = True
    return first
