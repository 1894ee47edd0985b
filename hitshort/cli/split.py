"""`hitshort split`."""

from __future__ import annotations

from typing import Any

import click

from hitshort.cli import flags
from hitshort.cli.help import Command


@click.command("split", cls=Command)
@click.argument("graph", metavar="EDGES")
@click.option("--directed", is_flag=True, help="Count the two arcs of a pair apart, as the other commands would.")
@flags.together(flags.seed, flags.writing, flags.graph_reading)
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
    output.write(output.render(table, lambda: {"parts": records(table), "notes": notes}))
    output.tell(notes, prefix="note: ")
