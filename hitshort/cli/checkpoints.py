"""FILE.partial: what a run with `-o FILE` has so far, for when it is killed."""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Sequence
from contextlib import suppress

from hitshort.errors import HitshortError
from hitshort.write.files import is_stream, write_file

SECONDS = 30


class Checkpoints:
    def __init__(self, output: str, other_inputs: Sequence[str]) -> None:
        """It may be the file of --given, since it always holds all that that does. It is never another input."""
        self.path, self._last = f"{output}.partial", time.monotonic()
        while self.is_among(other_inputs):
            self.path += ".partial"

    @classmethod
    def beside(cls, output: str | None, other_inputs: Sequence[str]) -> Checkpoints | None:
        return None if output is None or is_stream(output) else cls(output, other_inputs)

    def is_among(self, paths: Sequence[str]) -> bool:
        return os.path.realpath(self.path) in map(os.path.realpath, paths)

    def keep(self, content: Callable[[], str | None], at_once: bool) -> None:
        if (at_once or time.monotonic() - self._last >= SECONDS) and (text := content()) is not None:
            with suppress(HitshortError):  # a full disk now need not end a run that has far to go
                write_file(self.path, text.encode(errors="replace"))
            self._last = time.monotonic()

    def remove(self) -> None:
        with suppress(OSError):
            os.unlink(self.path)
