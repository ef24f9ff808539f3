"""Queueing terms: `L(ρ)`, the mean number of vehicles waiting at a hub with service level `ρ`.

All that is known of a term stands here. A new one is a subclass of `Term` and an entry in `QUEUE_MODELS`.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Annotated, Any

import numpy as np

from dsl.arrays import Floats
from dsl.formula import Formula
from dsl.formula.tree import Functions
from dsl.keys.kinds import block, choice, flag, fraction, number, text, whole

_FITTED = "fitted"


class Term(ABC):
    """Every lower bound rests on `L` being convex and non-decreasing, with `L(0) = 0`."""

    waits = True  # some vehicles wait, and so can charge
    has_pole = False  # `L` is infinite at a level of 1
    has_overflow = False  # `overflow` is defined, so aprons can be sized
    has_cone = False  # `with_inverse` is defined, so the method conic applies
    is_markovian = False  # it is M/M/1, under that name or as a special case of another

    @abstractmethod
    def value(self, level: Floats) -> Floats: ...

    @abstractmethod
    def slope(self, level: Floats) -> Floats: ...

    def expression(self, level: Any, functions: Functions) -> Any:
        """`L` over a solver's variable, with its own exp, log and sqrt. Plain arithmetic serves as it is."""
        return self.value(level)

    def overflow(self, level: Floats, aprons: Floats) -> Floats:
        """The chance of more than `aprons` waiting vehicles. It must not fall as the level rises."""
        raise NotImplementedError

    def with_inverse(self, level: Any, inverse: Any) -> Any:
        """`L` as a linear function of `ρ` and of `inverse`, which stands for `1 / (1 − ρ)`."""
        raise NotImplementedError


class NoQueue(Term):
    waits = False

    def value(self, level: Floats) -> Floats:
        return np.zeros_like(level, dtype=float)

    slope = value


@dataclass(frozen=True)
class SingleServer(Term):
    """`ρ + v ρ² / (1 − ρ)`. With `v = (1 + scv) / 2`, this is Pollaczek and Khinchine's mean."""

    variability: float
    has_pole = has_overflow = has_cone = True

    @property
    def is_markovian(self) -> bool:  # type: ignore[override]
        return self.variability == 1

    def value(self, level: Floats) -> Floats:
        return level + self.variability * level**2 / (1 - level)

    def slope(self, level: Floats) -> Floats:
        return 1 + self.variability * level * (2 - level) / (1 - level) ** 2

    def expression(self, level: Any, functions: Functions) -> Any:
        """In this form a solver sees that it is convex."""
        return self.with_inverse(level, 1 / (1 - level))

    def overflow(self, level: Floats, aprons: Floats) -> Floats:
        """The tail is taken as geometric: `ρ σ^h`, with `σ = 1 − ρ / L(ρ)`."""
        queued = self.variability * level
        return level * (queued / (1 - level + queued)) ** aprons

    def with_inverse(self, level: Any, inverse: Any) -> Any:
        return (1 - self.variability) * level + self.variability * (inverse - 1)


@dataclass(frozen=True)
class SeveralServers(Term):
    """`cρ + v Lq`, with Erlang C's `Lq` and `v = (1 + scv) / 2`."""

    servers: int
    variability: float
    has_pole = has_overflow = True

    def value(self, level: Floats) -> Floats:
        blocking = self._erlang_b(level)
        queued = blocking * level / ((1 - level) * (1 - level + level * blocking))
        return self.servers * level + self.variability * queued

    def slope(self, level: Floats) -> Floats:
        blocking, idle = self._erlang_b(level), 1 - level
        # Lq is `busy / (idle (idle + busy))`, and `ρ B'(ρ) = c B (1 − ρ + ρB)`.
        busy = level * blocking
        busy_slope = blocking * (1 + self.servers * (idle + busy))
        divisor = idle * (idle + busy)
        divisor_slope = idle * (busy_slope - 1) - (idle + busy)
        return self.servers + self.variability * (busy_slope * divisor - busy * divisor_slope) / divisor**2

    def expression(self, level: Any, functions: Functions) -> Any:
        """`Lq` is arranged so that its polynomial has no negative coefficient."""
        servers = self.servers
        weights = [servers**busy / math.factorial(busy) for busy in range(servers + 1)]
        rest = 1 + sum((1 - busy / servers) * weights[busy] * level**busy for busy in range(1, servers))
        queued = weights[servers] * level ** (servers + 1) / (1 - level) / rest
        return servers * level + self.variability * queued

    def overflow(self, level: Floats, aprons: Floats) -> Floats:
        """The exact chance for M/M/c."""
        from scipy import special

        load = self.servers * level
        some_idle = special.pdtr(self.servers - 1, load)
        all_busy = self._poisson_at_servers(level) / (1 - level)
        below_servers = some_idle - special.pdtr(np.minimum(aprons, self.servers - 1), load)
        tail = below_servers + all_busy * level ** np.maximum(aprons + 1 - self.servers, 0)
        return tail / (some_idle + all_busy)

    def _poisson_at_servers(self, level: Floats) -> Floats:
        from scipy import special

        load = self.servers * level
        return np.exp(special.xlogy(self.servers, load) - load - special.gammaln(self.servers + 1))

    def _erlang_b(self, level: Floats) -> Floats:
        from scipy import special

        return self._poisson_at_servers(level) / special.pdtr(self.servers, self.servers * level)


