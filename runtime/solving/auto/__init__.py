"""The steps of the `auto` method."""

from collections.abc import Callable

from runtime.solving.auto import branching, reach, rounds

STEPS: dict[str, Callable[..., None]] = {
    "prices": branching.price_the_whole,
    "reach": reach.reach_the_share,
    "branch": branching.branch,
    "relaxed": rounds.solve_relaxed,
    "conservative": rounds.plan_on_relaxed_hubs,
    "refine": rounds.refine,
}
