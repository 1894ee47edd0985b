"""Numbers in sentences. A claim is rounded in the direction that keeps it true."""

from __future__ import annotations

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal

SMALLEST_PLAIN = 1e-6  # below this a number gets an exponent
_EXACT = Context(prec=700)  # room for any float, and for the sum of two


def figure(value: float, decimals: int = 2, rounding: str = ROUND_HALF_EVEN) -> str:
    """Below 1, as costs may be, it keeps as many digits as it would have between 1 and 10."""
    if 0 < abs(value) < 1:
        decimals -= math.floor(math.log10(abs(value)))
    rounded = _decimal(value).quantize(Decimal(1).scaleb(-decimals), rounding, _EXACT)
    return f"{rounded:e}" if 0 < abs(value) < SMALLEST_PLAIN else f"{rounded:,f}"


def rounded_down(value: float) -> str:
    return figure(value, rounding=ROUND_FLOOR)


def rounded_up(value: float) -> str:
    return figure(value, rounding=ROUND_CEILING)


def told_apart(one: float, other: float) -> tuple[str, str]:
    """Both rounded down, to six digits or as many more as show a difference."""
    for digits in range(6, 18):
        context = Context(prec=digits, rounding=ROUND_FLOOR)
        first, second = (f"{float(context.plus(_decimal(value))):.{digits}g}" for value in (one, other))
        if first != second:
            break
    return first, second


def exact_sum(whole: int, part: float) -> str:
    """Such as 1 + ε or 1 - δ, which must not be shown as 1."""
    return f"{_EXACT.add(whole, _decimal(part)).normalize(_EXACT):f}"


def _decimal(value: float) -> Decimal:
    return Decimal(repr(float(value)))
