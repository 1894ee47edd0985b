"""The types of the keywords, and their part of each docstring. None always stands for the default."""

from __future__ import annotations

import inspect
import os
import re
from collections.abc import Callable, Iterable
from typing import Any, Literal, TypeAlias, TypeVar

from hitshort.model.option_help import HELP

Path: TypeAlias = str | os.PathLike[str]
Column: TypeAlias = str | int  # a name, or a number from 1
OneOrMore: TypeAlias = str | int | Iterable[Any]
Unlabelled: TypeAlias = Literal["red", "blue", "drop"]
Engine: TypeAlias = Literal["auto", "direct", "iterative"]
BlueEnd: TypeAlias = Literal["spread", "nearest", "reverse"]
Schedule: TypeAlias = Literal["adaptive", "hoeffding"]
Trace: TypeAlias = Literal["all", "ends"] | int

Function = TypeVar("Function", bound=Callable[..., Any])


def with_options(function: Function) -> Function:
    """List the keywords that the docstring does not, in the words of `--help`."""
    text, entries = inspect.getdoc(function) or "", []
    for name, parameter in inspect.signature(function).parameters.items():
        if name in HELP and f"\n{name} : " not in text:
            words = re.sub(r"--([a-z-]+)", lambda flag: f"`{flag[1].replace('-', '_')}`", HELP[name])
            entries.append(f"{name} : {parameter.annotation.removesuffix(' | None')}\n    {words}\n")
    function.__doc__ = text.replace("\nReturns\n", f"{''.join(entries)}\nReturns\n")
    return function
