"""Each node's label."""

from __future__ import annotations

import unicodedata
from dataclasses import dataclass

import numpy as np

from hitshort.arrays import Ints
from hitshort.read import texts
from hitshort.read.files.origin import Origin
from hitshort.read.texts import Texts


@dataclass(frozen=True)
class Labels:
    origin: Origin
    values: list[str]
    codes: Ints  # for each node, its place in `values`, or -1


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
