"""Reads a quantity, such as `15 m/s` or `20%`, as a number in the unit that its key has."""

import math
import re
from functools import cache
from typing import Any

from dsl.errors import InputError

FRACTION = "fraction"
_NUMBER = r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
# A unit is words and a slash at most, so pint is never handed arithmetic.
_UNIT = r"%|[A-Za-z_]{1,30}(?: [A-Za-z_]{1,30}){0,3}(?: ?/ ?[A-Za-z_]{1,30})?"
QUANTITY_PATTERN = rf"^\s*({_NUMBER})\s*({_UNIT})?\s*$"

# The everyday units, in whole numbers of a small one. They spare the import of pint, and convert exactly.
_LENGTH = {"km": 1_000_000, "m": 1_000, "mi": 1_609_344, "nmi": 1_852_000}
_MASS = {"kg": 10**8, "kgs": 10**8, "g": 10**5, "t": 10**11, "lb": 45_359_237, "lbs": 45_359_237}
_TIME = {"s": 1, "sec": 1, "secs": 1, "min": 60, "mins": 60, "h": 3600, "hr": 3600, "hrs": 3600}
_LIFE = {"year": 4380, "years": 4380, "yr": 4380, "y": 4380, "month": 365, "months": 365, "days": 12}
_SPEED = {"km/h": 10**6, "kph": 10**6, "kmh": 10**6, "kmph": 10**6, "m/s": 3_600_000, "mph": 1_609_344}
_EVERYDAY = {
    "km": _LENGTH,
    "kg": _MASS,
    "min": _TIME,
    "s": _TIME,
    "h": _TIME,
    "year": _LIFE,
    "km/h": _SPEED,
    FRACTION: {FRACTION: 100, "%": 1, "percent": 1},
}
_EXAMPLES = {
    "km": ("a distance", "5 km, 800 m or 3 mi"),
    "kg": ("a weight", "12 kg, 500 g or 2 lb"),
    "min": ("a length of time", "90 min, 45 s or 1.5 h"),
    "s": ("a length of time", "120 s or 5 min"),
    "h": ("a length of time", "12 h or 510 min"),
    "year": ("a life on the calendar", "5 years or 18 months"),
    "km/h": ("a speed", "24 km/h, 15 m/s or 30 mph"),
    FRACTION: ("a fraction", "0.2 or 20%"),
}
_AMBIGUOUS = {"ton": "t or short_ton", "tons": "t or short_ton", "nm": "nmi", "mt": "t"}


def read_quantity(text: str, unit: str) -> float:
    """The error's one problem ends a sentence that begins with the value: `"9:00"`, which is not ..."""
    kind, examples = _EXAMPLES[unit]
    refusal = InputError(f"is not {kind}. Write it as in {examples}, with a point for decimals.")
    match = re.match(QUANTITY_PATTERN, " ".join(text.split()))
    if not match:
        raise refusal
    number, given = float(match[1]), re.sub(" ?/ ?", "/", match[2] or unit)
    given = re.sub(r"(?:/| a | per )(?:day|d)$", "", given) if unit == "kg" else given  # demand is daily
    sizes = _EVERYDAY[unit]
    if given.lower() in sizes:
        common = math.gcd(sizes[given.lower()], sizes[unit])
        return number * (sizes[given.lower()] // common) / (sizes[unit] // common)
    if given.lower() in _AMBIGUOUS:
        raise InputError(f"has a unit with more than one meaning. Write {_AMBIGUOUS[given.lower()]}.")
    if unit in (FRACTION, "year") or (factor := _factor(given, unit)) is None:
        raise refusal
    return number * factor


@cache
def _factor(given: str, unit: str) -> float | None:
    import pint

    for spelling in dict.fromkeys((given, given.lower())):
        name = "/".join("_".join(side.split()) for side in spelling.replace(" per ", "/").split("/"))
        try:
            return float(_registry().Quantity(1.0, name).to("hour" if unit == "h" else unit).magnitude)
        except (pint.PintError, ValueError, TypeError, ArithmeticError):
            continue
    return None


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()
