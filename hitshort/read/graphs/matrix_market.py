"""Matrix Market, in coordinate or array form. Entry (i, j) is an edge from i to j.

%%MatrixMarket matrix coordinate pattern symmetric
3 3 2
2 1
3 2
"""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from hitshort.model.notes import Notes
from hitshort.model.options import ReadOptions
from hitshort.read import texts
from hitshort.read.files.source import Source
from hitshort.read.graphs.edges import Edges
from hitshort.read.graphs.namings import by_position
from hitshort.read.graphs.numbered import claimed_names, data_rows, header_counts, node_numbers
from hitshort.read.tables import numbers
from hitshort.read.tables.header import commented_names
from hitshort.read.tables.rows import SPACES, Rows, split_rows

_BANNER = re.compile(rb"\s*%{1,2}[ \t]*MatrixMarket(.*)", re.IGNORECASE)


def recognise(source: Source) -> bool:
    return bool(_BANNER.match(source.data)) or (source.suffix == ".mtx" and _starts_with_sizes(source))


def _starts_with_sizes(source: Source) -> bool:
    return bool(re.match(rb"(?:%.*\n|\n)*[ \t]*([0-9]+)[ \t]+\1[ \t]+[0-9]+[ \t]*\n", source.data[:65536]))


def _with_size_line(source: Source) -> Rows:
    """Network Repository puts the line of sizes in the last comment, where it counts the lines that follow."""
    rows = split_rows(source.data, SPACES, source.origin, lenient=True)
    data, last = rows[~rows.marked], int(rows.marked.argmin()) - 1 if len(rows) else -1
    sizes = commented_names(rows.row(last)) if last > 0 else []
    if len(sizes) != 3 or sizes[0] != sizes[1] or not all(map(str.isdecimal, sizes)):
        return data
    has_own = data.widths[0] == 3 and data.row(0)[2] == str(len(data) - 1) and data.row(0)[0] == data.row(0)[1]
    if has_own:
        return data
    lines = source.data.split(b"\n", int(rows.lines[last]))
    lines[-2] = lines[-2].lstrip(b"%# \t")
    return data_rows(replace(source, data=b"\n".join(lines)))


def read(source: Source, options: ReadOptions, notes: Notes) -> Edges:
    banner = _BANNER.match(source.data)
    words = set(banner[1].decode().lower().split()) if banner else set()
    rows = _with_size_line(source)
    if not len(rows):
        raise source.origin.error(None, "has no size line. A Matrix Market file needs `rows columns entries`")
    size, other = header_counts(rows, 0, 2)
    if size != other:
        raise rows.error(0, f"the matrix is {size:,} by {other:,}, and a graph needs a square one. Use an edge list")
    if "complex" in words and options.weighted:
        raise rows.error(0, "complex entries are no weights. Leave out --weighted")
    symmetric, entries = bool(words & {"symmetric", "skew-symmetric", "hermitian"}), rows[1:]
    skew, dense = int("skew-symmetric" in words), "array" in words
    if dense:
        expected = size * (size + 1 - 2 * skew) // 2 if symmetric else size * size
    else:
        expected = header_counts(rows, 2, 1)[0]
    if expected != len(entries):
        raise rows.error(0, f"promises {expected:,} entries, but {len(entries):,} follow. The file may be cut short")
    names = claimed_names(size, rows)
    if dense:  # column by column
        heads, tails = np.triu_indices(size, skew) if symmetric else np.divmod(np.arange(expected), max(size, 1))
        stored = ~texts.matches(entries.columns(0), numbers.ZERO)
        tails, heads, entries = tails[stored], heads[stored], entries[stored]
    else:
        tails, heads = node_numbers(entries, 0, size), node_numbers(entries, 1, size)
    has_weights = "pattern" not in words and (dense or bool((entries.widths > 2).any()))
    weights = None
    if options.weighted and has_weights:
        weights = numbers.weights(entries.columns(0 if dense else 2), entries.error)
    edges = Edges(source.origin, names, tails, heads, weights, has_weights, symmetric, lists_nodes=True)
    return by_position(edges, 1, options)
