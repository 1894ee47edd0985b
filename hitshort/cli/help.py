"""`--help` with the options in groups, and the few that most people need first."""

from __future__ import annotations

from typing import Any

import click

from hitshort.model.option import Section


class Flag(click.Option):
    def __init__(self, *arguments: Any, section: Section, **settings: Any) -> None:
        super().__init__(*arguments, **settings)
        self.section = section


class Command(click.Command):
    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        options = [each for each in self.get_params(ctx) if isinstance(each, click.Option)]
        for section in Section:
            own = [each for each in options if getattr(each, "section", Section.MAIN) is section]  # or it is --help
            if rows := [record for each in own if (record := each.get_help_record(ctx))]:
                with formatter.section(section.value):
                    formatter.write_dl(rows, col_max=24)
