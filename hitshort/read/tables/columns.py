"""The column names that people and their programs use."""

from __future__ import annotations

import re
from collections.abc import Sequence

from hitshort.model.notes import quoted

END_PAIRS = [
    *[("source", "target"), ("from", "to"), ("src", "dst"), ("src", "dest"), ("src", "tgt"), ("src", "trg")],
    *[("source", "destination"), ("source", "dest"), ("origin", "destination"), ("sender", "receiver")],
    *[("sender", "recipient"), ("follower", "followee"), ("startid", "endid")],
    *[(f"{stem}1", f"{stem}2") for stem in ("node", "id", "user", "vertex", "nodeid")],
    *[("nodea", "nodeb"), ("u", "v"), ("v1", "v2")],
]
_END_SUFFIXES = ("", "id", "node", "nodeid", "name", "user")
IDS = ("id", "node", "nodeid", "name", "nodename", "vertex", "user", "userid")
GROUPS = (
    *("group", "part", "partition", "color", "colour", "class", "side", "camp", "community", "cluster"),
    *("modularityclass", "club", "party", "value", "target", "category"),
)
WEIGHTS = ("weight", "weights")
ROW_NUMBERS = ("index", "level0", "row", "rowid", "rownr", "rownumber", "x")
WIDEST_HEADER = 100_000  # a longer row is data
_NEO4J = re.compile(r"^[^:]*:(START_ID|END_ID)(\(.*\))?$")
_WORD = re.compile("[A-Z]?[a-z]+|[A-Z]+(?![a-z])")
_WEIGHT = re.compile(r"(?i)(\w\.|rel\.|(edge|link|arc|tie)[\W_]?)?weights?(:\w+)?")


def key(name: str) -> str:
    return re.sub(r"[\W_]", "", name).casefold()


def find(header: Sequence[str], names: Sequence[str]) -> int | None:
    """The column with the first of `names` that the header has."""
    keys = [key(cell) for cell in header]
    return next((keys.index(name) for name in names if name in keys), None)


def find_ends(header: Sequence[str]) -> tuple[int, int] | None:
    if len(header) > WIDEST_HEADER:
        return None
    keys = [key(_NEO4J.sub(r"\1", cell)) for cell in header]
    for suffix in _END_SUFFIXES:
        for tail, head in END_PAIRS:
            if tail + suffix in keys and head + suffix in keys:
                return keys.index(tail + suffix), keys.index(head + suffix)
    return None


def in_direction(header: Sequence[str], ends: Sequence[int]) -> tuple[int, ...]:
    """`to_stop_id,from_stop_id` has the target first. Such words say which end is which, but not where they are."""
    words = [{word.lower() for word in _WORD.findall(header[place])} for place in ends if place < len(header)]
    for tail, head in END_PAIRS if len(words) == 2 else []:
        if head in words[0] - words[1] and tail in words[1] - words[0] and min(len(tail), len(head)) > 1:
            return tuple(reversed(ends))
    return tuple(ends)


def find_weights(header: Sequence[str]) -> int | None:
    """`weight`, or else that word as other tools dress it: `edge_weight`, Neo4j's `r.weight` and `weight:float`."""
    plain = find(header, WEIGHTS)
    return next((at for at, cell in enumerate(header) if _WEIGHT.fullmatch(cell)), None) if plain is None else plain


def named(header: Sequence[str], wanted: str) -> int | None:
    """The column that an option names: as written, or else in any case."""
    for spell in (str, str.casefold):
        if spell(wanted) in (spelt := [spell(cell) for cell in header]):
            return spelt.index(spell(wanted))
    return None


def is_index(name: str) -> bool:
    """What pandas writes above its index."""
    return bool(re.fullmatch(r"|unnamed: 0(\.\d+)?", name.casefold()))


def is_id(name: str) -> bool:
    """`new_id`, `userName`, `Label`: a column that may identify the nodes."""
    return key(name) in (*IDS, "label") or bool(re.search(r"(?i:(\b|_)(id|name|node))$|[a-z](Id|ID|Name)$", name))


def are_pandas_names(row: Sequence[str]) -> bool:
    """`0,1,2`, which pandas writes above columns that have no names."""
    return all(cell == str(place) for place, cell in enumerate(row))


def are_numbered(names: Sequence[str]) -> bool:
    """`0,1,2` or `friend1,friend2`."""
    stem = names[0].rstrip("01") if names else ""
    return len(names) > 1 and any(
        all(name == f"{stem}{first + place}" for place, name in enumerate(names)) for first in (0, 1)
    )


def name_or_number(header: Sequence[str] | None, place: int) -> str:
    """A column without a name goes by its number, as in the options."""
    return header[place] if header and place < len(header) and header[place] else str(place + 1)


def title(header: Sequence[str] | None, place: int) -> str:
    """A column as messages name it."""
    return quoted(header[place]) if header and place < len(header) and header[place] else str(place + 1)


def option_values(header: Sequence[str] | None, places: Sequence[int]) -> list[str]:
    """Columns as options name them: by name if that is unmistakable, or else by number."""
    names = [name_or_number(header, place) for place in places]
    if all(named(header or [], name) == place for name, place in zip(names, places, strict=True)):
        return names
    return [str(place + 1) for place in places]


def may_be_nodes(header: Sequence[str]) -> bool:
    """`node1,node2` and `u,v` head tables, but are also what people call their nodes."""
    return all(re.search(r"(\d|(\b|_)\w|[a-z][AB])$", cell) for cell in header[:2])
