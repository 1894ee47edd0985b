"""What happened, in a few sentences for people."""

from __future__ import annotations

import math
import shlex
from typing import Any

from hitshort.model.notes import counted
from hitshort.model.result import RunComparison, RunResult


def lines(outcome: RunResult | RunComparison) -> list[str]:
    return _of_result(outcome) if isinstance(outcome, RunResult) else _of_comparison(outcome)


def _of_result(result: RunResult) -> list[str]:
    first, count = result.steps[0], len(result.shortcuts)
    changes = [_change("g", first.g, result.g, count)]
    if first.f is not None and result.f is not None:
        changes.append(_change("f", first.f, result.f, count))
    how = ", ".join(filter(None, [result.method, (engine := result.parameters.get("engine")) and f"{engine} engine"]))
    lines = [_sizes(result.graph), f"{edit_count(result)} ({how}): {', '.join(changes)}"]
    lines += _reach(result)
    if result.quality is not None:
        lines.append(f"the lowest quality of any list is {math.floor(result.quality * 1000 + 1e-6) / 1000:.3f}")
    if back := result.reverse:
        lines.append(
            f"blue to red: {', '.join(_change(name, back[name + '_before'], back[name], count) for name in 'gf')}"
        )
    if result.interval:
        low, high = result.interval
        chance = (
            f"with probability {1 - result.parameters['delta']:g}"
            if result.parameters["guaranteed"]
            else "not guaranteed"
        )
        lines.append(f"g is between {_number(low)} and {_number(high)}, {chance}")
    if "walks" in result.parameters:
        lines.append(_sampling(result.parameters))
    if result.lower_bound is not None and result.gap is not None:
        lines.append(f"{_bound(result, result.objective, result.lower_bound)}: {_verdict(result.gap)}")
    return lines


def _of_comparison(comparison: RunComparison) -> list[str]:
    best = comparison.best
    start = f"at the start: g {_number(best.steps[0].g)}, f {_number(best.steps[0].f or 0)}"
    method, _, g, *_ = comparison.ranking_rows().rows[0]
    lowest = f"after {edit_count(best)}, {method} has the lowest g, {_number(g)}"
    bounds = [_bound(best, objective, bound) for objective, bound in comparison.lower_bounds.items()]
    return [_sizes(best.graph), f"{start}; {lowest}", *_reach(best), *bounds]


def info_items(info: dict[str, Any]) -> list[tuple[str, Any]]:
    """`info` as pairs of a name and a value, without what is not known."""
    graph, read = info["graph"], info["read"]
    items = [
        *((f"{name} read", read[name]) for name in read if read[name] != graph[name]),
        *((name.replace("_", " "), value) for name, value in graph.items()),
        ("neutral", info["neutral"] or None),
        *((name, info[name]) for name in ("components", "engine")),
        ("model", f"{'' if info['directed'] else 'un'}directed, {'' if info['weighted'] else 'un'}weighted"),
        ("labels", ", ".join(f"{label} ({count:,})" for label, count in info["labels"].items()) or None),
        ("attributes", ", ".join(info["attributes"]) or None),
        *_understood(info["understood"]),
        ("options", shlex.join(info["options"]) or None),
        *(("note", note) for note in info["notes"]),
    ]
    return [(name, value) for name, value in items if value is not None]


def _understood(understood: dict[str, Any]) -> list[tuple[str, str]]:
    items = []
    for role in ("graph", "groups"):
        if facts := understood[role]:
            items.append((f"{role} from", facts["file"]))
            items += [(f"{role} {name}", value) for name, value in facts.items() if name != "file"]
    for other in understood["set_aside"]:
        option = f" ({other['option']})" if other["option"] else ""
        items.append(("set aside", f"{other['file']} {other['reading']}{option}: {other['reason']}"))
    return items


def edit_count(result: RunResult) -> str:
    steps = result.steps[1:]
    moves = sum(step.old is not None for step in steps)
    kinds = [counted(count, noun) for count, noun in ((moves, "move"), (len(steps) - moves, "shortcut")) if count]
    return " and ".join(kinds) or counted(0, "move" if result.has_moves else "shortcut")


def _sizes(graph: dict[str, int]) -> str:
    return "{nodes:,} nodes ({red:,} red, {blue:,} blue), {edges:,} edges ({cross_edges:,} across)".format(**graph)


def _change(name: str, before: float, after: float, shortcuts: int) -> str:
    if not shortcuts:
        return f"{name} {_number(after)}"
    percent = 100 * (after / before - 1)
    if 0 < abs(percent) < 0.1:  # a few edges change little in a large graph, but the change should show
        return f"{name} {before:,.4f} -> {after:,.4f} ({percent:+.2g}%)"
    return f"{name} {_number(before)} -> {_number(after)} ({percent:+.1f}%)"


def _reach(result: RunResult) -> list[str]:
    if result.reach is None or result.reach["before"] == 1:
        return []
    shares = [result.reach["before"], result.reach["after"]][: 2 if result.shortcuts else 1]
    about = "about " if result.interval else ""
    if stop := result.parameters.get("stop"):
        return [f"reach: {about}{' -> '.join(map(_percent, shares))} of walks arrive before they stop (P = {stop:g})"]
    return [
        f"reach: {about}{' -> '.join(map(_percent, shares))}. {_percent(1 - shares[0])} of walks from red never "
        f"arrive{' at the start' if result.shortcuts else ''}, which g and f do not show; --stop P counts them"
    ]


def _percent(share: float) -> str:
    """With as many digits as tell it from none and from all."""
    margin = min(share, 1 - share)
    return f"{share:.{min(10, max(1, math.ceil(-math.log10(margin)) - 2)) if margin > 0 else 0}%}"


def _sampling(parameters: dict[str, Any]) -> str:
    text = "{walks:,} walks, {steps:,} steps".format(**parameters)
    if "walk_length" in parameters:
        text += "; spectral radius λ = {spectral_radius:.6g}, walk length at most {walk_length:,}".format(**parameters)
    return text


def _verdict(gap: float) -> str:
    if gap < 1e-7:
        return "this answer is optimal" + (", up to rounding" if gap > 0 else "")
    # Rounded up, as the bound is rounded down, so that the sentence stays true.
    percent = math.ceil(gap * 10**4 - 1e-9) / 100 if gap < 0.01 else math.ceil(gap * 1000) / 10
    if gap > 1:
        return f"a gap of {percent:,.0f}%, so the bound tells little here. The answer may still be good"
    return f"this answer is within {percent:g}% of optimal"


def _bound(result: RunResult, objective: str, bound: float) -> str:
    edges = counted(
        len(result.shortcuts) - result.given,
        ("more " if result.given else "") + ("move" if "rewire" in result.parameters else "edge"),
    )
    return f"no {edges} can bring {objective} below {_number(math.floor(bound * 100) / 100)}"


def _number(value: float) -> str:
    return f"{value:,.2f}"
