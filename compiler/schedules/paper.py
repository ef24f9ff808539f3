"""The schedules of the paper's algorithms, and of `global`. All are built on the published formulation."""

import math

from compiler.formulations.discretisation import even_levels
from compiler.network import Network
from compiler.schedules.paper_limits import check_method
from compiler.schedules.refinement import MidpointRefinement
from compiler.schedules.schedule import SMALLEST_GAP, Schedule, Step
from dsl.scenario.options import METHODS, SolveOptions

_CONSERVATIVE = Step("published_conservative", "find a plan with the conservative model")
_RELAXED = Step("published_relaxed", "bound the cost with the relaxed model")
_NEIGHBOURHOOD = Step("neighbourhood", "improve the plan on its hubs, with fine breakpoints")
_REFINE_AT_PLAN = Step("refine_at_plan", "add breakpoints around the plan's levels")
_REFINE_AT_BOUND = Step("refine_at_bound", "add breakpoints around the relaxed model's levels")
_SHARPEN = Step("sharpen", "after a round that added nothing, lower the spacing and then the inner gap")
_ON_PROMISING_SITES = (
    Step("promising_conservative", "find a plan on the promising sites; stop if it is hardly better"),
    _REFINE_AT_PLAN,
)

# These methods repeat their steps, and refine the breakpoints between rounds.
_ROUNDS = {
    "adaptive": (_CONSERVATIVE, _NEIGHBOURHOOD, _REFINE_AT_PLAN, _RELAXED, _REFINE_AT_BOUND, _SHARPEN),
    "alternating": (_CONSERVATIVE, _REFINE_AT_PLAN, _RELAXED, _REFINE_AT_BOUND, _SHARPEN),
    "independent": (_CONSERVATIVE, _REFINE_AT_PLAN, _RELAXED, _REFINE_AT_BOUND),
    "matheuristic": (Step("coverage", "add the sites that cover the most demand"), *_ON_PROMISING_SITES),
    "matheuristic_median": (Step("median", "add the sites nearest to the demand"), *_ON_PROMISING_SITES),
}
_SINGLE_PASSES = {
    "static": (_CONSERVATIVE, Step("static_relaxed", _RELAXED.purpose)),
    "conic": (Step("conic", "find a plan, with cones for the fleet and tangents for charging"),),
    "two_stage": (
        Step("first_stage", "choose hubs and routes, without fleet or charging"),
        Step("second_stage", "choose levels, aprons and fleet for them"),
    ),
    "global": (Step("global", "give the nonlinear model to SCIP"),),
}
_WITH_A_BOUND = ("adaptive", "alternating", "independent", "static", "global")
PAPER_METHODS = tuple(method for method in METHODS if method != "auto")


def paper_schedule(network: Network, options: SolveOptions) -> Schedule:
    check_method(network, options)
    method, given, gap = options.method, options.refinement, max(options.gap, SMALLEST_GAP)
    step = given.neighbourhood_step if method == "two_stage" else given.initial_step
    refinement = MidpointRefinement(
        # Over this share of the room above a level, M/M/1's secant errs by a small part of the gap.
        spacing=math.sqrt(min(gap, 0.1)) / 4 if given.min_spacing is None else given.min_spacing,
        is_relative=given.min_spacing is None,
        is_shared=method != "independent",
    )
    return Schedule(
        method=method,
        opening=_SINGLE_PASSES.get(method, ()),
        each_round=_ROUNDS.get(method, ()),
        breakpoints=() if method == "global" else even_levels(network, step),
        refinement=refinement if method in _ROUNDS else None,
        gap=gap if method in _WITH_A_BOUND else None,
        time_limit=options.time_limit,
    )
