"""One module a graph format, and the table that tells them apart. What none claims is a table, in some layout."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from hitshort.model.notes import DeferredNotes, Notes
from hitshort.model.option import flag
from hitshort.model.options import ReadOptions
from hitshort.read.files import foreign
from hitshort.read.files.source import Source
from hitshort.read.graphs import (
    dimacs,
    gdf,
    gexf,
    gml,
    graphml,
    json_graph,
    matrix_market,
    metis,
    numpy_files,
    pajek,
    ucinet,
)
from hitshort.read.graphs.edges import Edges
from hitshort.read.graphs.layouts import LAYOUTS, table_offer
from hitshort.read.graphs.layouts.edge_table import EdgeTable
from hitshort.read.graphs.node_table import with_node_table
from hitshort.read.readings import Offer, Reading
from hitshort.read.tables.labelled import Labelled
from hitshort.read.tables.table import Table


class Format(NamedTuple):
    recognise: Callable[[Source], bool]
    read: Callable[[Source, ReadOptions, Notes], Edges | Table]  # a Table if the file turns out to hold one


FORMATS = {
    "numpy": Format(numpy_files.recognise, numpy_files.read),
    "mtx": Format(matrix_market.recognise, matrix_market.read),
    "gexf": Format(gexf.recognise, gexf.read),
    "graphml": Format(graphml.recognise, graphml.read),
    "json": Format(json_graph.recognise, json_graph.read),
    "pajek": Format(pajek.recognise, pajek.read),
    "gdf": Format(gdf.recognise, gdf.read),
    "gml": Format(gml.recognise, gml.read),
    "dimacs": Format(dimacs.recognise, dimacs.read),
    "dl": Format(ucinet.recognise, ucinet.read),
    "metis": Format(metis.recognise, metis.read),
}
_CONTAINERS = ("parquet", "xlsx", "numpy")


def graph_offer(source: Source, options: ReadOptions, labelled: Labelled) -> Offer[Edges]:
    """The ways to read a file as a graph."""
    form, early_notes = _format(source, options), DeferredNotes()
    found = FORMATS[form].read(source, options, early_notes) if form else None
    if isinstance(found, Edges):
        for name in ("source_column", "target_column"):
            if getattr(options, name) is not None:
                raise source.origin.error(None, f"is {form}, and has no columns. Leave out {flag(name)}")
        found = found.reversed() if options.input_format == "transposed" else found
        offer = Offer(source.origin.name, [Reading(f"as {form}", {"input_format": form})], lambda *_: found)
    else:
        offer = table_offer(EdgeTable(found, options, labelled) if found else EdgeTable.of(source, options, labelled))

    def read(reading: Reading, notes: Notes) -> Edges:
        early_notes.pass_to(notes)
        edges = offer.read(reading, notes).with_facts(format=form or source.container or "text")
        if not len(edges.tails):
            as_form = f" as {form}" if form else ""
            raise source.origin.error(None, f"has no edges{as_form}, so no walk can move. Check it")
        return with_node_table(edges, source.nodes, options, notes) if source.nodes else edges

    return replace(offer, read=read)


def _format(source: Source, options: ReadOptions) -> str | None:
    """Its name in FORMATS, or None for a table."""
    form, is_text = options.input_format, not source.container
    if form in ("table", *LAYOUTS):  # a layout, which JSON and NumPy files may have too
        holders = ("numpy", "json", "mtx") if form == "transposed" else ("numpy", "json")
        return next((name for name in holders if _recognised(name, source)), None)
    if form and (form if form in _CONTAINERS else None) != source.container:
        raise source.origin.error(None, f"is {source.container or 'text'}, not {form}. Leave out --input-format")
    if form or (is_text and options.separator):
        return form if form in FORMATS else None
    if is_text and (refusal := foreign.text_refusal(source.data, source.suffix, options.source_column is not None)):
        raise source.origin.error(None, refusal)
    return next((name for name in FORMATS if _recognised(name, source)), None)


def _recognised(name: str, source: Source) -> bool:
    return source.container in (None, name) and FORMATS[name].recognise(source)
