"""g and f against k, for one result or a comparison. Only this module imports matplotlib."""

from __future__ import annotations

import io
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from hitshort.methods import METHODS
from hitshort.model.objective import MAXIMUM, MEAN, Objective
from hitshort.model.result import Comparison, Result

# Okabe and Ito's colours, less the yellow. Markers and dashes tell the lines apart without them.
COLOURS = ("#0072B2", "#56B4E9", "#009E73", "#E69F00", "#CC79A7", "#000000", "#777777", "#D55E00")
MARKERS = "os^vDPX*<>"


def draw(outcome: Result | Comparison, form: str) -> bytes:
    if isinstance(outcome, Result):
        runs, first = {outcome.method: [outcome]}, outcome
        bounds = {} if outcome.lower_bound is None else {outcome.objective: outcome.lower_bound}
    else:
        runs, first, bounds = outcome.runs, outcome.best, outcome.lower_bounds
    objectives = [MEAN] if first.f is None else [MEAN, MAXIMUM]
    figure = Figure(figsize=(5 * len(objectives) + 0.5, 4.4), layout="constrained")
    for axes, objective in zip(figure.subplots(1, len(objectives), squeeze=False)[0], objectives, strict=True):
        for method, repeats in runs.items():
            _line(axes, method, np.array([[objective.of(step) for step in run.steps] for run in repeats]))
        last = len(first.shortcuts)
        if objective.name in bounds:
            axes.axhline(
                bounds[objective.name], color="black", linestyle=":", linewidth=1.2, label=f"lower bound at k = {last}"
            )
        if first.interval:
            low, high = first.interval
            axes.errorbar(
                last, first.g, [[first.g - low], [high - first.g]], color="black", capsize=4, label="interval"
            )
        _label(axes, objective, first)
    entries = {
        label: line for axes in figure.axes for line, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    figure.legend(entries.values(), entries, loc="outside lower center", ncols=min(6, len(entries)), frameon=False)
    picture = io.BytesIO()
    # No dates or random ids, so that the same result gives the same file.
    with rc_context({"svg.hashsalt": "hitshort"}):
        figure.savefig(
            picture, format=form, dpi=130, metadata={"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(form)
        )
    return picture.getvalue()


def _line(axes: Any, method: str, values: np.ndarray) -> None:
    """The mean over the repeats, in a band from the lowest to the highest. A method keeps its look everywhere."""
    place = list(METHODS).index(method) if method in METHODS else 0
    steps, colour = np.arange(values.shape[1]), COLOURS[place % len(COLOURS)]
    every = max(1, len(steps) // 7)
    axes.plot(
        steps, values.mean(axis=0), label=method, color=colour, linewidth=1.6, markersize=5,
        linestyle="--" if method in METHODS and METHODS[method].objective is MAXIMUM else "-",
        marker=MARKERS[place % len(MARKERS)], markevery=(place % every, every),
    )  # fmt: skip
    if len(values) > 1:
        axes.fill_between(steps, values.min(axis=0), values.max(axis=0), color=colour, alpha=0.13, linewidth=0)


def _label(axes: Any, objective: Objective, result: Result) -> None:
    red_nodes, last = result.graph["red"], len(result.shortcuts)
    axes.set(
        xlabel="moves k" if "rewire" in result.parameters else "shortcuts k",
        ylabel=f"{objective.title} {objective.name}",
        xlim=(-0.03 * max(1, last), 1.03 * max(1, last)),
    )
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    axes.ticklabel_format(axis="y", useOffset=False, style="plain")
    axes.grid(alpha=0.25)
    share = axes.secondary_xaxis("top", functions=(lambda k: k / red_nodes, lambda part: part * red_nodes))
    share.set_xlabel("k / |R|")
    share.xaxis.set_major_locator(MaxNLocator(5))
    share.xaxis.set_major_formatter(lambda part, _: f"{100 * part:.3g}%")
