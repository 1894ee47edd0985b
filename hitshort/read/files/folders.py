"""A folder of parts, as Spark, Hive and Dask write one table."""

from __future__ import annotations

import os
import re
from pathlib import Path

from hitshort.model.notes import Notes, counted, examples, quoted
from hitshort.read.files import limits
from hitshort.read.files.origin import Origin

_PART = re.compile(r"part[-.]\d|\d{6}_\d")
_SERIAL = re.compile(r"[0-9a-f]*[0-9][0-9a-f]*")
_REFUSED = {
    "_temporary": "is still being written, or its job failed. Write it again",
    "_delta_log": "is a Delta table, which keeps its old parts too. Export it as plain Parquet or CSV",
}


def part_paths(folder: Path, origin: Origin, notes: Notes) -> list[Path]:
    """In the order of their names. Markers and checksums start with _ or a dot."""
    paths: list[Path] = []
    for parent, folders, files in os.walk(folder, onerror=_raise):
        if refused := _REFUSED.keys() & folders:
            raise origin.error(None, _REFUSED[refused.pop()])
        folders[:] = sorted(name for name in folders if name[0] not in "_.")
        if plain := [name for name in folders if "=" not in name or Path(parent, name).is_symlink()]:
            raise origin.error(None, f"holds the folder {quoted(plain[0])}, and so is not one table. Name a file")
        if folders:
            column = quoted(folders[0].partition("=")[0])
            notes.add(f"{origin.name}: is partitioned by {column}. All partitions are read, without that column")
        paths += [Path(parent, name) for name in sorted(files) if name[0] not in "_."]
        if len(paths) > limits.PARTS:
            raise origin.error(None, f"has more than the limit of {limits.PARTS:,} parts. Write it in fewer")
    names = [path.name for path in paths]
    are_alike = all(map(_PART.match, names)) or len({_SERIAL.sub("0", name) for name in names}) == 1
    if not (paths and are_alike and all(path.is_file() for path in paths)):
        found = f"{counted(len(names), 'file')} ({examples(names, 5)})" if names else "no files"
        raise origin.error(None, f"is a folder with {found}, and not the parts of one table. Name a file")
    return paths


def joined_text(parts: dict[str, bytes], name: str, notes: Notes) -> tuple[bytes, Origin]:
    """One text, whose origin knows each line's part. A header that every part repeats is kept once."""
    filled = {part: text if text.endswith(b"\n") else text + b"\n" for part, text in parts.items() if text.strip()}
    have_header = len(filled) > 1 and len({text[: text.index(b"\n")] for text in filled.values()}) == 1
    pieces, starts, line = list[bytes](), [], 1
    for part, text in filled.items():
        pieces.append(text[text.index(b"\n") :] if have_header and pieces else text)
        starts.append((line, part))
        line += text.count(b"\n")
    remark = ", without the first line that each repeats" if have_header else ""
    notes.add(f"{name}: was read as one table in {counted(len(parts), 'part')}{remark}")
    return b"".join(pieces), Origin(name, parts=tuple(starts))


def _raise(error: OSError) -> None:
    raise error
