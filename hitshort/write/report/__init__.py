"""One HTML page that explains a result. It loads and runs nothing, and does not grow with the graph."""

from __future__ import annotations

import os
from collections.abc import Sequence
from importlib.resources import files
from typing import Any

import numpy as np

from hitshort.arrays import Floats, Ints, largest
from hitshort.model.details import Details
from hitshort.model.figures import figure
from hitshort.model.objective import MAXIMUM, MEAN
from hitshort.model.result import FIGURES, OutputTable, RunComparison, RunResult
from hitshort.write import summary
from hitshort.write.report import charts
from hitshort.write.report.svg import text

MOST_ROWS, NODES_LISTED, LONGEST_TEXT = 400, 10, 120
DRAWN_NODES, DRAWN_ENTRIES = 400, 12_000
POLICY = "default-src 'none'; style-src 'unsafe-inline'"


def page(outcome: RunResult | RunComparison) -> str:
    result = outcome if isinstance(outcome, RunResult) else outcome.best
    details, runs = (
        result.kept_details(),
        outcome.runs if isinstance(outcome, RunComparison) else {result.method: [result]},
    )
    title = f"{summary.edit_count(result)} for {_short(os.path.basename(details.facts['graph from']))}"
    objectives = [MEAN] if result.f is None else [MEAN, MAXIMUM]
    body = [
        f"<h1>{text(title)}</h1><p>{_terms(result)}</p>{_list(summary.lines(outcome))}<h2>What the edits achieve</h2>",
        _pair(*(charts.trace(runs, each, outcome.lower_bounds.get(each.name)) for each in objectives)),
    ]
    if isinstance(outcome, RunComparison):
        body.append(
            f"{table(outcome.ranking_rows())}<p>The rest of this page is about the best run, {result.method}.</p>"
        )
    if result.times is not None:
        body += _nodes(details, *result.times)
    body.append(
        f"<h2>The edits</h2>{table(_edits(result, details))}"
        '<p class="aside">The blue end of an edit changes neither g nor f: any other would do as well.</p>'
    )
    settings = [(name.replace("_", " "), value) for name, value in (details.facts | result.parameters).items()]
    body.append(f"<h2>What was read</h2>{_list(outcome.notes)}{table(OutputTable(('item', 'value'), settings))}")
    return (
        f'<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8"><title>{text(title)}</title>'
        f'<meta name="viewport" content="width=device-width, initial-scale=1">'
        f'<meta http-equiv="Content-Security-Policy" content="{POLICY}">'
        f"<style>{files(__package__).joinpath('style.css').read_text()}</style></head>\n<body>"
        + "\n".join(body)
        + "</body></html>\n"
    )


def fragment(outcome: RunResult | RunComparison) -> str:
    """For a notebook, which brings its own style."""
    rows = outcome.trace_rows() if isinstance(outcome, RunResult) else outcome.ranking_rows()
    return (
        f"<div>{_list([*summary.lines(outcome), *(f'note: {note}' for note in outcome.notes)])}{table(rows, 24)}</div>"
    )


def table(content: OutputTable, most: int = MOST_ROWS) -> str:
    """A long one keeps its first rows and its last."""
    rows = content.rows if len(content.rows) <= most else [*content.rows[: most - 1], content.rows[-1]]
    kinds = [' class="number"' if name in FIGURES else "" for name in content.columns]

    def cell(value: Any, column: str) -> str:
        if value is None or column not in FIGURES:
            return "" if value is None else f"<bdi>{text(_short(value))}</bdi>"
        if column == "seconds":
            return f"{value:,.2f}"
        return figure(value) if isinstance(value, float) else f"{value:,}"

    head = "".join(
        f"<th{kind}>{name.replace('_', ' ')}</th>" for name, kind in zip(content.columns, kinds, strict=True)
    )
    lines = (
        "".join(f"<td{kind}>{cell(*each)}</td>" for kind, *each in zip(kinds, row, content.columns, strict=True))
        for row in rows
    )
    more = f'<p class="aside">{len(content.rows) - len(rows):,} rows before the last are not shown.</p>'
    body = "".join(f"<tr>{line}</tr>" for line in lines)
    return f'<div class="scroll"><table><tr>{head}</tr>{body}</table></div>{more if rows is not content.rows else ""}'


def _terms(result: RunResult) -> str:
    has_starts, has_costs = (result.walk_source(option) is not None for option in ("start", "cost"))
    walk = "runs up some total cost" if has_costs else "takes some number of steps"
    mean = (
        "the mean over the red nodes, each counted by its start weight" if has_starts else "the mean over the red nodes"
    )
    return (
        f"A random walk from a red node {walk}, on average, to reach a blue one: its hitting time. "
        f"g is {mean}, and f the largest."
    )


def _edits(result: RunResult, details: Details) -> OutputTable:
    """With each label beside its name, which fits a narrow screen."""
    ends = ("red", "old", "blue") if result.has_moves else ("red", "blue")
    rows = []
    for at, step in enumerate(result.steps):
        nodes = [
            getattr(details.edits[at - 1], end) if at > 0 and (at < MOST_ROWS or at == len(details.edits)) else None
            for end in ends
        ]
        rows.append(
            (at, *(None if node is None else _titles(details, np.array([node]))[0] for node in nodes), step.g, step.f)
        )
    return OutputTable(("step", *ends, "g", "f"), rows)


def _nodes(details: Details, before: Floats, after: Floats) -> list[str]:
    def listing(title: str, nodes: Ints) -> str:
        rows = list(zip(_titles(details, nodes), before[nodes].tolist(), after[nodes].tolist(), strict=True))
        return f"<div><h3>{title}</h3>{table(OutputTable(('node', 'before', 'after'), rows))}</div>"

    problem, gainers = details.problem, largest(before - after, NODES_LISTED)
    if problem.size <= DRAWN_NODES and problem.graph.nnz <= DRAWN_ENTRIES:
        picture = charts.drawing(details, _titles(details, np.arange(problem.size)))
    else:
        picture = charts.landing(details, before)
    lists = [listing("Who gains most", gainers)] if details.edits else []
    lists.append(listing("Who is still worst off", largest(after, NODES_LISTED)))
    return ["<h2>The red nodes</h2>", _pair(charts.distribution(before, after), picture), _pair(*lists)]


def _titles(details: Details, nodes: Ints) -> list[str]:
    labels = details.names.labels_of(nodes) or [""] * len(nodes)
    return [
        _short(f"{name}: {label}" if label else name) for name, label in zip(details.names[nodes], labels, strict=True)
    ]


def _short(value: object) -> str:
    spelt = str(value)
    return spelt if len(spelt) <= LONGEST_TEXT else spelt[: LONGEST_TEXT - 1] + "…"


def _pair(*parts: str) -> str:
    return f'<div class="pair">{"".join(parts)}</div>'


def _list(lines: Sequence[str]) -> str:
    return f"<ul>{''.join(f'<li>{text(line)}</li>' for line in lines)}</ul>" if lines else ""
