"""The steps of the paper's methods, and of `global`."""

from collections.abc import Callable

from runtime.solving.paper import alternation, matheuristic, one_pass
from runtime.solving.search import Search

STEPS: dict[str, Callable[[Search], None]] = {
    "published_conservative": alternation.solve_conservative,
    "neighbourhood": alternation.search_neighbourhood,
    "published_relaxed": alternation.solve_relaxed,
    "refine_at_plan": alternation.refine_at_plan,
    "refine_at_bound": alternation.refine_at_bound,
    "sharpen": alternation.sharpen,
    "coverage": matheuristic.add_covering_sites,
    "median": matheuristic.add_median_sites,
    "promising_conservative": matheuristic.plan_on_promising_sites,
    "static_relaxed": one_pass.solve_static_relaxed,
    "conic": one_pass.solve_conic,
    "first_stage": one_pass.solve_first_stage,
    "second_stage": one_pass.solve_second_stage,
    "global": one_pass.solve_global,
}
