"""The options that commands share. Their ranges are checked in `hitshort.model.options`, for the library too."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import click
from click import Choice, option

from hitshort.model.options import BLUE_ENDS, ENGINES, INPUT_FORMATS, SCHEDULES, SEPARATORS, UNLABELLED

Decorator = Callable[[Any], Any]


def together(*decorators: Decorator) -> Decorator:
    def decorate(function: Any) -> Any:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return decorate


files = together(click.argument("graph", metavar="EDGES"), click.argument("groups", metavar="[PARTS]", required=False))
budget = option("-k", metavar="K", help="How many shortcuts: a count, or a share of the red nodes such as 10%.")
seed = option("--seed", type=int, default=0, help="Seed for all that is random. [default: 0]")

graph_reading = together(
    option("--weighted", is_flag=True, help="Use the edge weights."),
    option("--weight-column", metavar="NAME", help="The weights' column or attribute; implies --weighted."),
    option("--id-column", metavar="NAME", help="The column of PARTS, or node attribute, that names the nodes."),
    option("--source-column", metavar="NAME", help="The column of EDGES where edges start: a name, or from 1."),
    option("--target-column", metavar="NAME", help="The column of EDGES where they end."),
    option("--count-from", type=int, metavar="0|1", help="The first node's number, where a file has only positions."),
    option("--network", metavar="NAME", help="Which one, if EDGES holds several: a name, or from 1."),
    option(
        "--input-format",
        type=Choice(INPUT_FORMATS),
        metavar="FORM",
        help=f"The form of EDGES: {', '.join(INPUT_FORMATS)}. [default: detected]",
    ),
    option("--separator", type=Choice(list(SEPARATORS)), help="Between the cells of EDGES. [default: detected]"),
    option("--header/--no-header", default=None, help="Whether EDGES has a header. [default: detected]"),
    option("--strict", is_flag=True, help="Make every repair of the input an error."),
    option("--raw-ids", is_flag=True, help="Neither add nor remove the apostrophe that guards spreadsheets."),
)
reading = together(
    option("--red", metavar="LABEL", multiple=True, help="A label whose nodes are red. Repeatable."),
    option("--blue", metavar="LABEL", multiple=True, help="Likewise; with --red, the other labels are neutral."),
    option("--group-column", metavar="NAME", help="The column of PARTS, or node attribute, with the groups."),
    option("--unlabelled", type=Choice(UNLABELLED), help="What to do with nodes that have no label."),
    option("--directed", is_flag=True, help="Edges are arcs, and a shortcut is one arc from red to blue."),
    option("--stop", type=float, metavar="P", help="A walk gives up with this chance after each step that misses."),
    option("--keep-loops", is_flag=True, help="A self-loop is a step that stays, as in a Markov chain."),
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
plotting = option("--plot", metavar="FILE", help="Draw g and f against k, as .png, .svg or .pdf.")
timing = option("--timings", is_flag=True, help="Print seconds by stage and the count of solves to standard error.")
solving = together(
    option("--shortcut-weight", type=float, metavar="W", help="The weight of a shortcut. [default: 1]"),
    option("--engine", type=Choice(ENGINES), help="Both are exact. [default: auto]"),
    seed,
    option("--jobs", type=int, metavar="N", help="Local cores to use. [default: all]"),
    option("--scheduler", metavar="ADDRESS", help="Run walks, or the runs of compare, on this Dask cluster."),
)
choosing = together(
    option("--bound", is_flag=True, help="Prove how far from optimal the answer can be."),
    option("--time-limit", type=float, metavar="S", help="Seconds to spend on swaps and bounds, at most."),
    option("--given", metavar="FILE", help="Start from these shortcuts, and add k more."),
    option("--candidates", metavar="FILE", help="Use only these red nodes, or these red-blue pairs."),
    option("--rewire", is_flag=True, help="Move arcs of red nodes to blue, and add none. Needs --directed."),
    option("--relevance", metavar="FILE", help="Rows of source, target and score. Take the best-scored pairs only."),
    option("--min-quality", type=float, metavar="Q", help="Keep each node's list at least this relevant, from 0 to 1."),
)
single_run = together(
    option("--until", metavar="VALUE", help="Stop once the objective is this low, such as 30 or 50%."),
    option("--blue-end", type=Choice(BLUE_ENDS), help="How to choose the blue ends. [default: spread]"),
)
sampling = together(
    option("--epsilon", type=float, metavar="E", help="Sampling: the relative error allowed. [default: 0.05]"),
    option("--delta", type=float, metavar="D", help="Sampling: the chance of missing that. [default: 0.05]"),
    option("--schedule", type=Choice(SCHEDULES), help="Sampling: how walks are counted. [default: adaptive]"),
    option("--spectral-radius", type=float, metavar="L", help="Sampling: assume this; voids the guarantee."),
    option("--start-share", type=float, metavar="S", help="Sampling: start from this share of red; voids it too."),
    option("--max-steps", type=float, metavar="N", help="Sampling: refuse a job of more steps. [default: 5e9]"),
)
tuning = together(
    option("--walk-steps", type=int, metavar="N", help="greedy-plus: steps a round. [default: 3 million or more]"),
    sampling,
    option("--horizon", type=int, metavar="T", help="republik, rcn, rwcn: the centrality's t. [default: 10]"),
    option("--centrality-walks", type=int, metavar="N", help="republik, rcn, rwcn: walks from each red node."),
    option("--top-share", type=float, metavar="S", help="rcn, rwcn: the share of red to draw from. [default: 0.1]"),
    option("--rov-candidates", type=int, metavar="N", help="rov: how many edges to rate. [default: 2500]"),
)
