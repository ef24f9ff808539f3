"""Reads a formula that must be a weighted sum, such as `0.03 * vehicle_km + kg / 500`."""

from collections.abc import Collection, Iterator

from dsl.errors import InputError
from dsl.findings import shown
from dsl.formula.tree import Grammar, Node, parse
from dsl.limits import LARGEST_NUMBER

_ADVICE = "Add up built-in measures, each times a number, as in 0.03 * vehicle_km + 0.002 * access_kg_km."


def weights_in(text: str, names: Collection[str]) -> dict[str, float]:
    """The positive weights. The error's problem ends a sentence about the formula."""
    weights: dict[str, float] = {}
    for name, weight in _terms(parse(text, Grammar(tuple(names), _ADVICE)), 1.0):
        weights[name] = weights.get(name, 0.0) + weight
    for name, weight in weights.items():
        if not 0 <= weight <= LARGEST_NUMBER:
            raise InputError(
                f"gives {name} a weight of {shown(weight)}. Make each weight at least 0, "
                f"and at most {LARGEST_NUMBER:g}."
            )
    return {name: weight for name, weight in weights.items() if weight}


def _terms(tree: Node | float, factor: float) -> Iterator[tuple[str, float]]:
    match tree:
        case float():
            raise InputError(f"has the number {shown(tree)} without a measure. {_ADVICE}")
        case Node(name, ()):
            yield name, factor
        case Node("+" | "-" as sign, (left, right)):
            yield from _terms(left, factor)
            yield from _terms(right, factor if sign == "+" else -factor)
        case Node("*", (float(weight), part) | (part, float(weight))):
            yield from _terms(part, factor * weight)
        case Node("/", (part, float(divisor))):
            yield from _terms(part, factor / divisor)
        case _:
            raise InputError(f"is not a weighted sum. {_ADVICE}")
