"""--resume: the edits of a partial result in any of its formats, and the figures that show whose it is."""

from __future__ import annotations

from collections.abc import Callable
from decimal import Decimal, InvalidOperation

from hitshort.errors import HitshortError
from hitshort.model.checkpoint import Checkpoint, SavedFigure, from_another_run
from hitshort.model.problem import Problem
from hitshort.read.edits.allowed import read_allowed_edits
from hitshort.read.edits.pairs import Pairs
from hitshort.read.files.documents import parse_json
from hitshort.read.files.source import Source
from hitshort.read.groups.own_output import is_own_result
from hitshort.read.tables.rows import SPACES

Cells = tuple[str, str]  # a step's g and f as they were written, each empty if it was not solved for


def read_checkpoint(source: Source, pairs_of: Callable[[Source], Pairs], problem: Problem) -> Checkpoint:
    name = source.origin.name
    if not is_own_result(source):
        raise from_another_run(name, "it is no result of bmah or bmmh")
    try:
        table = pairs_of(source)
        edits = read_allowed_edits(table, problem)
    except HitshortError as error:
        raise from_another_run(name, _without_advice(error, name)) from error
    if len(table.rows) != len(problem.given) + len(edits):
        raise from_another_run(name, "it does not start with the edits of --given")
    try:
        steps = _json_steps(source) if table.with_step_0 is None else _table_steps(table)
        figures = {step: _figures(cells, table.separator == SPACES) for step, cells in enumerate(steps) if cells[0]}
    except (InvalidOperation, LookupError, TypeError, ValueError):
        steps, figures = [], {}
    if 0 not in figures or len(steps) != 1 + len(table.rows):
        raise from_another_run(name, "its trace is not whole")
    return Checkpoint(name, edits, figures)


def _without_advice(error: HitshortError, name: str) -> str:
    """A checkpoint is not for the user to mend."""
    return str(error).removeprefix(name).lstrip(",: ").partition(". Mend")[0]


def _json_steps(source: Source) -> list[Cells]:
    return [(_text(step["g"]), _text(step["f"])) for step in parse_json(source)["trace"]]


def _text(value: object) -> str:
    return "" if value is None else str(value)


def _table_steps(table: Pairs) -> list[Cells]:
    assert table.with_step_0 is not None
    _, g, f = filter(None, table.with_step_0.row(0))  # an aligned table may not show that step 0 has no ends
    later = (table.rows.columns(table.header.index(name)).to_pylist() for name in "gf")
    return [(g, f), *zip(*later, strict=True)]


def _figures(cells: Cells, is_aligned: bool) -> dict[str, SavedFigure]:
    """Only the aligned table has so few digits that it matters. It shows them all, also zeros at the end."""
    numbers = {name: Decimal(cell) for name, cell in zip("gf", cells, strict=True) if cell}
    return {
        name: SavedFigure(float(number), 10.0 ** int(number.as_tuple().exponent) / 2 if is_aligned else 0.0)
        for name, number in numbers.items()
    }
