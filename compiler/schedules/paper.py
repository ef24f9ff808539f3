"""The schedules of the paper's algorithms, and of `global`. All are built on the published formulation."""

import math
from dataclasses import dataclass, replace

from compiler.formulations.discretisation import even_levels
from compiler.network import Network
from compiler.schedules.paper_limits import check_method
from compiler.schedules.refinement import MidpointRefinement
from compiler.schedules.schedule import SMALLEST_GAP, Schedule, Step
from dsl.scenario import SolveOptions


@dataclass(frozen=True)
class _Method:
    steps: tuple[Step, ...]
    proves: bool
    refinement: MidpointRefinement | None = None  # None for a single pass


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
_MIDPOINTS = MidpointRefinement()

_METHODS = {
    "adaptive": _Method(
        (_CONSERVATIVE, _NEIGHBOURHOOD, _REFINE_AT_PLAN, _RELAXED, _REFINE_AT_BOUND, _SHARPEN),
        True,
        _MIDPOINTS,
    ),
    "alternating": _Method(
        (_CONSERVATIVE, _REFINE_AT_PLAN, _RELAXED, _REFINE_AT_BOUND, _SHARPEN), True, _MIDPOINTS
    ),
    "independent": _Method(
        (_CONSERVATIVE, _REFINE_AT_PLAN, _RELAXED, _REFINE_AT_BOUND),
        True,
        MidpointRefinement(is_shared=False),
    ),
    "static": _Method((_CONSERVATIVE, Step("static_relaxed", _RELAXED.purpose)), True),
    "conic": _Method(
        (Step("conic", "find a plan, with cones for the fleet and tangents for charging"),), False
    ),
    "matheuristic": _Method(
        (Step("coverage", "add the sites that cover the most demand"), *_ON_PROMISING_SITES),
        False,
        _MIDPOINTS,
    ),
    "matheuristic_median": _Method(
        (Step("median", "add the sites nearest to the demand"), *_ON_PROMISING_SITES), False, _MIDPOINTS
    ),
    "two_stage": _Method(
        (
            Step("first_stage", "choose hubs and routes, without fleet or charging"),
            Step("second_stage", "choose levels, aprons and fleet for them"),
        ),
        False,
    ),
    "global": _Method((Step("global", "give the nonlinear model to SCIP"),), True),
}
PAPER_METHODS = tuple(_METHODS)


def paper_schedule(network: Network, options: SolveOptions) -> Schedule:
    check_method(network, options)
    method, given = _METHODS[options.method], options.refinement
    step = given.neighbourhood_step if options.method == "two_stage" else given.initial_step
    gap, refinement = max(options.gap, SMALLEST_GAP), method.refinement
    if refinement is not None and given.min_spacing is not None:
        refinement = replace(refinement, spacing=given.min_spacing, is_relative=False)
    elif refinement is not None:
        # Over this share of the room above a level, M/M/1's secant errs by a small part of the gap.
        refinement = replace(refinement, spacing=math.sqrt(min(gap, 0.1)) / 4)
    return Schedule(
        method=options.method,
        opening=() if refinement else method.steps,
        each_round=method.steps if refinement else (),
        breakpoints=() if options.method == "global" else even_levels(network, step),
        refinement=refinement,
        gap=gap if method.proves else None,
        time_limit=options.time_limit,
    )
