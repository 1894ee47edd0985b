"""Rows as CSV, TSV or an aligned table. All three can be read back."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any

from hitshort.model.escaping import escape_formula, printable
from hitshort.model.result import FIGURES, OutputTable

# Any separator that a reader might guess, and the marks that start a comment.
_NEEDS_QUOTES = re.compile(r'[",;|\t\r\n]|^[#%\s]|\s$')


def text_cell(name: str, raw_ids: bool) -> str:
    return _quoted(name if raw_ids else escape_formula(name), _NEEDS_QUOTES)


def delimited(table: OutputTable, separator: str, raw_ids: bool, terminal: bool) -> str:
    def text(name: str) -> str:
        return text_cell(printable(name) if terminal else name, raw_ids)

    lines = (separator.join(_cell(value, text, ".12g") for value in row) for row in table.rows)
    return "\n".join([separator.join(table.columns), *lines, ""])


def aligned(table: OutputTable, raw_ids: bool) -> str:
    from rich.cells import cell_len

    def text(name: str) -> str:
        return _quoted(printable(name if raw_ids else escape_formula(name)), re.compile(r'[",;|\s]|^[#%]'))

    formats = [_number_format(table, place) for place in range(len(table.columns))]
    cells = [[_cell(value, text, form) for value, form in zip(row, formats, strict=True)] for row in table.rows]
    if table.columns[0] == "step":  # spaces cannot show an empty cell, so one before a filled one is marked
        cells[1:] = [[cell or '""' * any(row[at:]) for at, cell in enumerate(row)] for row in cells[1:]]
    rows = [list(table.columns), *cells]
    columns = []
    for place, values in enumerate(zip(*rows, strict=True)):
        sizes = [cell_len(value) for value in values]
        width, is_text = max(sizes), table.columns[place] not in FIGURES
        columns.append(
            [
                value + " " * (width - size) if is_text else " " * (width - size) + value
                for value, size in zip(values, sizes, strict=True)
            ]
        )
    return "".join("  ".join(row).rstrip() + "\n" for row in zip(*columns, strict=True))


def _number_format(table: OutputTable, place: int) -> str:
    """Small costs would vanish at four decimals."""
    if table.columns[place] == "seconds":
        return ".2f"
    largest = max((row[place] for row in table.rows if isinstance(row[place], float)), default=0)
    return ".4e" if 0 < largest < 0.1 else ".4f"


def _cell(value: Any, text: Callable[[str], str], number_format: str) -> str:
    if isinstance(value, str):
        return text(value)
    return "" if value is None else format(value, number_format) if isinstance(value, float) else str(value)


def _quoted(name: str, when: re.Pattern[str]) -> str:
    return '"' + name.replace('"', '""') + '"' if when.search(name) else name
