"""Write options.md from the declarations that the commands and `--help` are made from."""

from pathlib import Path

import click

from hitshort.cli import main
from hitshort.cli.help import Flag
from hitshort.model.option import Section

PAGE = Path(__file__).with_name("options.md")
OPENING = """\
<!-- Written by `make options`. To change an option's words, change its declaration. -->
# Every option

These are the words of `--help`, for all the commands together. [Commands and output](commands.md) says more.
"""


def page() -> str:
    return "\n".join([OPENING, *map(_section, Section)])


def _section(section: Section) -> str:
    commands_by_row: dict[tuple[str, str], list[str]] = {}
    for name, command in main.commands.items():
        for option in command.params:
            if isinstance(option, Flag) and option.section is section:
                commands_by_row.setdefault(option.get_help_record(click.Context(command)), []).append(name)
    lines = [f"## {section.value}", "", "| option | on | meaning |", "|---|---|---|"]
    for (spelling, words), commands in commands_by_row.items():
        where = "all" if len(commands) == len(main.commands) else ", ".join(commands)
        cells = (cell.replace("|", r"\|").replace("*", r"\*") for cell in (f"`{spelling}`", where, words))
        lines.append(f"| {' | '.join(cells)} |")
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