@dataclass(frozen=True)
class UsersFormula(Term):
    formula: Formula

    def value(self, level: Floats) -> Floats:
        return self.formula.value(level)

    def slope(self, level: Floats) -> Floats:
        return self.formula.slope(level)

    def expression(self, level: Any, functions: Functions) -> Any:
        return self.formula.build(level, functions)


@dataclass(frozen=True)
class QueueModel:
    """What a name in `queue.model` stands for."""

    term: Callable[[Queue], Term]
    takes: tuple[str, ...] = ()  # the keys that a spec should give, beside those that every model takes
    defaults: Mapping[str, Any] = field(default_factory=dict)  # where they differ from those of `Queue`


def _poisson_arrivals(queue: Queue) -> Term:
    variability = (1 + queue.scv) / 2
    return SingleServer(variability) if queue.servers == 1 else SeveralServers(queue.servers, variability)


QUEUE_MODELS: dict[str, QueueModel] = {
    "M/M/1": QueueModel(_poisson_arrivals),
    "M/D/1": QueueModel(_poisson_arrivals, defaults={"scv": 0.0}),
    "M/G/1": QueueModel(_poisson_arrivals, takes=("scv",)),
    "M/M/c": QueueModel(_poisson_arrivals, takes=("servers",)),
    "M/G/c": QueueModel(_poisson_arrivals, takes=("servers", "scv")),
    "G/G/1": QueueModel(lambda queue: SingleServer(queue.variability), takes=("variability",)),
    "formula": QueueModel(lambda queue: UsersFormula(queue.formula or Formula("0")), takes=("formula",)),
    "none": QueueModel(lambda queue: NoQueue(), defaults={"max_level": 1.0}),
}


def _if_taken(name: str) -> Callable[[Queue], bool]:
    return lambda queue: name in queue.parameters


@dataclass(frozen=True)
class Queue:
    """A mode's queue with its defaults filled in: `scv` is 1 for M/M/*, and 0 for M/D/1."""

    model: Annotated[str, choice("The queueing model.", QUEUE_MODELS)] = "M/M/1"
    scv: Annotated[
        float,
        number("The squared coefficient of variation of service.", maximum=1e6, stored_if=_if_taken("scv")),
    ] = 1.0
    servers: Annotated[int, whole("The number of servers.", maximum=1000, stored_if=_if_taken("servers"))] = 1
    formula: Annotated[
        Formula | None,
        text(
            "An expression in `rho`: convex, non-decreasing and 0 at 0.",
            read=Formula,
            write=lambda formula: formula.text,
        ),
    ] = None
    max_level: Annotated[float, fraction("The highest service level.", minimum=1e-6, maximum=1)] = 0.99
    variability: Annotated[
        float,
        number(
            "The `v` of `ρ + v ρ² / (1 − ρ)`, where 1 is M/M/1. The word `fitted` is short for "
            "`fitted: true`.",
            minimum=1e-6,
            maximum=1e6,
            words=[_FITTED],
            stored_if=_if_taken("variability"),
        ),
    ] = 1.0
    fitted: Annotated[
        bool,
        flag(
            "For G/G/1: fit `variability` and `charging_margin` to the simulation. The result keeps "
            "the numbers.",
            stored_if=lambda queue: queue.fitted,
        ),
    ] = False
    charging_margin: Annotated[
        float,
        fraction(
            "Multiplies `drain_to_charge` in planning, to allow for charging that is uneven.",
            minimum=1e-6,
            maximum=1e6,
            stored_if=lambda queue: queue.charging_margin != 1,
        ),
    ] = 1.0

    @property
    def term(self) -> Term:
        return QUEUE_MODELS[self.model].term(self)

    @property
    def parameters(self) -> dict[str, Any]:
        """The value of each key that the model takes."""
        return {key: getattr(self, key) for key in QUEUE_MODELS[self.model].takes}


def model_named(keys: Mapping[str, Any]) -> str:
    """A formula or a variability needs no `model` beside it."""
    implied = "formula" if "formula" in keys else "G/G/1" if keys.keys() & {"variability", _FITTED} else None
    return keys.get("model", implied or Queue.model)


def _with_defaults(**keys: Any) -> Queue:
    if keys.get("variability") == _FITTED:
        keys |= {"variability": Queue.variability, "fitted": True}
    model = model_named(keys)
    return Queue(**{"model": model, **QUEUE_MODELS[model].defaults, **keys})


QUEUE = block(
    "The mean number of vehicles waiting at a hub: a model's name, or a mapping.",
    Queue,
    make=_with_defaults,
    short_for="model",
    absent="`M/M/1`",
)
