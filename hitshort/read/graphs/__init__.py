"""One module a graph format, and the table that tells them apart. What none claims is an edge table."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from hitshort.notes import Notes
from hitshort.options import ReadOptions
from hitshort.read.files.source import Source
from hitshort.read.graphs import gml, graphml, matrix_market, metis, pajek
from hitshort.read.graphs.edges import Edges


class Format(NamedTuple):
    recognise: Callable[[Source], bool]
    read: Callable[[Source, ReadOptions, Notes], Edges]


FORMATS = {
    "mtx": Format(matrix_market.recognise, matrix_market.read),
    "graphml": Format(graphml.recognise, graphml.read),
    "pajek": Format(pajek.recognise, pajek.read),
    "gml": Format(gml.recognise, gml.read),
    "metis": Format(metis.recognise, metis.read),
}
