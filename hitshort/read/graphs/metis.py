"""METIS: a line `nodes edges [format [constraints]]`, then a line of neighbours for each node.

3 2
2
1 3
2
"""

from __future__ import annotations

import re

import numpy as np

from hitshort.arrays import ramp
from hitshort.errors import HitshortError
from hitshort.model.notes import Notes
from hitshort.model.options import ReadOptions
from hitshort.read import texts
from hitshort.read.files.source import Source
from hitshort.read.graphs.edges import Edges
from hitshort.read.graphs.namings import by_position
from hitshort.read.graphs.numbered import claimed_names, header_counts
from hitshort.read.tables import numbers
from hitshort.read.tables.rows import SPACES, split_rows

_HEADER = re.compile(rb"(?:%.*\n|[ \t]*\n)*[ \t]*([0-9]{1,18})[ \t]+([0-9]+)([ \t]+[01]{1,3}([ \t]+[0-9]+)?)?[ \t]*\n")


def recognise(source: Source) -> bool:
    """An edge list starts the same way, so the rest has to fit too."""
    header = _HEADER.match(source.data[:65536])
    if not header:
        return False
    lines = source.data[header.end() : header.end() + 65536].split(b"\n")[:-1]
    widths = {len(line.split()) for line in lines if line[:1] != b"%"}
    if source.suffix in (".graph", ".metis") and len(widths) > 1:
        return True
    if source.suffix not in (".graph", ".metis") and len(lines) > 1000 and widths == {2} and header[1] != header[2]:
        return False  # spare a large edge list the count: two neighbours each would make as many edges as nodes
    comments = source.data.count(b"\n%", header.end() - 1)
    filled, lines_after = (
        source.data.count(b"\n", header.end(), end) - comments for end in (len(source.data.rstrip()), None)
    )
    if not filled < int(header[1]) <= lines_after + 1:
        return False
    try:
        read(source, ReadOptions(), Notes())
    except HitshortError:
        return False
    return True


def read(source: Source, options: ReadOptions, notes: Notes) -> Edges:
    everything = split_rows(source.data, SPACES, source.origin, lenient=True)
    rows, comments = everything[~everything.marked], everything.lines[everything.marked]
    if not len(rows):
        raise source.origin.error(None, "is empty. A METIS file starts with `nodes edges`")
    size, edge_count = header_counts(rows, 0, 2)
    layout = (rows.row(0) + ["0"])[2].zfill(3)
    if not re.fullmatch("[01]{3}", layout):
        raise rows.error(0, "the third number must be a METIS format such as 0, 1 or 11. Try --input-format table")
    has_sizes, has_node_weights, has_weights = (digit == "1" for digit in layout)
    skip = has_sizes + has_node_weights * (header_counts(rows, 3, 1)[0] if rows.widths[0] > 3 else 1)
    # A blank line is an isolated node, so a node's number is its line's, less the comments.
    places = rows.lines - np.searchsorted(comments, rows.lines)
    body, owners = rows[1:], places[1:] - places[0] - 1
    if len(body) and owners[-1] >= size:
        raise body.error((owners >= size).argmax(), f"comes after all {size:,} nodes. Try --input-format table")
    names = claimed_names(size, rows)
    counts = np.maximum(body.widths - min(skip, 2**30), 0)
    if has_weights and (counts % 2).any():
        raise body.error((counts % 2).argmax(), "a neighbour lacks its weight. Mend the line")
    cells, cell_rows = body.flat(min(skip, 2**30))
    ends = np.flatnonzero(ramp(counts) % 2 == 0) if has_weights else np.arange(len(cells))
    cell_rows = cell_rows[ends]

    def blame(index: int, why: str) -> Exception:
        return body.error(cell_rows[index], why)

    tails, heads = (owners[cell_rows], numbers.whole_numbers(texts.take(cells, ends), 1, size, "a node", blame) - 1)
    if len(heads) + (tails == heads).sum() != 2 * edge_count and len(heads) != 2 * edge_count:
        raise rows.error(0, f"promises {edge_count:,} edges, but {len(heads):,} ends follow. The file may be cut short")
    forward, backward = tails * size + heads, heads * size + tails
    if not np.array_equal(np.sort(forward), np.sort(backward)):
        raise blame(int(np.isin(forward, backward).argmin()), "lists a neighbour that does not list it back. Mend it")
    once = tails <= heads
    weights = numbers.weights(texts.take(cells, ends + 1), blame)[once] if has_weights and options.weighted else None
    edges = Edges(source.origin, names, tails[once], heads[once], weights, has_weights, True, lists_nodes=True)
    return by_position(edges, 1, options)
