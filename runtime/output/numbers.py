"""How figures are written for people."""

import math

MISSING = "-"


def number(value: float | None, decimals: int = 0) -> str:
    return MISSING if value is None or not math.isfinite(value) else f"{value:z,.{decimals}f}"


def amount(value: float | None, digits: int = 3) -> str:
    """At least `digits` significant digits, since money and kg come at any scale."""
    if not value or not math.isfinite(value):
        return number(value)
    decimals = digits - 1 - math.floor(math.log10(abs(value)))
    return f"{value:.{digits}g}" if decimals > 8 or decimals < -12 else number(value, max(0, decimals))


def percent(share: float | None, decimals: int = 1) -> str:
    return MISSING if share is None else f"{share:z.{decimals}%}"


def change(share: float | None) -> str:
    return MISSING if share is None else f"{share:+z,.1%}"


def gap(share: float | None) -> str:
    """Rounded up, so that it never claims more than was proven."""
    if share is None or not math.isfinite(share):
        return MISSING
    return f"{math.ceil(round(share * 1e4, 3)) / 1e4:z,.2%}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"
