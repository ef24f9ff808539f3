"""Checks the public functions' arguments. A name means the same in each function, so it has one rule."""

import inspect
import math
import os
import reprlib
from collections.abc import Callable, Collection, Mapping
from functools import wraps
from numbers import Integral, Real
from pathlib import Path
from typing import Any, NamedTuple, ParamSpec, TypedDict, TypeVar

from dsl import InputError, Scenario
from dsl.findings import choose_from
from runtime.api.audience import Terminal, in_python_terms
from runtime.results.result import Result
from runtime.simulation.records import Simulation
from runtime.studies.records import Sensitivity, Sweep

PathLike = str | os.PathLike[str]
Names = str | Collection[str] | None
Settings = Mapping[str, Any] | Collection[str] | None
Spec = PathLike | Mapping[str, Any] | Scenario
Answer = Result | Sweep | Sensitivity | Simulation

Parameters = ParamSpec("Parameters")
Returned = TypeVar("Returned")


class Solving(TypedDict, total=False):
    """The options of every function that solves. `solve` describes them."""

    settings: Settings
    gap: float | str | None
    time_limit: float | str | None
    method: str | None
    solver: str | None
    fit: bool | None
    same_parcels: str | None


class _Rule(NamedTuple):
    wanted: str
    allows: Callable[[Any], bool]
    convert: Callable[[Any], Any] = lambda value: value


def is_list(value: object) -> bool:
    """Tuples, ranges, arrays and a DataFrame's column count, and tables do not."""
    is_flat = getattr(value, "ndim", 1) == 1
    return isinstance(value, Collection) and is_flat and not isinstance(value, str | bytes | Mapping)


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and -math.inf < value < math.inf  # type: ignore[operator]


def _is_amount(value: object) -> bool:
    return isinstance(value, str) or _is_number(value)


def _is_texts(value: Any) -> bool:
    return isinstance(value, str) or (is_list(value) and all(isinstance(item, str) for item in value))


def _is_path(value: object) -> bool:
    return isinstance(value, str | os.PathLike) and os.fspath(value) != "" and "\0" not in os.fsdecode(value)


def _as_list(value: Any) -> Any:
    return value if isinstance(value, Mapping) else list(value) if is_list(value) else [value]


def _kind(wanted: str, *kinds: type) -> _Rule:
    return _Rule(wanted, lambda value: isinstance(value, kinds))


def _path_or(wanted: str, *kinds: type) -> _Rule:
    return _Rule(
        wanted,
        lambda value: _is_path(value) or isinstance(value, kinds),
        lambda value: Path(os.path.expanduser(os.fsdecode(value))) if _is_path(value) else value,  # noqa: PTH111
    )


def _whole(least: int, most: float = math.inf) -> _Rule:
    wanted = f"a whole number from {least} " + ("up" if most == math.inf else f"to {most:,}")
    return _Rule(wanted, lambda n: _is_number(n) and isinstance(n, Integral) and least <= int(n) <= most, int)


def _names(wanted: str) -> _Rule:
    return _Rule(wanted, lambda value: _is_texts(value) and len(value) > 0, _as_list)


def _keyed(wanted: str) -> _Rule:
    return _Rule(wanted, lambda value: isinstance(value, Mapping) or _is_texts(value), _as_list)


