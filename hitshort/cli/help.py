"""`--help` with the options in groups, and the few that most people need first."""

from __future__ import annotations

import click

GROUPS = {
    "Main options": "k methods bound rewire stop directed weighted red group_column per_node output report help",
    "Choosing": "method repeats until given candidates relevance min_quality blue_end time_limit bicriteria shortcuts",
    "Output": "form write_graph plot label_column trace quiet raw_ids timings",
    "Reading the files": "blue unlabelled id_column source_column target_column weight_column keep_loops count_from "
    "network input_format parts_format separator header strict",
    "Solving": "shortcut_weight engine seed jobs scheduler",
}
REST = "Sampling and baselines"


class Command(click.Command):
    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        records = {
            each.name: each.get_help_record(ctx) for each in self.get_params(ctx) if isinstance(each, click.Option)
        }
        for title, names in (*GROUPS.items(), (REST, " ".join(map(str, records)))):
            if rows := [record for name in names.split() if (record := records.pop(name, None))]:
                with formatter.section(title):
                    formatter.write_dl(rows, col_max=24)
