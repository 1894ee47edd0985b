"""Every option of the library and the commands, with its default and its range. Imports nothing heavy."""

from __future__ import annotations

import math
import numbers
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from fractions import Fraction
from typing import Any

from hitshort.errors import OptionError
from hitshort.linalg.effort import Effort

ENGINES = ("auto", "direct", "iterative")
BLUE_ENDS = ("spread", "nearest", "reverse")
SCHEDULES = ("adaptive", "hoeffding")
UNLABELLED = ("red", "blue", "drop")
SEPARATORS = {"tab": "\t", "semicolon": ";", "pipe": "|", "comma": ",", "space": " ", "ctrl-a": "\x01"}
INPUT_FORMATS = (
    *("table", "csv", "tsv", "parquet", "xlsx", "matrix", "melted", "transposed", "adjlist", "neighbours", "sif"),
    *("mtx", "metis", "gml", "graphml", "gexf", "gdf", "json", "pajek", "dimacs", "dl", "numpy"),
)
PARTS_FORMATS = ("table", "columns", "lines", "transposed")

INPUTS = ("graph", "groups", "shortcuts", "given", "candidates", "relevance")  # the options that name files to read

Progress = Callable[[str, int, "int | None"], None]  # the stage, how much is done, and out of how much


def flag(name: str) -> str:
    return "-k" if name == "k" else "--" + name.replace("_", "-")


@dataclass(frozen=True)
class ReadOptions:
    red: Sequence[Any] = ()
    blue: Sequence[Any] = ()
    id_column: str | None = None
    group_column: str | None = None
    label_column: str | None = None
    weight_column: str | None = None
    source_column: str | None = None
    target_column: str | None = None
    count_from: int | None = None
    network: str | None = None
    input_format: str | None = None
    parts_format: str | None = None
    separator: str | None = None
    header: bool | None = None
    unlabelled: str | None = None
    strict: bool = False
    directed: bool = False
    weighted: bool = False
    keep_loops: bool = False
    stop: float | None = None  # here, as it decides which nodes are kept
    raw_ids: bool = False

    def __post_init__(self) -> None:
        for name in ("red", "blue"):
            labels = getattr(self, name)
            several = hasattr(labels, "__iter__") and not isinstance(labels, str)
            object.__setattr__(self, name, tuple(map(str, labels if several else [labels])))
        for name in (each.name for each in fields(self) if each.name.endswith(("_column", "network"))):
            if getattr(self, name) is not None:
                object.__setattr__(self, name, str(getattr(self, name)))
        object.__setattr__(self, "weighted", self.weighted or self.weight_column is not None)
        _one_of(self, input_format=INPUT_FORMATS, parts_format=PARTS_FORMATS)
        _one_of(self, separator=tuple(SEPARATORS), unlabelled=UNLABELLED)
        _positive(self, stop=1)
        if self.stop is not None:
            object.__setattr__(self, "stop", float(self.stop))
            if self.stop < 1e-100:
                raise OptionError("--stop must be at least 1e-100")
        if self.count_from not in (None, 0, 1):
            raise OptionError(f"--count-from must be 0 or 1, not {self.count_from!r}")
        if self.source_column is not None and self.source_column == self.target_column:
            raise OptionError("--source-column and --target-column must be two columns")
        if both := set(self.red) & set(self.blue):
            raise OptionError(f"the label {min(both)!r} is given to both --red and --blue")


@dataclass(frozen=True)
class Solving:
    engine: str = "auto"
    seed: int = 0
    jobs: int | None = None
    scheduler: str | None = None
    shortcut_weight: float = 1.0
    trace: str | int | None = None
    progress: Progress | None = None
    # Offered a function that gives the result so far, and whether now is a good moment to keep it.
    checkpoint: Callable[[Callable[[], Any], bool], None] | None = None

    def __post_init__(self) -> None:
        _one_of(self, engine=ENGINES)
        _whole(self, seed=0, jobs=1)
        _positive(self, shortcut_weight=math.inf)
        if self.trace not in (None, "all", "ends") and not re.fullmatch("[1-9][0-9]{0,17}", str(self.trace)):
            raise OptionError(f"--trace must be all, ends or a whole number of at least 1, not {self.trace!r}")

    def traces(self, step: int) -> bool:
        """Whether --trace wants g and f there. It wants the last step anyway."""
        return self.trace in (None, "all") or not step or (self.trace != "ends" and not step % int(self.trace or 1))

    @property
    def cores(self) -> int:
        from hitshort.machine import available_cores

        return self.jobs or available_cores()

    def effort(self, expected_solves: int, announce: Callable[[str], None] | None = None) -> Effort:
        return Effort(self.cores, expected_solves, self.progress, announce)

    def report(self, stage: str, done: int, total: int | None) -> None:
        if self.progress:
            self.progress(stage, done, total)