_SPEC = _path_or("a spec's path, a mapping of its keys, or a scenario from `load`", Mapping, Scenario)
_RESULT = _path_or("what `solve` gave, or the folder in which it was saved", Result)
_RULES = {
    "spec": _SPEC,
    "scenario": _SPEC,
    "result": _RESULT,
    "network": _RESULT,
    "a": _RESULT,
    "b": _RESULT,
    "answer": _kind("a result, a study or a simulation", Result, Sweep, Sensitivity, Simulation),
    "source": _path_or(
        "a result, a study or the folder of one; a simulation goes with its result, as `simulation`",
        *(Result, Sweep, Sensitivity),
    ),
    "simulation": _kind("what `simulate` gave", Simulation),
    "path": _path_or("a path"),
    "folder": _path_or("a folder's path"),
    "out": _path_or("a path"),
    "settings": _keyed('a mapping such as {"pooling": 4}, or a list such as ["pooling=4"]'),
    "vary": _keyed('a mapping such as {"pooling": [1, 4]}, or a list such as ["pooling=1,4"]'),
    "modes": _names("a mode's name or a list of names, or leave it out for all"),
    "keys": _names('a key such as "market_share" or a list of keys, or leave it out for the usual ones'),
    "steps": _Rule(
        'a list such as [0.1, "+50%"]',
        lambda value: len(items := _as_list(value)) > 0 and is_list(items) and all(map(_is_amount, items)),
        _as_list,
    ),
    "gap": _Rule('a fraction such as 0.01, or "1%"', _is_amount),
    "time_limit": _Rule('seconds, or text such as "5 min"', _is_amount),
    "method": _kind('a name such as "auto"', str),
    "solver": _kind('"scip" or "highs"', str),
    "same_parcels": _kind("a mode's name", str),
    "scheduler": _kind("a Dask scheduler's address, as text", str),
    "keep_hubs": _kind("True or False", bool),
    "fit": _kind("True or False", bool),
    "verbose": _kind("True or False", bool, Terminal),
    "arrivals": _Rule(
        '"parcels" or "trips"', lambda word: isinstance(word, str) and word in ("parcels", "trips")
    ),
    "demand_scale": _Rule("a factor such as 1.2", lambda value: isinstance(value, Real), float),
    "jobs": _whole(1),
    "fleet": _whole(1, 100_000),
    "seed": _whole(0),
    "replications": _whole(2, 10_000),
    "days": _whole(1),
    "warm_up": _whole(0),
}


def public(function: Callable[Parameters, Returned]) -> Callable[Parameters, Returned]:
    """Lets only sound arguments through, with paths as `Path` and collections as lists."""
    signature = _with_options_spread(inspect.signature(function))

    @wraps(function)
    def checked(*values: Parameters.args, **named: Parameters.kwargs) -> Returned:
        arguments = _checked(function.__name__, signature, values, named)
        try:
            return function(**arguments)  # type: ignore[call-arg]
        except InputError as error:
            if isinstance(arguments.get("verbose"), Terminal):
                raise
            raise InputError(*map(in_python_terms, error.problems)) from None

    checked.__signature__ = signature  # type: ignore[attr-defined]
    return checked


def described(value: object) -> str:
    if value is None or isinstance(value, str | Real | list | tuple | dict):
        return reprlib.repr(value)
    return f"of type {type(value).__name__}"


def _with_options_spread(signature: inspect.Signature) -> inspect.Signature:
    """Puts the keys of `Solving` in place of `**options`, for `help` and a notebook's completion."""
    parameters = list(signature.parameters.values())
    if parameters[-1].kind is inspect.Parameter.VAR_KEYWORD:
        parameters[-1:] = [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=kind)
            for name, kind in Solving.__annotations__.items()
        ]
    return signature.replace(parameters=parameters)


def _checked(
    function: str, signature: inspect.Signature, values: tuple[Any, ...], named: Mapping[str, Any]
) -> dict[str, Any]:
    known = signature.parameters
    if unknown := [name for name in named if name not in known]:
        raise InputError(
            *(f'{function} has no argument "{name}". {choose_from(name, known)}' for name in unknown)
        )
    try:
        given = signature.bind(*values, **named).arguments
    except TypeError as error:
        ordered = ", ".join(name for name, one in known.items() if one.kind is not one.KEYWORD_ONLY)
        raise InputError(f"{function}: {error}. It takes {ordered}; give any others by name.") from None
    given = {name: value for name, value in given.items() if not (value is None is known[name].default)}
    if wrong := [name for name, value in given.items() if not _RULES[name].allows(value)]:
        raise InputError(
            *(f"{name} is {described(given[name])}. Give {_RULES[name].wanted}." for name in wrong)
        )
    return {name: _RULES[name].convert(value) for name, value in given.items()}
