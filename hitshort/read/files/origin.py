"""Where data came from, for messages."""

from __future__ import annotations

from dataclasses import dataclass

from hitshort.errors import HitshortError


@dataclass(frozen=True)
class Origin:
    name: str
    unit: str = "line"

    def at(self, line: int | None) -> str:
        return self.name if line is None else f"{self.name}, {self.unit} {line}"

    def error(self, line: int | None, message: str) -> HitshortError:
        return HitshortError(f"{self.at(line)}: {message}")
