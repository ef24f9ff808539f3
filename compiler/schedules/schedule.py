"""A method as plain data. `plan compile` prints it, and one loop in the runtime obeys it."""

from dataclasses import dataclass

from compiler.schedules.refinement import BandRefinement, MidpointRefinement
from compiler.tuning import Tuning

# Solvers work to about this relative tolerance, so a smaller gap cannot be proven.
SMALLEST_GAP = 1e-6


@dataclass(frozen=True)
class Step:
    name: str  # the runtime has one function for each name
    purpose: str


@dataclass(frozen=True)
class Schedule:
    """The opening steps run once. Then rounds repeat until the gap is proven or a round tightens nothing."""

    method: str
    opening: tuple[Step, ...]
    each_round: tuple[Step, ...]
    breakpoints: tuple[float, ...]  # each station starts with those under its level cap
    refinement: BandRefinement | MidpointRefinement | None  # the rule that adds to them
    gap: float | None  # None for a method that proves nothing
    time_limit: float | None
    tuning: Tuning | None = None  # None for the paper's methods
