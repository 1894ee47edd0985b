"""The report's pictures. Shape and dashes tell everything apart without colour."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from hitshort.arrays import Floats, Ints
from hitshort.model.details import Details
from hitshort.model.objective import Objective
from hitshort.model.result import RunResult
from hitshort.write.looks import curves, look_of
from hitshort.write.report.svg import WIDTH, Axis, Chart, figure, key, text

RED, BLUE, GREY = "#D55E00", "#0072B2", "#777777"
SAMPLE, MOST_MARKS, NUMBERED = 1500, 300, 30
LAYOUT_STEPS = 120


def trace(runs: dict[str, list[RunResult]], objective: Objective, bound: float | None) -> str:
    means = {method: curves(repeats, objective).mean(axis=0) for method, repeats in runs.items()}
    steps, values = np.concatenate(list(means.values()), axis=1)
    chart = Chart(Axis("edits k", steps, is_whole=True), Axis("", np.append(values, [bound] if bound else [])))
    keys = []
    for method, (xs, ys) in means.items():
        look = look_of(method)
        chart.line(xs, ys, look.colour, dashes := " ".join(str(2 * length) for length in look.dashes))
        keys.append(key(look.colour, dashes, method))
    if bound:
        chart.line(np.array([0, steps.max()]), np.full(2, bound), "#000", "1 3")
        keys.append(key("#000", "1 3", f"lower bound at k = {int(steps.max()):,}"))
    return figure(f"The {objective.title}, {objective.name}", chart.marks, " ".join(keys))


def distribution(before: Floats, after: Floats) -> str:
    shares = np.linspace(0, 1, 201)
    ends = [np.sort(times)[(shares * (len(times) - 1)).round().astype(int)] for times in (before, after)]
    times = np.concatenate(ends)
    chart = Chart(Axis("hitting time", times, is_log=_is_wide(times)), Axis("% of red nodes", 100 * shares))
    chart.line(ends[0], 100 * shares, GREY, "6 4")
    chart.line(ends[1], 100 * shares, BLUE)
    caption = f"{key(GREY, '6 4', 'before')} {key(BLUE, '', 'after')} The share of red nodes at or below each time."
    return figure("Hitting times", chart.marks, caption)


def landing(details: Details, before: Floats) -> str:
    problem = details.problem
    degree = 1 + np.diff(problem.graph.indptr[: problem.red + 1])
    reds = np.array([edit.red for edit in details.edits[:MOST_MARKS]], int)
    sample = np.random.default_rng(0).choice(problem.red, min(SAMPLE, problem.red), replace=False)
    shown = np.append(sample, reds)
    is_wide = _is_wide(before[shown])
    chart = Chart(Axis("links + 1", degree[shown], is_log=True), Axis("hitting time before", before[shown], is_wide))
    dots = "".join(f"M{x:.0f} {y:.0f}h.1" for x, y in chart.places(degree[sample], before[sample]))
    chart.marks.append(f'<path class="dots" d="{dots}"/>')
    chart.marks += _numbered(chart.places(degree[reds], before[reds]), reds)
    caption = (
        f"Grey dots are {'a sample of ' if problem.red > SAMPLE else ''}the red nodes. Rings are those that get an edit"
    )
    return figure("Where the edits land", chart.marks, f"{caption}, with its step.")


def drawing(details: Details, names: Sequence[str]) -> str:
    problem, edits = details.problem, details.edits
    places = 12 + (WIDTH - 24) * _layout((problem.graph + problem.graph.T).toarray() > 0)

    def path(pairs: Ints, kind: str) -> str:
        ends = places[pairs.reshape(-1, 2)].reshape(-1, 4)
        return f'<path class="{kind}" d="{"".join("M{:.0f} {:.0f}L{:.0f} {:.0f}".format(*each) for each in ends)}"/>'

    marks = [
        path(np.column_stack(problem.graph.nonzero()), "edges"),
        path(np.array([each[:2] for each in edits], int), "new"),
    ]
    size = float(np.clip(45 / problem.size**0.5, 2.2, 6))
    for node, (x, y) in enumerate(places):
        title = f"<title>{text(names[node])}</title>"
        if node >= problem.first_blue:
            box = f'x="{x - size:.1f}" y="{y - size:.1f}" width="{2 * size:.1f}" height="{2 * size:.1f}"'
            marks.append(f'<rect {box} fill="#fff" stroke="{BLUE}" stroke-width="1.2">{title}</rect>')
        else:
            fill = RED if node < problem.red else "#bbb"
            marks.append(f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{size:.1f}" fill="{fill}">{title}</circle>')
    reds = np.array([edit.red for edit in edits[:NUMBERED]], int)
    caption = (
        "Discs are red nodes (grey if neutral), and squares blue ones. Thick lines are the new edges, with their step."
    )
    return figure("Where the edits land", marks + _numbered(places[reds], reds), caption, WIDTH)


def _is_wide(times: Floats) -> bool:
    """Whether they call for a log axis, and allow one."""
    return bool(0 < 30 * times.min() < times.max())


def _numbered(places: Floats, nodes: Ints) -> list[str]:
    """A ring for each node, and its first step where that covers no other."""
    marks, labelled = [], list[Floats]()
    for step in np.sort(np.unique(nodes, return_index=True)[1]):
        x, y = places[step]
        marks.append(f'<circle class="ring" cx="{x:.1f}" cy="{y:.1f}" r="5"/>')
        if step < NUMBERED and all(np.abs(places[step] - other).max() > 13 for other in labelled):
            labelled.append(places[step])
            marks.append(
                f'<text class="step" x="{min(x + 6, WIDTH - 16):.1f}" y="{max(y - 5, 10):.1f}">{step + 1}</text>'
            )
    return marks


def _layout(linked: Floats) -> Floats:
    """Fruchterman and Reingold's, in the unit square, with a pull to the centre that keeps components near."""
    size = len(linked)
    places = np.random.default_rng(0).normal(size=(size, 2)).astype(np.float32) * size**0.5 / 2
    for step in range(LAYOUT_STEPS):
        across, up = (np.subtract.outer(each, each) for each in places.T)
        squares = across**2 + up**2 + 1e-3
        push = 1 / squares - linked * np.sqrt(squares)
        force = np.column_stack([(push * across).sum(axis=1), (push * up).sum(axis=1)]) - 0.4 * places
        longest = size**0.5 / 3 * (1.01 - step / LAYOUT_STEPS) ** 2
        places += force * np.minimum(1, longest / (np.linalg.norm(force, axis=1, keepdims=True) + 1e-9))
    return (places - places.min(axis=0)) / (np.ptp(places, axis=0) + 1e-9)
