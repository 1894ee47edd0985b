"""Call a library function for a command, and write what it returns."""

from __future__ import annotations

import json
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from typing import Any

from hitshort.api.calls import Caller, Options
from hitshort.cli.output import Output
from hitshort.errors import Interrupted, RunError
from hitshort.model.result import RunComparison, RunResult
from hitshort.write import documents, summary


def run(function: Callable[[Options, Caller], RunResult | RunComparison], options: dict[str, Any]) -> None:
    output, timings = Output(options), options.pop("timings", False)

    def checkpoint(so_far: Callable[[], Any], at_once: bool) -> None:
        if output.checkpoints:
            output.checkpoints.keep(lambda: (outcome := so_far()) and _rendered(outcome, output), at_once)

    caller = Caller("--write-graph" in output.extras, checkpoint, output.note)
    try:
        with output.progress() as progress:
            outcome = function({**options, "progress": progress}, caller)
    except Interrupted as interrupt:
        _write(interrupt.partial, output, partial=True)
        raise
    except RunError as error:
        if error.partial is not None:
            output.write(_rendered(error.partial, output), partial=True)
        raise
    with ExitStack() as afterwards:  # each file is written, whatever became of the others
        for option in reversed(output.extras):
            afterwards.callback(partial(output.write_extra, option, outcome))
        _write(outcome, output)
    if output.checkpoints:
        output.checkpoints.remove()
    if timings and isinstance(outcome, RunResult):
        output.tell([json.dumps(outcome.timings)], always=True)


def _rendered(outcome: RunResult | RunComparison, output: Output) -> str:
    if isinstance(outcome, RunResult):
        is_trace_table = output.form == "table" and outcome.node_times is None
        return output.render(
            outcome.full_trace_rows() if is_trace_table else outcome.table(), lambda: documents.of_result(outcome)
        )
    table = outcome.ranking_rows() if output.form == "table" else outcome.table()
    return output.render(table, lambda: documents.of_comparison(outcome))


def _write(outcome: RunResult | RunComparison, output: Output, partial: bool = False) -> None:
    output.write(_rendered(outcome, output), partial)
    for note in outcome.notes:
        output.note(note)
    output.tell(summary.lines(outcome))
