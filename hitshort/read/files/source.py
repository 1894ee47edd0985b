"""A path, a pipe or standard input becomes bytes: read once, decompressed, and within the limits."""

from __future__ import annotations

import bz2
import gzip
import io
import lzma
import os
import re
import sys
import tarfile
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import PurePath
from typing import IO, Any

from hitshort.errors import HitshortError
from hitshort.notes import Notes, examples
from hitshort.read.files import limits
from hitshort.read.files.decoding import to_utf8, wide_encoding
from hitshort.read.files.origin import Origin

BLOCK = 2**20
MAX_LAYERS = 4
_COMPRESSIONS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9](1AY&SY|\x17rE8P)": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}
_ZIP, _PARQUET = b"PK\x03\x04", b"PAR1\x15"
_BINARY = re.compile(b"|".join([*_COMPRESSIONS, _ZIP, _PARQUET, rb".{257}ustar[\x00 ]"]), re.DOTALL)
_FREE_FORM = re.compile(rb"(\xef\xbb\xbf)?\s*[<{]|.{0,2000}?\bgraph\s*\[", re.DOTALL)
_SIDE_FILE = re.compile(r"(^|/)(__MACOSX/|\.[^/]*$|readme[^/]*$|meta\.[^/]*$)", re.IGNORECASE)
_BROKEN = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, tarfile.TarError, RuntimeError)


@dataclass(frozen=True)
class Source:
    origin: Origin
    data: bytes  # text is UTF-8 with LF line ends
    suffix: str  # of the innermost file's name
    container: str | None  # parquet or xlsx, whose data are not text

    def line_at(self, offset: int) -> int:
        return self.data.count(b"\n", 0, offset) + 1


def is_path(value: object) -> bool:
    return isinstance(value, (str, os.PathLike))


def open_source(path: str | os.PathLike[str], notes: Notes) -> Source:
    name = os.fspath(path)
    origin = Origin("standard input" if name == "-" else name)
    try:
        if name == "-":
            data = _read(sys.stdin.buffer, origin, limits.INPUT_BYTES)
        else:
            with open(name, "rb") as stream:
                data = _read(stream, origin, limits.INPUT_BYTES)
    except OSError as error:
        raise origin.error(None, f"cannot be read ({error.strerror}). Check the path") from error
    try:
        data, name, container = _unpack(data, name, origin)
    except HitshortError:
        raise
    except (*_BROKEN, ValueError) as error:
        raise origin.error(None, f"cannot be unpacked ({error}). It may be cut short: fetch it again") from error
    if container:
        origin = Origin(origin.name, "row")
    else:
        data = to_utf8(data, origin.at, notes)
    return Source(origin, data, PurePath(name).suffix.lower(), container)


def _unpack(data: bytes, name: str, origin: Origin) -> tuple[bytes, str, str | None]:
    allowed = min(limits.INPUT_BYTES, max(limits.FREE_EXPANSION_BYTES, limits.EXPANSION_RATIO * len(data)))
    for _ in range(MAX_LAYERS):
        opener = next((opener for magic, opener in _COMPRESSIONS.items() if re.match(magic, data)), None)
        if opener:
            data, name = _read(opener(io.BytesIO(data)), origin, allowed), re.sub(r"\.(gz|bz2|xz)$", "", name)
        elif data.startswith(_ZIP):
            archive = zipfile.ZipFile(io.BytesIO(data))
            if "xl/workbook.xml" in archive.namelist():
                _check_size(sum(member.file_size for member in archive.infolist()), allowed, origin)
                return data, name, "xlsx"
            name = _only_member([each.filename for each in archive.infolist() if not each.is_dir()], origin)
            _check_size(archive.getinfo(name).file_size, allowed, origin)
            data = _read(archive.open(name), origin, allowed)
        elif data[257:263] in (b"ustar\0", b"ustar ") and b"\0" in data[:257]:
            with tarfile.open(fileobj=io.BytesIO(data)) as tar:
                name = _only_member([each.name for each in tar if each.isfile()], origin)
                data = _read(tar.extractfile(name) or io.BytesIO(), origin, allowed)
        else:
            return data, name, "parquet" if data.startswith(b"PAR1") and data.endswith(b"PAR1") else None
    raise origin.error(None, f"is packed more than {MAX_LAYERS - 1} times over. Unpack it first")


def _only_member(names: list[str], origin: Origin) -> str:
    """The one data file of an archive. KONECT calls it out.NAME, and a graph file may come with a text."""
    files = [name for name in names if not _SIDE_FILE.search(name)] or names
    graphs = [name for name in files if re.search(r"(^|/)out\.|\.(gml|graphml|mtx|net)$", name)]
    for choice in (files, graphs):
        if len(choice) == 1:
            return choice[0]
    raise origin.error(None, f"holds {len(files)} files ({examples(files, 5)}). Unpack it and name one")


def _read(stream: IO[bytes], origin: Origin, allowed: int) -> bytes:
    """Read a block at a time, so that an endless line or a decompression bomb is stopped early."""
    gathered, unbroken, by_lines = io.BytesIO(), 0, False
    while block := stream.read(BLOCK):
        if not gathered.tell() and not _BINARY.match(block):
            if b"\0" in block and not wide_encoding(block):
                raise origin.error(None, "is not text, nor Parquet or xlsx. Export it as CSV")
            by_lines = not _FREE_FORM.match(block[:4096].replace(b"\0", b"").lstrip(b"\xff\xfe"))
        _check_size(gathered.tell() + len(block), allowed, origin)
        last_break = max(block.rfind(b"\n"), block.rfind(b"\r"))
        unbroken = len(block) - last_break - 1 + (unbroken if last_break < 0 else 0)
        if by_lines and unbroken > limits.LINE_BYTES:
            line = gathered.getvalue().count(b"\n") + 1
            raise origin.error(
                line, f"is longer than the limit of {limits.LINE_BYTES >> 20} MiB. Put one row on a line"
            )
        gathered.write(block)
    return gathered.getvalue()


def _check_size(size: int, allowed: int, origin: Origin) -> None:
    if size > allowed:
        advice = "Unpack it first, if it is genuine" if allowed < limits.INPUT_BYTES else "Use a smaller graph"
        raise origin.error(None, f"holds more than the limit of {allowed >> 20:,} MiB for such a file. {advice}")
