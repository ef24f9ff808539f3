"""The steps of the `auto` method."""

from collections.abc import Callable

from runtime.solving.auto import branching, construction, core, coverage, planning, rounds
from runtime.solving.search import Search

STEPS: dict[str, Callable[[Search], None]] = {
    "capacity": coverage.check_capacity,
    "nothing": planning.build_nothing,
    "construct": construction.construct,
    "core": core.price_a_core,
    "prices": branching.price_the_whole,
    "reach": coverage.cover_the_share,
    "branch": branching.branch,
    "relaxed": rounds.solve_relaxed,
    "conservative": rounds.plan_on_relaxed_hubs,
    "refine": rounds.refine,
}
