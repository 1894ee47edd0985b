"""The graph after the edits. One module a format, chosen by the file's suffix."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

from hitshort.errors import OptionError
from hitshort.write.files import suffix_of
from hitshort.write.graphs import delimited, gexf, gml, graphml, node_link
from hitshort.write.graphs.edited import EditedGraph

FORMATS: dict[str, Callable[[EditedGraph], Iterator[str]]] = {
    "csv": partial(delimited.lines, separator=","),
    "tsv": partial(delimited.lines, separator="\t"),
    "graphml": graphml.lines,
    "gml": gml.lines,
    "gexf": gexf.lines,
    "json": node_link.lines,
}


def format_of(path: str) -> Callable[[EditedGraph], Iterator[str]]:
    if (suffix := suffix_of(path)) not in FORMATS:
        raise OptionError(f"--write-graph {path} must end in one of .{', .'.join(FORMATS)}")
    return FORMATS[suffix]
