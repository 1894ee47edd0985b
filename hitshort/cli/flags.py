"""The options that commands share. Their ranges are checked in `hitshort.model.options`, for the library too."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import click
from click import Choice

from hitshort.model.option_help import HELP
from hitshort.model.options import BLUE_ENDS, ENGINES, INPUT_FORMATS, PARTS_FORMATS, SCHEDULES, SEPARATORS, UNLABELLED

Decorator = Callable[[Any], Any]


def option(*names: str, **settings: Any) -> Decorator:
    keyword = names[0].partition("/")[0].lstrip("-").replace("-", "_")
    return click.option(*names, **{"help": HELP.get(keyword), **settings})


def together(*decorators: Decorator) -> Decorator:
    def decorate(function: Any) -> Any:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return decorate


files = together(click.argument("graph", metavar="EDGES"), click.argument("groups", metavar="[PARTS]", required=False))
budget = option("-k", metavar="K")
seed = option("--seed", type=int, default=0)

graph_reading = together(
    option("--weighted", is_flag=True),
    option("--weight-column", metavar="NAME"),
    option("--id-column", metavar="NAME"),
    option("--source-column", metavar="NAME"),
    option("--target-column", metavar="NAME"),
    option("--count-from", type=int, metavar="0|1"),
    option("--network", metavar="NAME"),
    option(
        "--input-format",
        type=Choice(INPUT_FORMATS),
        metavar="FORM",
        help=f"The form of EDGES: {', '.join(INPUT_FORMATS)}. [default: detected]",
    ),
    option("--separator", type=Choice(list(SEPARATORS))),
    option("--header/--no-header", default=None),
    option("--strict", is_flag=True),
    option("--raw-ids", is_flag=True),
)
reading = together(
    option("--red", metavar="LABEL", multiple=True),
    option("--blue", metavar="LABEL", multiple=True),
    option("--group-column", metavar="NAME"),
    option("--parts-format", type=Choice(PARTS_FORMATS)),
    option("--unlabelled", type=Choice(UNLABELLED)),
    option("--directed", is_flag=True),
    option("--stop", type=float, metavar="P"),
    option("--keep-loops", is_flag=True),
    graph_reading,
)
writing = together(
    option(
        "--format",
        "form",
        type=Choice(["table", "csv", "tsv", "json"]),
        help="[default: by -o's suffix, else table on a terminal, else csv]",
    ),
    option("-o", "--output", metavar="FILE", help="Write here, and not to standard output."),
    option("-q", "--quiet", is_flag=True, help="No progress, notes or summary."),
)
showing = together(
    option("--label-column", metavar="NAME"), option("--plot", metavar="FILE"), option("--report", metavar="FILE")
)
graph_writing = option("--write-graph", metavar="FILE")
timing = option("--timings", is_flag=True, help="Print seconds by stage and the count of solves to standard error.")
solving = together(
    option("--shortcut-weight", type=float, metavar="W"),
    option("--engine", type=Choice(ENGINES)),
    option("--trace", metavar="all|ends|N"),
    seed,
    option("--jobs", type=int, metavar="N"),
    option("--scheduler", metavar="ADDRESS"),
)
choosing = together(
    option("--bound", is_flag=True),
    option("--time-limit", type=float, metavar="S"),
    option("--given", metavar="FILE"),
    option("--candidates", metavar="FILE"),
    option("--rewire", is_flag=True),
    option("--relevance", metavar="FILE"),
    option("--min-quality", type=float, metavar="Q"),
)
single_run = together(option("--until", metavar="VALUE"), option("--blue-end", type=Choice(BLUE_ENDS)))
sampling = together(
    option("--epsilon", type=float, metavar="E"),
    option("--delta", type=float, metavar="D"),
    option("--schedule", type=Choice(SCHEDULES)),
    option("--spectral-radius", type=float, metavar="L"),
    option("--start-share", type=float, metavar="S"),
    option("--max-steps", type=float, metavar="N"),
)
tuning = together(
    option("--walk-steps", type=int, metavar="N"),
    sampling,
    option("--horizon", type=int, metavar="T"),
    option("--centrality-walks", type=int, metavar="N"),
    option("--top-share", type=float, metavar="S"),
    option("--rov-candidates", type=int, metavar="N"),
)
