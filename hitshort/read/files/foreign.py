"""Formats that are not read. They are named as what they are, since some would pass for a table."""

from __future__ import annotations

import re

_BINARY = {
    "a Python pickle": rb"\x80[\x02-\x05]",
    "HDF5": rb"\x89HDF",
    "a MATLAB file": rb"MATLAB \d\.\d MAT-file",
    "an R data file": rb"(RD[XA][23]\n)?X\n\0\0\0[\x02\x03]",
    "an SQLite database": rb"SQLite format 3\0",
    "an Excel 97 workbook": rb"\xd0\xcf\x11\xe0",
    "a Feather file": rb"ARROW1\0|FEA1\0",
    "a graph-tool file": rb"\xe2\x9b\xbe gt",
    "packed with Zstandard": rb"\x28\xb5\x2f\xfd",
    "packed with 7-Zip": rb"7z\xbc\xaf",
}
_DOT_COMMENTS = rb"(?:\s|//[^\n]*\n|#[^\n]*\n|/\*(?:[^*]|\*(?!/))*\*/)*"
_TEXT = {
    # `graph theory {}` is an edge with its NetworkX dict.
    "Graphviz DOT": _DOT_COMMENTS + rb"""(?i:(strict\s+)?(di)?graph)(\s+[\w.]+|\s*"[^"]*")?\s*\{(?!['}])""",
    "graph6 or sparse6": rb">>(graph|sparse|digraph)6<<",
    "LEDA": rb"(?:#[^\n]*\n|\s)*LEDA\.GRAPH",
    "Tulip TLP": rb"\s*\(tlp\s",
    "GUESS GDF": rb"(?i)\s*nodedef>",
    "Netdraw VNA": rb"(?i)\s*\*(node|tie) (data|properties)",
    "a multiline adjacency list": rb"(?:#[^\n]*\n)*(?:[^\n{]+\W0\n)*[^\n{]+\W[1-9][0-9]*\n[^\s{,]+[ ,\t]\{['}]",
    "a drawing of a graph in text": "(╙|╟)── ".encode(),
    "a Harwell-Boeing matrix": rb"[^\n]*\n[ 0-9]+\n[RPCI][SUHZR][AE] +[0-9]+ +[0-9]+ +[0-9]+",
    "a Git LFS pointer in place of the data": rb"version https://git-lfs",
}
_SUFFIXES = {
    ".g6": "graph6",
    ".s6": "sparse6",
    ".d6": "digraph6",
    ".tgf": "Trivial Graph Format",
    ".lgl": "an LGL file",
    ".p2g": "P2G",
}
ADVICE = "which is not read. Export it as CSV or GraphML"


def binary_format(start: bytes) -> str | None:
    return next((name for name, pattern in _BINARY.items() if re.match(pattern, start)), None)


def text_format(data: bytes, suffix: str) -> str | None:
    head = data[:4096]
    return next((name for name, pattern in _TEXT.items() if re.match(pattern, head)), _SUFFIXES.get(suffix))
