"""`hitshort split`."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import click

from hitshort.cli import flags
from hitshort.cli.help import Command
from hitshort.model.inputs import made_by
from hitshort.model.options import OPTIONS, GraphOptions

_DIRECTED = replace(OPTIONS["directed"], words="Count the two arcs of a pair apart, as the other commands would.")


@click.command("split", cls=Command)
@click.argument("graph", metavar="EDGES")
@flags.from_option(_DIRECTED, "--directed")
@flags.of(GraphOptions, without=("directed",))
@flags.named("seed")
@flags.writing
def command(**options: Any) -> None:
    """A PARTS file for a graph that has no groups.

    The two groups have about the same size, and few edges between them.

    \b
    Examples:
      hitshort split graph.mtx -o parts.csv
      hitshort split graph.mtx | hitshort bmah graph.mtx - -k 20
    """
    from hitshort.api import calls
    from hitshort.cli.output import Output
    from hitshort.write.documents import records

    output = Output(options)
    table, notes = calls.split(options)
    output.write(output.render(table, lambda: {"parts": records(table), "notes": notes, **made_by(output.inputs)}))
    output.tell(notes, prefix="note: ")
