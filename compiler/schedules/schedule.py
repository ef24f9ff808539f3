"""A method as plain data. `plan compile` prints it, and one loop in the runtime runs it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

# Solvers work to about this relative tolerance, so a smaller gap cannot be proven.
SMALLEST_GAP = 1e-6


@dataclass(frozen=True)
class Step:
    name: str  # the runtime has one function for each name
    purpose: str
    settings: Mapping[str, Any] = field(default_factory=dict)  # that function's keyword arguments


@dataclass(frozen=True)
class Schedule:
    """The opening steps run once. Then rounds repeat until the gap is proven or a round tightens nothing."""

    method: str
    opening: tuple[Step, ...]
    each_round: tuple[Step, ...]
    breakpoints: tuple[float, ...]  # the first ones, for a site with the highest level cap
    refinement: str  # the rule that adds to them
    gap: float | None  # None for a method that proves nothing
    time_limit: float | None
