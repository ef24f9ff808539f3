"""The schedule of `auto`, which picks its techniques from the model's size and shape."""

from compiler.network import Network
from compiler.network.reach import count_routes
from compiler.schedules.refinement import BandRefinement
from compiler.schedules.schedule import SMALLEST_GAP, Schedule, Step
from compiler.tuning import Tuning
from dsl.scenario import SolveOptions

TUNING = Tuning()

_CAPACITY = Step("capacity", "check that the share is within the ranges and the limits at each hub")
_NOTHING = Step("nothing", "start from the plan that leaves everything to the fallback")
_CONSTRUCT = Step("construct", "make a first plan, on the sites that the cheapest routes use most")
_CORE = Step("core", "find the Lagrangian bound on a growing core of sites, and rule out others")
_PRICES = Step("prices", "find the Lagrangian bound, and plan on the hubs that it favours")
_REACH = Step("reach", "if there is no plan yet, look for any hubs that cover the share")
_BRANCH = Step("branch", "divide the choices into nodes, each with a Lagrangian bound")
_MILPS = (
    Step("relaxed", "bound the weakest node with the tight relaxed model"),
    Step("conservative", "make a true plan on the relaxed model's hubs"),
    Step("refine", "cut off the relaxed model's solution"),
)


def auto_schedule(network: Network, options: SolveOptions) -> Schedule:
    choice, routes = TUNING.choice, count_routes(network)
    many_pairs = len(network.pairs_to_serve) >= choice.many_pairs
    # Door to door on given pairs, no route is left to choose, and the relaxed model is all but an LP.
    has_choices = not network.mode.door_to_door or network.least_kg is None
    is_priced = has_choices and routes >= (choice.price_from if many_pairs else choice.price_few_pairs_from)
    may_cover = routes <= choice.coverage_up_to * len(network.situations) and not network.is_decided
    is_large = len(network.pairs_to_serve) * network.size >= choice.construct_from and not network.is_decided
    served = network.usual_kg.sum() / network.situations.offered_kg.sum()
    needs_core = (
        routes * served >= TUNING.core.routes and network.max_hubs <= TUNING.core.hub_share * network.size
    )
    opening = {
        _CAPACITY: network.owed_kg.any(),
        _NOTHING: network.scenario.fallback is not None,
        _CONSTRUCT: not is_priced or is_large or (network.has_batch_times and not network.scenario.fallback),
        _CORE: is_large and needs_core and not network.has_batch_times,
        _PRICES: is_priced,
        _REACH: is_priced and may_cover,
    }
    return Schedule(
        method="auto",
        opening=tuple(step for step, applies in opening.items() if applies),
        each_round=(_BRANCH, *_MILPS) if is_priced else _MILPS,
        breakpoints=(0.0, float(network.level_cap.max(initial=0.0))),
        refinement=BandRefinement(),
        gap=max(options.gap, SMALLEST_GAP),
        time_limit=options.time_limit,
        tuning=TUNING,
    )
