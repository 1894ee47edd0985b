"""Keep users' names as text in spreadsheets and on terminals."""

from __future__ import annotations

import re

_PLAIN_NUMBER = re.compile(r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?")
# Control characters, and those that reorder or break the text around them.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def escape_formula(name: str) -> str:
    """An apostrophe goes before a name that a spreadsheet would run, or that looks so escaped already."""
    bare = name.lstrip("'")
    return "'" + name if bare.startswith(("=", "+", "-", "@")) and not _PLAIN_NUMBER.fullmatch(bare) else name


def unescape_formula(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and escape_formula(cell[1:]) == cell else cell


def printable(text: str) -> str:
    """Spell out the characters that a terminal would obey."""
    return _UNPRINTABLE.sub(lambda match: ascii(match[0])[1:-1], text)


def short(value: object, letters: int = 180) -> str:
    spelt = str(value)
    return spelt if len(spelt) <= letters else spelt[: letters - 1] + "…"
