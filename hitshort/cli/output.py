"""Where a command's data, notes and progress go."""

from __future__ import annotations

import os
import select
import shutil
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from hitshort.cli.checkpoints import Checkpoints
from hitshort.cli.process import tell
from hitshort.errors import HitshortError, OptionError
from hitshort.linalg.effort import Activity
from hitshort.model.escaping import printable
from hitshort.model.option import flag
from hitshort.model.options import INPUTS, Progress
from hitshort.model.result import OutputTable
from hitshort.write import documents, extras, tables
from hitshort.write.files import suffix_of, write_file

OTHER_OPTIONS = {**dict.fromkeys(("gml", "graphml", "gexf"), "--write-graph"), "html": "--report"}


class Output:
    """Takes the writing options out of `options`, and checks them before any work."""

    def __init__(self, options: dict[str, Any]) -> None:
        self.path, self.quiet = options.pop("output"), options.pop("quiet")
        named = {flag(name): options.pop(name, None) for name in ("write_graph", "report", "plot")}
        self.extras = {option: path for option, path in named.items() if path is not None}
        self.path = None if self.path == "-" else self.path
        self._raw_ids = options["raw_ids"]
        self._inputs, self._noted = [options[name] for name in INPUTS if options.get(name)], set[str]()
        resumed = "given" if "method" in options else None  # `compare` writes no edits, so it must spare that file too
        others = [options[name] for name in INPUTS if options.get(name) and name != resumed]
        self.checkpoints = Checkpoints.beside(self.path, others)
        self._terminal = self.path is None and sys.stdout.isatty()
        suffix = suffix_of(self.path or "")
        implied = suffix if suffix in ("csv", "tsv", "json") else "table" if self._terminal else "csv"
        self.form = options.pop("form") or implied
        if suffix in ("xlsx", "parquet", "zip", "bz2", "xz", *extras.PLOT_FORMATS):
            raise OptionError(f"-o cannot write .{suffix}. Name a .csv, .tsv or .json file; --plot draws pictures")
        extras.check({"-o": self.path, **self.extras}, self._inputs)
        if other := OTHER_OPTIONS.get(suffix):
            self.tell([f"note: -o writes the table of results, whatever its name. For a .{suffix} file, use {other}"])

    def render(self, table: OutputTable, document: Any) -> str:
        """`document` is called only for JSON."""
        if self.form == "json":
            return documents.dumps(document())
        if self.form == "table":
            return tables.aligned(table, self._raw_ids, shutil.get_terminal_size().columns if self._terminal else None)
        return tables.delimited(table, "\t" if self.form == "tsv" else ",", self._raw_ids, self._terminal)

    def write(self, text: str, partial: bool = False) -> None:
        data = text.encode(errors="replace")
        if self.path is not None:
            path = self.checkpoints.path if partial and self.checkpoints else self.path
            write_file(path, data)
            self.tell([f"wrote {path}"])
            return
        try:
            rest = memoryview(data)
            while rest:  # unbuffered, a write may take only a part, and the next one tells why
                written = sys.stdout.buffer.write(rest)
                if written is None:
                    select.select([], [sys.stdout.buffer], [])
                rest = rest[written:]
            sys.stdout.buffer.flush()
        except BrokenPipeError:
            raise
        except OSError as error:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            raise HitshortError(f"standard output could not be written ({error.strerror}). Free some space") from error

    def write_extra(self, option: str, outcome: Any) -> None:
        self.tell(extras.write(option, self.extras[option], outcome), prefix="note: ")
        self.tell([f"wrote {self.extras[option]}"])

    def note(self, text: str) -> None:
        if text not in self._noted:
            self._noted.add(text)
            self.tell([text], prefix="note: ")

    def tell(self, lines: Iterable[str], prefix: str = "", always: bool = False) -> None:
        for line in () if self.quiet and not always else lines:
            tell(prefix + printable(line))

    @contextmanager
    def progress(self) -> Iterator[Progress | None]:
        if self.quiet or not sys.stderr.isatty():
            yield None
            return
        from rich import progress
        from rich.console import Console

        columns = (
            progress.TextColumn("{task.description}"),
            progress.BarColumn(),
            progress.TextColumn("{task.fields[count]}"),
            progress.TimeElapsedColumn(),
            progress.TextColumn("{task.fields[activity]}", style="dim"),
        )
        bar = progress.Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)
        task = bar.add_task("", total=None, count="", activity="")
        activities = {activity.value for activity in Activity}

        def show(stage: str, done: int, total: int | None) -> None:
            count = f"{done:,}/{total:,}" if total else f"{done:,}" if done else ""
            if stage in activities:  # within the stage, whose own count stays in view
                bar.update(task, activity=f"{stage} {count}")
                return
            # Never quite full, or rich would stop the clock between stages.
            share = 0.999 * done / total if total else 0
            bar.update(task, description=stage, completed=share, total=1, count=count, activity="")

        with bar:
            yield show
