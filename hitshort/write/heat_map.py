"""The walks between groups, as a heat map. The darker a cell, the more cut off its row is from its column."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure

from hitshort.arrays import Floats
from hitshort.model.escaping import printable, short
from hitshort.model.measurement import Measurement
from hitshort.write.curves import WIDE
from hitshort.write.plot import Picture, picture_of, set_log_ticks

MOST_NUMBERED, LONGEST_LABEL = 24, 26  # groups whose cells show their values; letters
CELL, SMALL_CELL, MARGIN = 0.5, 0.13, 2.4  # in inches


def draw_heat_map(measurement: Measurement, form: str) -> Picture:
    """Of reach where many walks never arrive, since g then hides them, and else of g."""
    shows_reach = measurement.is_about_reach
    values = _values(measurement, "reach") * 100 if shows_reach else _values(measurement, "g")
    count = len(measurement.labels)
    cell = CELL if count <= MOST_NUMBERED else SMALL_CELL
    side = max(cell * count, 2.2)
    figure = Figure(figsize=(side + cell + MARGIN + 1.2, side + MARGIN), layout="constrained")
    axes = figure.subplots()
    norm = Normalize(0, 100) if shows_reach else _norm(values)
    colours = colormaps["YlOrBr_r" if shows_reach else "YlOrBr"].with_extremes(bad="#EEEEEE")
    image = axes.imshow(values, cmap=colours, norm=norm, aspect="auto")
    bar = figure.colorbar(image, label=_title(measurement, shows_reach), shrink=min(1, 5 / side))
    if isinstance(norm, LogNorm):
        set_log_ticks(bar.ax.yaxis, (1, 3))
    _label(axes, measurement, 9 if count <= MOST_NUMBERED else 7)
    if count <= MOST_NUMBERED:
        for (row, column), value in np.ndenumerate(values):
            if np.isfinite(value):
                ink = "white" if sum(colours(norm(value))[:3]) < 1.4 else "black"
                axes.text(column, row, _spelt(value, shows_reach), ha="center", va="center", fontsize=8, color=ink)
    return picture_of(figure, form)


def _values(measurement: Measurement, name: str) -> Floats:
    """NaN where there is none."""
    cells = [
        [getattr(measurement.walks.get((source, target)), name, None) for target in measurement.targets]
        for source in range(len(measurement.labels))
    ]
    return np.array(cells, float)


def _norm(values: Floats) -> Normalize:
    known = values[np.isfinite(values)]
    low, high = (known.min(), known.max()) if len(known) else (0, 1)
    return LogNorm(low, high) if 0 < WIDE * low < high else Normalize(0, high or 1)


def _title(measurement: Measurement, shows_reach: bool) -> str:
    parameters = measurement.parameters
    if shows_reach:
        return "% of walks that arrive" + (" before they stop" if "stop" in parameters else "")
    return "mean cost of a walk, g" if {"cost", "cost_column"} & set(parameters) else "mean steps to arrive, g"


def _label(axes: Any, measurement: Measurement, size: int) -> None:
    names = [printable(short(name, LONGEST_LABEL)) for name in measurement.labels]
    plain = {"fontsize": size, "parse_math": False}  # a $ in a label is text
    axes.set_yticks(range(len(names)), names, **plain)
    axes.set_xticks(
        range(len(names) + 1), [*names, "any other group"], rotation=60, ha="right", rotation_mode="anchor", **plain
    )
    axes.axvline(len(names) - 0.5, color="white", linewidth=4)
    axes.set(xlabel="to", ylabel="from")


def _spelt(value: float, is_percentage: bool) -> str:
    if is_percentage and (0 < value < 0.1 or 99.5 <= value < 100):
        return "<0.1" if value < 1 else ">99"
    if 0 < value < 0.1 or value >= 1e5:
        return f"{value:.0e}".replace("e-0", "e-").replace("e+0", "e")
    return f"{value:.1f}" if 0 < value < 9.95 else f"{value:,.0f}"
