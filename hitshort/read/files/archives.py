"""Which of the files in a zip or tar archive hold the graph."""

from __future__ import annotations

import re
from pathlib import PurePosixPath

from hitshort.model.notes import examples
from hitshort.read.files.origin import Origin

_SIDE_FILE = re.compile(r"(^|/)(__MACOSX/|\.[^/]*$|(readme|licen[cs]e)[^/]*$|meta\.[^/]*$)", re.IGNORECASE)
_GRAPH_FILE = re.compile(r"(^|/)out\.|\.(gml|graphml|mtx|net)$")
_OTHER_GRAPH_FILE = re.compile(r"\.(gexf|gdf|paj|dl|sif|cyjs|adjlist)$")
_EDGE_TABLE = re.compile(r"(?<![a-z])(edges?|edgelist|links|arcs|ties|relationships)(?![a-z])")
# In the order of trust: MUSAE has only `target`, and Network Repository has `node_labels`.
_NODE_TABLES = [
    re.compile(rf"(?<![a-z])({words})(?![a-z])")
    for words in ("nodes|nodelist|vertices", "node|vertex", "parts|groups?|labels?|target")
]


def graph_members(names: list[str], origin: Origin) -> tuple[str, str | None]:
    """The graph's file, and the node table that goes with it if it is an edge table. KONECT calls it out.NAME."""
    files = [name for name in names if not _SIDE_FILE.search(name)] or names
    for choice in (files, *(list(filter(kind.search, files)) for kind in (_GRAPH_FILE, _OTHER_GRAPH_FILE))):
        if len(choice) == 1:
            return choice[0], None
    edges = _called(_EDGE_TABLE, files)
    if len(edges) > 1 and (plain := [name for name in edges if not _called(_NODE_TABLES[0], [name])]):
        edges = plain
    if len(edges) == 1:
        others = [name for name in files if name != edges[0]]
        for nodes in (_called(kind, others) for kind in _NODE_TABLES):
            if len(nodes) == 1:
                return edges[0], nodes[0]
    raise origin.error(None, f"holds {len(files)} files ({examples(files, 5)}). Unpack it and name one")


def _called(words: re.Pattern[str], files: list[str]) -> list[str]:
    return [name for name in files if words.search(PurePosixPath(name).name.lower())]