@dataclass(frozen=True)
class Choosing:
    k: int | str | None = None
    until: float | str | None = None
    bound: bool = False
    time_limit: float | None = None
    bicriteria: float | None = None
    given: Any = None
    candidates: Any = None
    blue_end: str | None = None
    rewire: bool = False
    relevance: Any = None
    min_quality: float | None = None

    def __post_init__(self) -> None:
        _one_of(self, blue_end=BLUE_ENDS)
        _positive(self, bicriteria=math.inf)
        if self.time_limit != 0:
            _positive(self, time_limit=math.inf)
        if self.min_quality is not None:
            if not (isinstance(self.min_quality, numbers.Real) and 0 <= self.min_quality <= 1):
                raise OptionError(f"--min-quality must be from 0 to 1, not {self.min_quality!r}")
            if not self.rewire or self.relevance is None:
                raise OptionError("--min-quality limits moves by their scores, so it needs --rewire and --relevance")
        if self.bicriteria is not None and self.rewire:
            raise OptionError("--bicriteria is a guarantee for added shortcuts, so it does not go with --rewire")
        if self.k is None and self.until is None:
            raise OptionError("say how many shortcuts to add: -k 20, -k 10%, or --until VALUE")
        if self.bicriteria is not None and not self.budget(1):
            raise OptionError("--bicriteria enlarges a budget, so it needs a -k of at least 1")
        self.budget(1)
        self.target(1.0)

    def budget(self, red_nodes: int) -> int | None:
        """k as a count. A share of the red nodes is rounded up."""
        if self.k is None:
            return None
        amount, is_share = _amount("k", self.k, "a count such as 20, or a share such as 10%")
        if not is_share and amount.denominator != 1:
            raise OptionError(f"-k must be a whole number or a share such as 10%, not {self.k}")
        return math.ceil(amount * red_nodes) if is_share else int(amount)

    def target(self, untouched: float) -> float | None:
        """--until as a value. A share refers to the objective of the untouched graph."""
        if self.until is None:
            return None
        amount, is_share = _amount("until", self.until, "a value such as 30, or a share such as 50%")
        return float(amount) * (untouched if is_share else 1)


@dataclass(frozen=True)
class Tuning:
    """Parameters that only some methods take. None leaves the method's default."""

    epsilon: float | None = None
    delta: float | None = None
    schedule: str | None = None
    spectral_radius: float | None = None
    start_share: float | None = None
    max_steps: float | None = None
    walk_steps: int | None = None
    horizon: int | None = None
    centrality_walks: int | None = None
    top_share: float | None = None
    rov_candidates: int | None = None

    def __post_init__(self) -> None:
        _one_of(self, schedule=SCHEDULES)
        _whole(self, walk_steps=1, horizon=3, centrality_walks=1, rov_candidates=1)
        _positive(self, epsilon=1, delta=1, spectral_radius=1, max_steps=math.inf)
        _positive(self, up_to=True, start_share=1, top_share=1)
        if min(self.epsilon or 1, self.delta or 1) < 1e-100:
            raise OptionError("--epsilon and --delta must be at least 1e-100")

    def refuse_except(self, taken: Sequence[str], where: str) -> None:
        for each in fields(self):
            if getattr(self, each.name) is not None and each.name not in taken:
                raise OptionError(f"{flag(each.name)} has no meaning {where}")


ESTIMATE_PARAMETERS = ("epsilon", "delta", "schedule", "spectral_radius", "start_share", "max_steps")


def sort_options(options: dict[str, Any], *kinds: type) -> list[Any]:
    """One object of each kind, from keyword arguments. None stands for the default."""
    names = [{each.name for each in fields(kind)} for kind in kinds]
    if unknown := set(options).difference(*names):
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    given = {name: value for name, value in options.items() if value is not None}
    return [kind(**{name: given[name] for name in own & set(given)}) for kind, own in zip(kinds, names, strict=True)]


def _amount(name: str, value: object, expected: str) -> tuple[Fraction, bool]:
    text = str(value).strip()
    try:
        # Through float first, which turns away exponents that Fraction would spell out.
        amount = Fraction(repr(float(text.removesuffix("%"))))
    except ValueError:
        amount = Fraction(-1)
    if amount < 0:
        raise OptionError(f"{flag(name)} must be {expected}, not {text!r}")
    return (amount / 100, True) if text.endswith("%") else (amount, False)


def _one_of(options: object, **choices: Sequence[str]) -> None:
    for name, allowed in choices.items():
        if (value := getattr(options, name)) is not None and value not in allowed:
            raise OptionError(f"{flag(name)} must be one of {', '.join(allowed)}, not {value!r}")


def _whole(options: object, **lowest: int) -> None:
    for name, least in lowest.items():
        value = getattr(options, name)
        if value is not None and not (isinstance(value, numbers.Integral) and int(value) >= least):
            raise OptionError(f"{flag(name)} must be a whole number of at least {least}, not {value!r}")


def _positive(options: object, up_to: bool = False, **limits: float) -> None:
    for name, limit in limits.items():
        value = getattr(options, name)
        number = float(value) if isinstance(value, numbers.Real) else math.nan
        if value is not None and not (0 < number < limit or (up_to and number == limit)):
            upper = "finite" if limit == math.inf else f"{'at most' if up_to else 'below'} {limit}"
            raise OptionError(f"{flag(name)} must be above 0 and {upper}, not {value!r}")
