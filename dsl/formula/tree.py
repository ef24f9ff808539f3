"""A formula as a tree: how text becomes one, and how one is evaluated."""

from __future__ import annotations

import ast
import operator
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

FUNCTIONS = ("exp", "log", "sqrt")
_SYMBOLS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "^"}
_OPERATORS = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": operator.pow,
}


class Node(NamedTuple):
    kind: str
    operands: tuple[Any, ...] = ()


def parse(text: str) -> Any:
    return _convert(ast.parse(text.replace("^", "**").strip(), mode="eval").body)


def _convert(node: ast.expr) -> Any:
    match node:
        case ast.Constant(value=int() | float() as value):
            return float(value)
        case ast.Name(id="rho"):
            return Node("rho")
        case ast.UnaryOp(op=ast.USub()):
            return Node("*", (-1.0, _convert(node.operand)))
        case ast.BinOp() if type(node.op) in _SYMBOLS:
            return Node(_SYMBOLS[type(node.op)], (_convert(node.left), _convert(node.right)))
        case ast.Call(func=ast.Name(id=name), args=[argument]) if name in FUNCTIONS:
            return Node(name, (_convert(argument),))
    raise ValueError(ast.unparse(node))


def evaluate(tree: Any, rho: Any, functions: Mapping[str, Callable[[Any], Any]]) -> Any:
    if isinstance(tree, float):
        return tree
    if tree.kind == "rho":
        return rho
    operands = [evaluate(operand, rho, functions) for operand in tree.operands]
    return (functions[tree.kind] if tree.kind in FUNCTIONS else _OPERATORS[tree.kind])(*operands)
