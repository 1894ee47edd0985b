"""A reading is one way to understand a file. Readers offer them, and `match` picks among them."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property
from typing import Generic, TypeVar

from hitshort.errors import HitshortError
from hitshort.model.notes import DeferredNotes, Notes

Value = TypeVar("Value")


class Standing(IntEnum):
    """How much speaks for a reading before the other file is consulted."""

    EVIDENT = -1  # wins a tie
    LIKELY = 0  # always tried; a tie between two is an error
    POSSIBLE = 1  # tried unless a likelier one fits perfectly
    REMOTE = 2  # tried if the others fit badly, and taken only if PARTS labels all its nodes by name


@dataclass(frozen=True, eq=False)
class Reading(Generic[Value]):
    description: str  # completes "the file was read ..."
    option: str  # what makes it the only reading, if anything does
    build: Callable[[Notes], Value]
    standing: Standing = Standing.LIKELY
    is_usual: bool = False  # so that it needs no note, unless there is doubt

    @classmethod
    def failed(cls, description: str, error: HitshortError) -> Reading[Value]:
        def build(_: Notes) -> Value:
            raise error

        return cls(description, "", build)

    @cached_property
    def outcome(self) -> tuple[Value | HitshortError, DeferredNotes]:
        """Built once, on demand. Its notes wait until it is chosen."""
        notes = DeferredNotes()
        try:
            return self.build(notes), notes
        except HitshortError as error:
            return error, notes

    def then(self, step: Callable[[Value, Notes], Value]) -> Reading[Value]:
        return replace(self, build=lambda notes: step(self.build(notes), notes))


def ranked(readings: Iterable[Reading[Value]]) -> list[Reading[Value]]:
    """The likeliest first. Beside an evident reading, all others are remote."""
    first, *others = sorted(readings, key=lambda reading: reading.standing)
    if first.standing == Standing.EVIDENT:
        others = [replace(reading, standing=Standing.REMOTE) for reading in others]
    return [first, *others]
