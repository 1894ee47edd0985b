"""GraphML, streamed through expat. Entity declarations are refused, so nothing is fetched or expanded."""

from __future__ import annotations

import re
from typing import NoReturn
from xml.parsers import expat

from hitshort.notes import Notes, quoted
from hitshort.options import ReadOptions
from hitshort.read.files import limits
from hitshort.read.files.source import Source
from hitshort.read.graphs.edges import Edges
from hitshort.read.graphs.records import Records

_START = re.compile(rb"\s*<(\?xml|!--|!DOCTYPE|(\w+:)?graphml\b|gexf\b|html\b)", re.IGNORECASE)


def recognise(source: Source) -> bool:
    return bool(_START.match(source.data))


def read(source: Source, options: ReadOptions, notes: Notes) -> Edges:
    return _Reader(source, options).run()


class _Reader:
    def __init__(self, source: Source, options: ReadOptions) -> None:
        self._source, self._records = source, Records(source.origin, options)
        self._keys: dict[str, str] = {}
        self._defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        self._open: list[tuple[str, dict[str, str], int, dict[str, str]]] = []  # tag, attributes, line, data
        self._text: list[str] = []
        self._undirected: list[bool] = []  # of the graphs that are open
        self._graphs = 0
        self._parser = expat.ParserCreate("utf-8")
        self._parser.buffer_text = True
        self._parser.StartElementHandler, self._parser.EndElementHandler = self._start, self._end
        self._parser.CharacterDataHandler = self._text.append
        self._parser.EntityDeclHandler = self._parser.SkippedEntityHandler = self._refuse_entity

    def run(self) -> Edges:
        try:
            self._parser.Parse(self._source.data.lstrip(b" \t\n"), True)
        except expat.ExpatError as error:
            cause = expat.ErrorString(error.code)
            raise self._source.origin.error(
                error.lineno, f"is not well-formed XML ({cause}). Export it again"
            ) from error
        return self._records.finish(undirected=False)

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        tag = name.rpartition(":")[2]
        if not self._open and tag != "graphml":
            self._fail(f"is XML of the kind {quoted(tag)}, not GraphML. Export it as GraphML or CSV")
        if len(self._open) >= limits.NESTING:
            self._fail(f"elements are nested past the limit of {limits.NESTING}. Flatten them")
        if self._open and self._open[-1][0] in ("data", "foreign"):
            tag = "foreign"  # a drawing program's own markup
        elif tag == "hyperedge":
            self._fail("hyperedges cannot be read. Write them as edges")
        elif tag == "graph":
            self._graphs += not self._undirected
            if self._graphs > 1:
                self._fail("a second graph starts here. Keep one graph a file")
            self._undirected.append(attributes.get("edgedefault") != "directed")
        elif tag == "key":
            self._keys[attributes.get("id", "")] = attributes.get("attr.name") or attributes.get("id", "")
        self._open.append((tag, attributes, self._parser.CurrentLineNumber, {}))
        self._text.clear()

    def _end(self, name: str) -> None:
        tag, attributes, line, data = self._open.pop()
        if tag == "data":
            key = attributes.get("key", "")
            self._open[-1][3][self._keys.get(key, key)] = "".join(self._text).strip()
        elif tag == "default" and self._open[-1][0] == "key":
            owner = self._open[-1][1]
            for kind, defaults in self._defaults.items():
                if owner.get("for", "all") in (kind, "all"):
                    defaults[self._keys[owner.get("id", "")]] = "".join(self._text).strip()
        elif tag == "node":
            self._records.add_node(line, attributes.get("id"), self._defaults["node"] | data)
        elif tag == "edge":
            stated = attributes.get("directed")
            undirected = stated in ("false", "0") if stated else all(self._undirected[-1:])
            ends = attributes.get("source"), attributes.get("target")
            self._records.add_edge(line, *ends, self._defaults["edge"] | data, undirected)
        elif tag == "graph":
            self._undirected.pop()
        self._text.clear()

    def _refuse_entity(self, *_: object) -> None:
        self._fail("XML entities are refused. Export the graph without a DOCTYPE")

    def _fail(self, message: str) -> NoReturn:
        raise self._source.origin.error(self._parser.CurrentLineNumber, message)
