"""`hitshort compare`."""

from __future__ import annotations

from typing import Any

import click

from hitshort.cli import flags
from hitshort.cli.help import Command
from hitshort.methods import method_names


@click.command("compare", cls=Command)
@flags.together(flags.files, flags.budget)
@click.option("--methods", metavar="A,B,...", help=f"From {', '.join(method_names())}. [default: all that suit]")
@click.option("--repeats", type=int, default=5, metavar="N", show_default=True, help="Runs of each random method.")
@flags.together(flags.choosing, flags.writing, flags.showing, flags.reading, flags.solving, flags.tuning)
def command(**options: Any) -> None:
    """Several methods side by side.

    A terminal shows a ranking; files and pipes get every step of every run. --jobs N makes N runs at once.

    \b
    Examples:
      hitshort compare edges.tsv parts.tsv -k 20 --plot methods.png
      hitshort compare edges.tsv parts.tsv -k 5% --methods greedy,republik,random --repeats 10 -o runs.csv
    """
    from hitshort.api import calls
    from hitshort.cli.running import run

    if options["k"] is None:
        raise click.UsageError("say how many shortcuts to add: -k 20, or -k 10%")
    run(calls.compare, options)
