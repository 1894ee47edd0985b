"""g and f against k, for one result or a comparison. Only this module imports matplotlib."""

from __future__ import annotations

import io
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from hitshort.model.objective import MAXIMUM, MEAN, Objective
from hitshort.model.result import RunComparison, RunResult
from hitshort.write.looks import curves, look_of


class _Figure(Figure):
    def _repr_png_(self) -> bytes:
        """A notebook shows a figure by itself only once pyplot is loaded."""
        return _picture(self, "png")


def draw(outcome: RunResult | RunComparison, form: str) -> bytes:
    return _picture(figure_of(outcome), form)


def figure_of(outcome: RunResult | RunComparison) -> Figure:
    runs, first = (
        ({outcome.method: [outcome]}, outcome) if isinstance(outcome, RunResult) else (outcome.runs, outcome.best)
    )
    bounds = outcome.lower_bounds
    objectives = [MEAN] if first.f is None else [MEAN, MAXIMUM]
    figure = _Figure(figsize=(5 * len(objectives) + 0.5, 4.4), layout="constrained")
    for axes, objective in zip(figure.subplots(1, len(objectives), squeeze=False)[0], objectives, strict=True):
        for method, repeats in runs.items():
            _line(axes, method, curves(repeats, objective))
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
    figure.legend(
        entries.values(),
        entries,
        loc="outside lower center",
        ncols=min(5, len(entries)),
        frameon=False,
        handlelength=3.5,
    )
    return figure


def _picture(figure: Figure, form: str) -> bytes:
    picture = io.BytesIO()
    # No dates or random ids, so that the same result gives the same file.
    with rc_context({"svg.hashsalt": "hitshort"}):
        figure.savefig(
            picture, format=form, dpi=130, metadata={"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(form)
        )
    return picture.getvalue()


def _line(axes: Any, method: str, repeats: np.ndarray) -> None:
    """The mean over the repeats, in a band from the lowest to the highest."""
    (place, colour, marker, dashes), steps, values = look_of(method), repeats[0, 0], repeats[:, 1]
    every = max(1, len(steps) // 7)
    axes.plot(
        steps, values.mean(axis=0), label=method, color=colour, linewidth=1.6, markersize=5,
        linestyle=(0, dashes) if dashes else "-", marker=marker, markevery=(place % every, every),
        markeredgecolor="black", markeredgewidth=0.5,
    )  # fmt: skip
    if len(values) > 1:
        axes.fill_between(steps, values.min(axis=0), values.max(axis=0), color=colour, alpha=0.13, linewidth=0)


def _label(axes: Any, objective: Objective, result: RunResult) -> None:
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
