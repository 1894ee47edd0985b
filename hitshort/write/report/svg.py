"""Just enough SVG for charts with axes, so that a report needs no plotting library and no script."""

from __future__ import annotations

import html
import math
from collections.abc import Sequence

import numpy as np

from hitshort.arrays import Floats
from hitshort.model.escaping import printable

WIDTH, HEIGHT = 400, 300
RIGHT, TOP, BOTTOM = 12, 12, 46  # margins
LETTER, TITLE = 8.4, 28  # the width of a digit, and of the upright title with its gap
MOST_POINTS = 300


def text(value: object) -> str:
    """Users' text stays text."""
    return html.escape(printable(str(value)))


def figure(
    title: str, marks: Sequence[str], caption: str = "", size: tuple[int, int] = (WIDTH, HEIGHT), kind: str = ""
) -> str:
    return (
        f'<figure class="{kind}"><h3>{text(title)}</h3><svg viewBox="0 0 {size[0]} {size[1]}" role="img" '
        f'aria-label="{text(title)}">{"".join(marks)}</svg><figcaption>{caption}</figcaption></figure>'
    )


def key(colour: str, dashes: str, name: str) -> str:
    """An entry of a legend."""
    line = f'<path d="M0 5H30" stroke="{colour}" stroke-width="2" stroke-dasharray="{dashes}"/>'
    return f'<span class="key"><svg viewBox="0 0 30 10">{line}</svg>{text(name)}</span>'


class Axis:
    def __init__(self, title: str, values: Floats, is_log: bool = False, is_whole: bool = False) -> None:
        self.title, self._is_log, self._is_whole = title, is_log, is_whole
        low, high = self._scaled(np.array([values.min(), values.max()], float))
        margin = 0.04 * (high - low) if high - low > 1e-9 * abs(high) else max(0.05 * abs(high), 0.5)
        self._low, self._high = low - margin, high + margin

    def shares(self, values: Floats) -> Floats:
        return (self._scaled(values) - self._low) / (self._high - self._low)

    def ticks(self) -> list[tuple[float, str]]:
        if self._is_log and self._high - self._low > 1:
            stride = math.ceil((self._high - self._low) / 5)
            factors = (1, 2, 5) if self._high - self._low < 2.5 else (1,)
            powers = range(math.floor(self._low), math.ceil(self._high) + 1, stride)
            values, digits = np.array([factor * 10.0**power for power in powers for factor in factors]), None
        else:
            low, high = (10**self._low, 10**self._high) if self._is_log else (self._low, self._high)
            unit = 10.0 ** math.floor(math.log10((high - low) / 5))
            step = max(next(unit * size for size in (1, 2, 5, 10) if (high - low) / (unit * size) <= 6), self._is_whole)
            values = step * np.arange(math.ceil(low / step), math.floor(high / step) + 1)
            digits = max(0, -math.floor(math.log10(step)))
        spelt = [f"{value:,.9g}" if digits is None else f"{value:,.{digits}f}" for value in values]
        spelt = [label if len(label) < 10 else f"{value:.4g}" for label, value in zip(spelt, values, strict=True)]
        return [(share, label) for share, label in zip(self.shares(values), spelt, strict=True) if 0 <= share <= 1]

    def _scaled(self, values: Floats) -> Floats:
        return np.log10(values) if self._is_log else values


class Chart:
    def __init__(self, across: Axis, up: Axis, width: int = WIDTH, height: int = HEIGHT) -> None:
        self._across, self._up, self.marks = across, up, list[str]()
        self._left = TITLE + LETTER * max((len(label) for _, label in up.ticks()), default=0)
        self._right, self._bottom = width - RIGHT, height - BOTTOM
        left, right, bottom, taken = self._left, self._right, self._bottom, 0.0
        for share, label in across.ticks():
            x, half = left + share * (right - left), LETTER * len(label) / 2
            self.marks.append(f'<path class="grid" d="M{x:.1f} {TOP}V{bottom}"/>')
            if taken < x - half and x + half < width:
                self.marks.append(f'<text x="{x:.1f}" y="{bottom + 17}" text-anchor="middle">{label}</text>')
                taken = x + half + LETTER
        for share, label in up.ticks():
            y = bottom - share * (bottom - TOP)
            self.marks.append(f'<path class="grid" d="M{left:.1f} {y:.1f}H{right}"/>')
            self.marks.append(f'<text x="{left - 5:.1f}" y="{y + 4:.1f}" text-anchor="end">{label}</text>')
        middle = (left + right) / 2
        self.marks.append(f'<text x="{middle:.1f}" y="{height - 8}" text-anchor="middle">{text(across.title)}</text>')
        turned = f'transform="translate(13 {height / 2 - 6}) rotate(-90)"'
        self.marks.append(f'<text {turned} text-anchor="middle">{text(up.title)}</text>')

    def places(self, xs: Floats, ys: Floats) -> Floats:
        across, up = self._across.shares(xs), self._up.shares(ys)
        return np.column_stack(
            [self._left + across * (self._right - self._left), self._bottom - up * (self._bottom - TOP)]
        )

    def line(self, xs: Floats, ys: Floats, colour: str, dashes: str = "") -> None:
        kept = np.unique(np.linspace(0, len(xs) - 1, MOST_POINTS).round().astype(int))
        places = self.places(xs[kept], ys[kept])
        points = " ".join(f"{x:.1f},{y:.1f}" for x, y in places)
        self.marks.append(f'<polyline points="{points}" stroke="{colour}" stroke-dasharray="{dashes}"/>')
        if len(places) == 1:
            self.marks.append(f'<circle cx="{places[0, 0]:.1f}" cy="{places[0, 1]:.1f}" r="3" fill="{colour}"/>')
