"""A formula as a tree: how text becomes one, and how one is evaluated. Nothing here runs the text."""

from __future__ import annotations

import ast
import math
import operator
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from functools import lru_cache
from typing import Any, NamedTuple

from dsl.errors import InputError
from dsl.findings import nearest, shown
from dsl.limits import FORMULA_DEPTH, FORMULA_LENGTH, LARGEST_NUMBER

Functions = Mapping[str, Callable[[Any], Any]]

_FUNCTIONS: Functions = {"exp": math.exp, "log": math.log, "sqrt": math.sqrt}
_SYMBOLS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "^"}
_OPERATORS = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": operator.pow,
}
_TOKEN = re.compile(r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)|(?P<name>\w+)|\*\*|\S")


class Grammar(NamedTuple):
    variables: tuple[str, ...]
    advice: str  # ends the error about a word or a form that it lacks


_IN_RHO = Grammar(
    ("rho",), "Use rho, numbers, + - * / ^, brackets, exp, log and sqrt, as in rho / (1 - rho)."
)
_OF_SUMS = "Add up built-in measures, each times a number, as in 0.03 * vehicle_km + 0.002 * access_kg_km."


class Node(NamedTuple):
    """A variable, or an operator or function of operands. Exponents are always numbers."""

    kind: str
    operands: tuple[Node | float, ...] = ()


@lru_cache(maxsize=256)
def parse(text: str, grammar: Grammar = _IN_RHO) -> Node | float:
    """Constant parts are folded into numbers. The error's problem ends a sentence about the formula."""
    if len(text) > FORMULA_LENGTH:
        raise InputError(f"has {len(text):,} characters, and the limit is {FORMULA_LENGTH}. Shorten it.")
    source = " ".join(_checked(token, grammar) for token in _TOKEN.finditer(text))
    try:
        return _convert(ast.parse(source, mode="eval").body, FORMULA_DEPTH)
    except (SyntaxError, MemoryError, RecursionError) as error:
        raise InputError(
            f"cannot be read: a bracket or an operator, such as *, is missing. {grammar.advice}"
        ) from error


def evaluate(tree: Node | float, rho: Any, functions: Functions) -> Any:
    if not isinstance(tree, Node):
        return tree
    if tree.kind == "rho":
        return rho
    operands = [evaluate(operand, rho, functions) for operand in tree.operands]
    return _OPERATORS[tree.kind](*operands) if tree.kind in _OPERATORS else functions[tree.kind](*operands)


def weights_in(text: str, names: Collection[str]) -> dict[str, float]:
    """Reads a weighted sum, such as `0.03 * vehicle_km + kg / 500`, into its positive weights."""
    weights: dict[str, float] = {}
    for name, weight in _terms(parse(text, Grammar(tuple(names), _OF_SUMS)), 1.0):
        weights[name] = weights.get(name, 0.0) + weight
    for name, weight in weights.items():
        if not 0 <= weight <= LARGEST_NUMBER:
            raise InputError(
                f"gives {name} a weight of {shown(weight)}. Make each weight at least 0, "
                f"and at most {LARGEST_NUMBER:g}."
            )
    return {name: weight for name, weight in weights.items() if weight}


def _checked(token: re.Match[str], grammar: Grammar) -> str:
    word = "rho" if token.group() == "ρ" else token.group()
    if token.lastgroup == "number":
        if not math.isfinite(float(word)):
            raise InputError(f"holds {word}, which is too large. Use a smaller number.")
        return repr(float(word))
    if word not in (*grammar.variables, *_FUNCTIONS, *"+-*/^()", "**"):
        near = "log" if word == "ln" else nearest(word, (*grammar.variables, *_FUNCTIONS), cutoff=0.6)
        raise InputError(f"holds {shown(word)}. " + (f'Did you mean "{near}"?' if near else grammar.advice))
    return "**" if word == "^" else word


def _convert(node: ast.expr, room: int) -> Node | float:
    if not room:
        raise InputError(f"nests more than {FORMULA_DEPTH} operations. Simplify it.")
    match node:
        case ast.Constant(value=float() as value):
            return value
        case ast.Name(id=name) if name not in _FUNCTIONS:
            return Node(name)
        case ast.UnaryOp(op=ast.USub() | ast.UAdd() as sign):
            return _apply("*", -1.0 if isinstance(sign, ast.USub) else 1.0, _convert(node.operand, room - 1))
        case ast.BinOp():
            return _apply(
                _SYMBOLS[type(node.op)], _convert(node.left, room - 1), _convert(node.right, room - 1)
            )
        case ast.Call(func=ast.Name(id=name), args=[argument], keywords=[]) if name in _FUNCTIONS:
            return _apply(name, _convert(argument, room - 1))
    raise SyntaxError


def _apply(kind: str, *operands: Node | float) -> Node | float:
    if kind == "^" and isinstance(operands[1], Node):
        return _apply("exp", _apply("*", operands[1], _apply("log", operands[0])))
    if kind == "/" and operands[1] == 0:
        raise InputError("divides by zero. Change the divisor.")
    if any(isinstance(operand, Node) for operand in operands):
        return Node(kind, operands)
    try:
        value = evaluate(Node(kind, operands), None, _FUNCTIONS)
    except (ArithmeticError, ValueError):
        value = math.nan
    if not (isinstance(value, float) and math.isfinite(value)):
        raise InputError(
            f"takes {kind} of {' and '.join(map(shown, operands))}, which has no value. Change it."
        )
    return value


def _terms(tree: Node | float, factor: float) -> Iterator[tuple[str, float]]:
    match tree:
        case float():
            raise InputError(f"has the number {shown(tree)} without a measure. {_OF_SUMS}")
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
            raise InputError(f"is not a weighted sum. {_OF_SUMS}")
