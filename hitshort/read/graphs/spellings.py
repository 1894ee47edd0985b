"""Names in an edge table that are probably not spelt as they were meant."""

from __future__ import annotations

import unicodedata

import numpy as np

from hitshort.notes import Notes
from hitshort.read import texts
from hitshort.read.tables.table import Table
from hitshort.read.texts import Texts


def note_odd_names(names: Texts, table: Table, notes: Notes) -> None:
    if texts.as_integers(names) is not None:
        return
    _note_twins(names, table, notes)
    for pattern, fault in [
        (r"^[0-9](\.[0-9]+)?[eE]\+[0-9]{2}$", "look like long ids that a spreadsheet rounded"),
        (r"\n", "hold a line break, perhaps because of a stray quote"),
    ]:
        if len(odd := np.flatnonzero(texts.matches(names, pattern))):
            shown = texts.shown(names, odd)
            notes.add(f"{table.rows.origin.name}: names such as {shown} {fault}")


def _note_twins(names: Texts, table: Table, notes: Notes) -> None:
    """7.0 beside 7, or one accent written in two ways, is seldom meant as two nodes."""
    odd = texts.take(names, np.flatnonzero(texts.matches(names, r"\.0$|[\p{M}\x{A0}]"))).to_pylist()
    plain = [unicodedata.normalize("NFC", name).replace("\xa0", " ").removesuffix(".0") for name in odd]
    found = texts.positions(texts.from_list(plain), names) >= 0
    for name, twin, is_node in zip(odd, plain, found, strict=True):
        if is_node and name != twin:
            notes.add(f"{table.rows.origin.name}: {name[:60]!a} and {twin[:60]!a} look alike, but are two nodes")
            return
