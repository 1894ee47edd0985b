"""Call a library function for a command, and write what it returns."""

from __future__ import annotations

import json
from collections.abc import Callable
from typing import Any

import click

from hitshort.cli.output import Output
from hitshort.errors import Interrupted
from hitshort.model.result import Comparison, Result
from hitshort.write import documents, summary


def run(function: Callable[..., Result | Comparison], options: dict[str, Any]) -> None:
    output, timings = Output(options), options.pop("timings", False)
    try:
        with output.progress() as progress:
            outcome = function(**options, progress=progress)
    except Interrupted as interrupt:
        _write(interrupt.partial, output, partial=True)
        raise
    _write(outcome, output)
    output.draw(outcome)
    if timings and isinstance(outcome, Result):
        click.echo(json.dumps(outcome.timings), err=True)


def _write(outcome: Result | Comparison, output: Output, partial: bool = False) -> None:
    if isinstance(outcome, Result):
        text, lines = (output.render(outcome.table(), lambda: documents.of_result(outcome)), summary.of_result(outcome))
    else:
        table = outcome.ranking_rows() if output.form == "table" else outcome.table()
        text, lines = (output.render(table, lambda: documents.of_comparison(outcome)), summary.of_comparison(outcome))
    output.write(text, partial)
    output.tell(outcome.notes, prefix="note: ")
    output.tell(lines)
