"""How figures and users' own text are written for people."""

import math
import re
from collections.abc import Sequence

MISSING = "-"
_MOST_DECIMALS = 8
_MOST_FACTS = 6
_ALL = 1 - 1e-6  # sums of shares miss 1 by rounding
_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    """Spells out control characters, as in `\\x1b[31m`, so that the text cannot act on a terminal."""
    return _CONTROLS.sub(lambda match: match.group().encode("unicode_escape").decode("ascii"), text)


def brief(record: object, name: str | None, facts: Sequence[str], synthetic: bool = False) -> str:
    """Writes a `repr` of a line or two, for a record whose fields would fill many pages."""
    facts = [*facts[:_MOST_FACTS], *[f"and {len(facts) - _MOST_FACTS} more"] * (len(facts) > _MOST_FACTS)]
    title = type(record).__name__ + f" {name!r}" * bool(name) + " (synthetic demand)" * synthetic
    return printable(f"<{title}: {'; '.join(facts)}>")


def number(value: float | None, decimals: int = 0) -> str:
    return MISSING if value is None or not math.isfinite(value) else f"{value:z,.{decimals}f}"


def amount(value: float | None, like: float | None = None) -> str:
    """Writes three significant digits or more, as money comes at any scale. `like` sets a column's."""
    scale = value if like is None else like
    if not scale or not math.isfinite(scale):
        return number(value)
    return number(value, min(_MOST_DECIMALS, max(0, 2 - math.floor(math.log10(abs(scale))))))


def money(value: float | None, currency: str | None, like: float | None = None) -> str:
    return f"{amount(value, like)} {currency}" if currency else amount(value, like)


def percent(share: float | None, decimals: int = 1) -> str:
    """A share that falls short of all is never rounded up to 100%."""
    if share is None:
        return MISSING
    if share < _ALL:
        share = min(share, 1 - 0.01 / 10**decimals)
    return f"{share:z.{decimals}%}"


def change(share: float | None) -> str:
    return MISSING if share is None else f"{share:+z,.1%}"


def gap(share: float | None) -> str:
    """A gap is rounded up, so that it never claims more than was proven."""
    if share is None or not math.isfinite(share):
        return MISSING
    return f"{math.ceil(round(share * 1e4, 3)) / 1e4:z,.2%}"


def listed(names: Sequence[str]) -> str:
    return " and ".join([", ".join(names[:-1]), names[-1]]) if len(names) > 1 else "".join(names)
