"""Each node's label."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from hitshort.arrays import Ints
from hitshort.model.notes import Notes, counted, quoted
from hitshort.read import texts
from hitshort.read.files.origin import Origin
from hitshort.read.names import match_nodes
from hitshort.read.tables import columns
from hitshort.read.tables.extras import Extras
from hitshort.read.tables.rows import Rows
from hitshort.read.texts import Texts

FLAGS = (["0", "1"], ["0.0", "1.0"], ["false", "true"], ["f", "t"], ["no", "yes"], ["n", "y"])


@dataclass(frozen=True)
class Labels:
    origin: Origin
    values: list[str]
    codes: Ints  # for each node, its place in `values`, or -1
    by_name: bool = False  # and not by position, or from the graph's own attributes
    is_list: bool = False  # only one group is named, and the other is the rest
    strangers: Texts = field(default_factory=lambda: texts.from_list([]))  # names that are no nodes
    stranger_share: float = 0
    is_like_split: bool = False  # it has the very shape that `split` writes
    facts: dict[str, str] = field(default_factory=dict)  # for `info`
    settings: dict[str, Any] = field(default_factory=dict)  # what was detected, as the options that say it
    title: str = "group"  # of the column that they came from
    row_nodes: Ints | None = None  # the node of each row, or -1
    extras: Extras | None = None  # the other columns of PARTS
    has_decimal_commas: bool = False

    def with_facts(self, **facts: str) -> Labels:
        return replace(self, facts=self.facts | facts)


def labels_of(origin: Origin, cells: Texts) -> Labels:
    """An empty cell is no label, and Red is red."""
    spellings, codes = texts.encode(cells)
    spelt = [unicodedata.normalize("NFC", text.strip()) for text in spellings.to_pylist()]
    colours = (
        ("red", "blue", "r", "b")
        if {text.lower() for text in spelt} <= {"red", "blue", "r", "b", ""}
        else ("red", "blue")
    )
    folded = [text.lower() if text.lower() in colours else text for text in spelt]
    present = set(folded)
    folded = [text[:-2] if text.endswith(".0") and text[:-2] in present else text for text in folded]
    values = sorted(set(folded) - {""})
    place = {value: at for at, value in enumerate(values)}
    return Labels(origin, values, np.array([place.get(text, -1) for text in folded], int)[codes])


def mask_labels(values: Iterable[str]) -> Texts:
    """In a mask, True means red."""
    labels = list(values)
    is_mask = set(labels) <= {"True", "False"}
    return texts.from_list([{"True": "red", "False": "blue"}[label] for label in labels] if is_mask else labels)


def flagged_colour(title: str, values: Iterable[str]) -> str | None:
    """The colour that a column of flags, such as `is_red`, says yes or no to."""
    colour, flags = columns.key(title).removeprefix("is"), sorted(value.lower() for value in values)
    return colour if colour in ("red", "blue") and flags in FLAGS else None


def labels_by_name(
    rows: Rows, cells: Texts, labels: Texts | None, names: Texts, escaped: bool | None, notes: Notes
) -> Labels:
    """Row i gives the node `cells[i]` the label `labels[i]`. Without labels, it makes that node red."""
    nodes = match_nodes(cells, names, rows.origin, notes, escaped)
    strangers = np.flatnonzero(nodes < 0)
    if len(strangers):
        shown = texts.shown(cells, strangers)
        shown += f"; {len(strangers) / len(nodes):.0%} of all its rows" if 3 * len(strangers) > len(nodes) else ""
        notes.repair(
            f"{rows.at(strangers[0])}: {counted(len(strangers), 'row')} for nodes not in the graph ({shown})", "ignored"
        )
    if labels is None:
        found = Labels(rows.origin, ["blue", "red"], np.zeros(len(names), int), is_list=True)
        found.codes[nodes[nodes >= 0]] = 1
    else:
        found = _assigned(rows, nodes, labels, names, notes)
    share = len(strangers) / len(nodes) if len(nodes) else 1
    return replace(
        found, by_name=True, strangers=texts.take(cells, strangers[:4]), stranger_share=share, row_nodes=nodes
    )


def unlabelled_nodes(labels: Labels, names: Texts) -> str:
    missing = np.flatnonzero(labels.codes < 0)
    return f"{counted(len(missing), 'node')} of the graph without a label ({texts.shown(names, missing)})"


def _assigned(rows: Rows, nodes: Ints, cells: Texts, names: Texts, notes: Notes) -> Labels:
    kept = np.flatnonzero((nodes >= 0) & (texts.lengths(cells) > 0))
    found, nodes = labels_of(rows.origin, texts.take(cells, kept)), nodes[kept]
    codes = np.full(len(names), -1)
    codes[nodes[::-1]] = found.codes[::-1]
    if (clash := codes[nodes] != found.codes).any():
        at = int(clash.argmax())
        both = " and ".join(quoted(found.values[code]) for code in (codes[nodes[at]], found.codes[at]))
        raise rows.error(kept[at], f"the node {quoted(names[int(nodes[at])])} has two labels, {both}. Keep one")
    if repeats := len(nodes) - int((codes >= 0).sum()):
        notes.repair(f"{rows.origin.name}: {counted(repeats, 'repeated row')}", "counted once")
    return replace(found, codes=codes)
