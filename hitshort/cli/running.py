"""Call a library function for a command, and write what it returns."""

from __future__ import annotations

import json
from collections.abc import Callable
from typing import Any

import click

from hitshort.api.calls import Caller, Options
from hitshort.cli.output import Output
from hitshort.errors import Interrupted
from hitshort.model.result import RunComparison, RunResult
from hitshort.write import documents, summary


def run(function: Callable[[Options, Caller], RunResult | RunComparison], options: dict[str, Any]) -> None:
    output, timings = Output(options), options.pop("timings", False)
    try:
        with output.progress() as progress:
            outcome = function({**options, "progress": progress}, Caller("--write-graph" in output.extras))
    except Interrupted as interrupt:
        _write(interrupt.partial, output, partial=True)
        raise
    _write(outcome, output)
    output.write_extras(outcome)
    if timings and isinstance(outcome, RunResult):
        click.echo(json.dumps(outcome.timings), err=True)


def _write(outcome: RunResult | RunComparison, output: Output, partial: bool = False) -> None:
    if isinstance(outcome, RunResult):
        text = output.render(outcome.table(), lambda: documents.of_result(outcome))
    else:
        table = outcome.ranking_rows() if output.form == "table" else outcome.table()
        text = output.render(table, lambda: documents.of_comparison(outcome))
    output.write(text, partial)
    output.tell(outcome.notes, prefix="note: ")
    output.tell(summary.lines(outcome))
