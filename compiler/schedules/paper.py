"""The schedules of the paper's algorithms, and of `global`. All are built on the published formulation."""

from dataclasses import dataclass

from compiler.models.model import Model
from compiler.models.published import variants
from compiler.models.published.breakpoints import even_breakpoints, even_levels
from compiler.models.published.surrogates import coverage_model, median_model
from compiler.network import Network
from compiler.routes import all_routes
from compiler.schedules.paper_limits import check_method
from compiler.schedules.schedule import SMALLEST_GAP, Schedule, Step
from dsl.scenario import SolveOptions


@dataclass(frozen=True)
class _Method:
    steps: tuple[Step, ...]
    proves: bool
    refinement: str | None = None  # None for a single pass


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
_MIDPOINTS = "add each level and the midpoints to its neighbours, keeping the minimum spacing"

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
        (
            _CONSERVATIVE,
            Step(_REFINE_AT_PLAN.name, "refine the conservative model alone", {"shared": False}),
            _RELAXED,
            Step(_REFINE_AT_BOUND.name, "refine the relaxed model alone", {"shared": False}),
        ),
        True,
        f"{_MIDPOINTS}; each model keeps its own breakpoints",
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
    method, refinement = _METHODS[options.method], options.refinement
    step = refinement.neighbourhood_step if options.method == "two_stage" else refinement.initial_step
    levels = even_levels(float(network.level_cap.max(initial=0.0)), step)
    return Schedule(
        method=options.method,
        opening=() if method.refinement else method.steps,
        each_round=method.steps if method.refinement else (),
        breakpoints=() if options.method == "global" else tuple(levels.tolist()),
        refinement=method.refinement or "none",
        gap=max(options.gap, SMALLEST_GAP) if method.proves else None,
        time_limit=options.time_limit,
    )


def first_models(network: Network, options: SolveOptions) -> list[Model]:
    """The models that need no earlier solve. Those named `…_linear_part` lack their nonlinear rows."""
    check_method(network, options)
    method = options.method
    if method == "matheuristic_median" and not network.is_decided:
        return [median_model(network).model]
    routes, breakpoints = all_routes(network), even_breakpoints(network, options.refinement.initial_step)
    if method == "matheuristic" and not network.is_decided:
        return [coverage_model(network, routes).model]
    if method == "two_stage":
        return [variants.first_stage_model(network, routes).model]
    if method == "conic":
        return [variants.conic_model(network, routes, breakpoints).model]
    if method == "global":
        return [variants.exact_model(network, routes).model]
    models = [variants.conservative_model(network, routes, breakpoints).model]
    if _METHODS[method].proves:
        models.append(variants.relaxed_model(network, routes, breakpoints).model)
    return models
