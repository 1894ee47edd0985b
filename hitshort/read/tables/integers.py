"""The fast path for large edge lists: past the first lines, nothing but whole numbers."""

from __future__ import annotations

import numpy as np
import pyarrow as pa

from hitshort.arrays import Ints
from hitshort.read import texts

HEAD_BYTES = 2**17
MOST_COLUMNS = 12  # a wider table may be a matrix, which is judged as a whole


def split_off_integers(data: bytes) -> tuple[bytes, list[Ints]]:
    """The head of the file, and the columns of the rest. If the rest has anything else, all is head."""
    cut = data.find(b"\n", HEAD_BYTES) + 1
    last_line = data[data.rfind(b"\n", 0, max(cut - 1, 0)) + 1 : cut]
    marks = last_line.translate(None, b"0123456789\n")
    if not cut or len(data) < 2 * HEAD_BYTES or len(set(marks)) != 1 or marks[:1] not in b"\t,; |":
        return data, []
    if len(marks) >= MOST_COLUMNS or b'"' in data[:cut] or not all(last_line.strip(b"\n").split(marks[:1])):
        return data, []
    from pyarrow import csv

    names, rest = [str(place) for place in range(len(marks) + 1)], memoryview(data)[cut:]
    try:
        table = csv.read_csv(
            pa.BufferReader(pa.py_buffer(rest)),
            csv.ReadOptions(column_names=names, use_threads=False),
            csv.ParseOptions(delimiter=marks[:1].decode(), quote_char=False),
            csv.ConvertOptions(column_types=dict.fromkeys(names, pa.int64()), null_values=[]),
        )
    except pa.ArrowInvalid:
        return data, []
    columns = [np.concatenate([texts.to_numpy(chunk) for chunk in column.chunks]) for column in table.columns]
    # Any other spelling in decimal (007, +7, a space) is longer, so the sizes agree only if there is none.
    size = sum(2 * len(values) + _extra_digits(values) for values in columns) - (not data.endswith(b"\n"))
    if size != len(rest) or any(data.find(letter, cut) >= 0 for letter in (b"x", b"X")):
        return data, []
    return data[:cut], columns


def _extra_digits(values: Ints) -> int:
    return sum(int(np.count_nonzero(values >= 10**power)) for power in range(1, len(str(values.max()))))
