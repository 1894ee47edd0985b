"""The failures that users are told about, one class for each way of ending."""

from __future__ import annotations

import importlib
from types import ModuleType
from typing import Any


class HitshortError(ValueError):
    """Bad data or options, or a job too large. The message gives the cause and the fix.

    Examples
    --------
    >>> try:
    ...     hitshort.bmah("edges.tsv", "parts.tsv", k=2, stop=15)
    ... except hitshort.HitshortError as error:
    ...     print(error)
    --stop must be above 0 and below 1, not 15
    """


class OptionError(HitshortError):
    """An option is out of range, or does not go with the others."""


class UnsuitableError(HitshortError):
    """This method cannot run on this graph, though others can."""


class RunError(HitshortError):
    """A run failed on its way. `partial` is what it had, if anything."""

    partial: Any = None


class AccuracyError(RunError):
    """An iterative solve did not reach the accuracy that exact answers need."""


class InternalError(RunError):
    """A check on our own work failed, so nothing that rests on it is reported."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C, carrying the result as far as it got."""

    def __init__(self, partial: Any) -> None:
        super().__init__()
        self.partial = partial


def import_extra(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say which extra installs it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        raise HitshortError(
            f"this needs the package {package}: run `pip install {package}`, "
            f"or install hitshort with its extra [{extra}]"
        ) from error
