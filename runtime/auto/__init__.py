"""The steps of the `auto` method."""

from collections.abc import Callable

from runtime.auto import rounds

STEPS: dict[str, Callable[..., None]] = {
    "relaxed": rounds.solve_relaxed,
    "conservative": rounds.plan_on_relaxed_hubs,
    "refine": rounds.refine,
}
