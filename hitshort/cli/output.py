"""Where a command's data, notes and progress go."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click

from hitshort.errors import HitshortError, OptionError, import_extra
from hitshort.model.escaping import printable
from hitshort.model.options import Progress
from hitshort.model.result import OutputTable
from hitshort.write import documents, tables
from hitshort.write.files import check_writable, write_file

PLOT_FORMATS = ("png", "svg", "pdf")
INPUT_OPTIONS = ("graph", "groups", "shortcuts", "given", "candidates", "relevance")


class Output:
    """Takes the writing options out of `options`, and checks them before any work."""

    def __init__(self, options: dict[str, Any]) -> None:
        self.path, self.plot, self.quiet = (options.pop("output"), options.pop("plot", None), options.pop("quiet"))
        self.path = None if self.path == "-" else self.path
        self._raw_ids = options["raw_ids"]
        self._inputs = [options[name] for name in INPUT_OPTIONS if options.get(name)]
        self._terminal = self.path is None and sys.stdout.isatty()
        suffix = _suffix((self.path or "").removesuffix(".gz"))
        implied = suffix if suffix in ("csv", "tsv", "json") else "table" if self._terminal else "csv"
        self.form = options.pop("form") or implied
        if suffix in ("xlsx", "parquet", "zip", "bz2", "xz", *PLOT_FORMATS):
            raise OptionError(f"-o cannot write .{suffix}. Name a .csv, .tsv or .json file; --plot draws pictures")
        if self.path is not None:
            check_writable(self.path, "-o", self._inputs)
        if self.plot is not None:
            if _suffix(self.plot) not in PLOT_FORMATS:
                raise OptionError(f"--plot {self.plot} must end in .png, .svg or .pdf")
            check_writable(self.plot, "--plot", self._inputs)
            import_extra("matplotlib", "plot")

    def render(self, table: OutputTable, document: Any) -> str:
        """`document` is called only for JSON."""
        if self.form == "json":
            return documents.dumps(document())
        if self.form == "table":
            return tables.aligned(table, self._raw_ids)
        return tables.delimited(table, "\t" if self.form == "tsv" else ",", self._raw_ids, self._terminal)

    def write(self, text: str, partial: bool = False) -> None:
        data = text.encode(errors="replace")
        if self.path is not None:
            path = self._partial_path() if partial else self.path
            write_file(path, data)
            self.tell([f"wrote {path}"])
            return
        try:
            sys.stdout.buffer.write(data)
            sys.stdout.buffer.flush()
        except BrokenPipeError:
            raise
        except OSError as error:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            raise HitshortError(f"standard output could not be written ({error.strerror}). Free some space") from error

    def draw(self, outcome: Any) -> None:
        if self.plot is not None:
            from hitshort.write.plot import draw

            write_file(self.plot, draw(outcome, _suffix(self.plot)))
            self.tell([f"wrote {self.plot}"])

    def tell(self, lines: Iterable[str], prefix: str = "") -> None:
        for line in () if self.quiet else lines:
            click.echo(prefix + printable(line), err=True)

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
        )
        bar = progress.Progress(
            *columns, progress.TimeElapsedColumn(), console=Console(stderr=True), transient=True, redirect_stdout=False
        )
        task = bar.add_task("", total=None, count="")

        def show(stage: str, done: int, total: int | None) -> None:
            count = f"{done:,}/{total:,}" if total else f"{done:,}" if done else ""
            # Never quite full, or rich would stop the clock between stages.
            bar.update(task, description=stage, completed=0.999 * done / total if total else 0, total=1, count=count)

        with bar:
            yield show

    def _partial_path(self) -> str:
        """FILE.partial, unless that is an input: a run may have been continued from it."""
        path = f"{self.path}.partial"
        while any(os.path.realpath(path) == os.path.realpath(other) for other in self._inputs):
            path += ".partial"
        return path


def _suffix(path: str) -> str:
    return Path(path).suffix.lower().removeprefix(".")
