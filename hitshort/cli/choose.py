"""`hitshort bmah` and `hitshort bmmh`."""

from __future__ import annotations

from typing import Any

import click

import hitshort
from hitshort.cli import flags
from hitshort.methods import method_names
from hitshort.model.objective import MAXIMUM, MEAN, Objective


def _options(objective: Objective) -> flags.Decorator:
    names = method_names(objective)
    method = click.option("--method", type=click.Choice(names), default=names[0], show_default=True)
    return flags.together(
        flags.files, flags.budget, method, flags.single_run, flags.choosing,
        flags.writing, flags.plotting, flags.reading, flags.solving, flags.timing,
    )  # fmt: skip


@click.command()
@_options(MEAN)
@click.option("--bicriteria", type=float, metavar="EPS", help="Spend the paper's enlarged budget, for its guarantee.")
@flags.tuning
def bmah(**options: Any) -> None:
    """Shortcuts that lower g, the mean hitting time.

    \b
    Examples:
      hitshort bmah edges.tsv parts.tsv -k 20
      hitshort bmah edges.tsv parts.tsv --until 50% --bound -o shortcuts.json
      hitshort bmah blogs.gml --group-column value --red 0 --directed -k 1%
    """
    from hitshort.cli.report import run

    run(hitshort.bmah, options)


@click.command()
@_options(MAXIMUM)
def bmmh(**options: Any) -> None:
    """Shortcuts that lower f, the largest hitting time.

    \b
    Examples:
      hitshort bmmh edges.tsv parts.tsv -k 20
      hitshort bmmh edges.tsv parts.tsv -k 20 --bound --time-limit 60
    """
    from hitshort.cli.report import run

    run(hitshort.bmmh, options)
