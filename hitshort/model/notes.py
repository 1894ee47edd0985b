"""What a run has to tell besides its data, and the wording that messages share."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from itertools import islice

from hitshort.errors import HitshortError


class Notes:
    def __init__(self, strict: bool = False, listener: Callable[[str], None] | None = None) -> None:
        self._listener = listener
        self.lines: list[str] = []
        self._strict = strict

    def add(self, text: str) -> None:
        """Record a decision or a fact."""
        if text not in self.lines:
            self.lines.append(text)

    def announce(self, text: str) -> None:
        """Record what is of use only before the run ends."""
        self.add(text)
        if self._listener:
            self._listener(text)

    def repair(self, fault: str, remedy: str) -> None:
        """Record a change to the input, which --strict forbids."""
        if self._strict:
            raise HitshortError(f"{fault}. Mend that, or leave out --strict to have it {remedy}")
        self.add(f"{fault}: {remedy}")


class DeferredNotes(Notes):
    """Notes of an attempt that may be given up, so that --strict objects only to the one that is kept."""

    def __init__(self) -> None:
        super().__init__()
        self._entries: list[tuple[str, str | None]] = []

    def add(self, text: str) -> None:
        self._entries.append((text, None))

    def repair(self, fault: str, remedy: str) -> None:
        self._entries.append((fault, remedy))

    def pass_to(self, notes: Notes) -> None:
        for text, remedy in self._entries:
            if remedy is None:
                notes.add(text)
            else:
                notes.repair(text, remedy)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def quoted(text: object) -> str:
    text = str(text)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def examples(texts: Iterable[object], most: int = 3) -> str:
    shown = [quoted(text) for text in islice(texts, most + 1)]
    return ", ".join(shown[:most] + ["..."] * (len(shown) > most))
