"""The schedule of `auto`, which picks its techniques from the model's size and shape."""

from compiler.models.coverage import MAX_COVERAGE_ROUTES
from compiler.network import Network
from compiler.reach import count_routes
from compiler.schedules.schedule import SMALLEST_GAP, Schedule, Step
from dsl.scenario import SolveOptions

TANGENTS = 20
# With few routes, or few and so large pairs, the relaxed model's binaries close the gap sooner than prices.
PRICE_FROM = 2000  # routes; a twentieth of that with many pairs
MANY_PAIRS = 50
PRUNE_FROM = 1000  # routes in one relaxed model
GIVE_UP_AFTER = 100  # regions
HAND_OVER_UP_TO = 100_000  # routes


def auto_schedule(network: Network, options: SolveOptions) -> Schedule:
    opening: list[Step] = []
    each_round = [
        Step(
            "relaxed",
            "bound the weakest region with the tight relaxed model",
            {"tangents": TANGENTS, "prune_from": PRUNE_FROM},
        ),
        Step("conservative", "make a true plan on the relaxed model's hubs"),
        Step("refine", "cut off the relaxed model's solution"),
    ]
    routes = count_routes(network)
    many_pairs = len(network.pairs_to_serve) >= MANY_PAIRS
    # Door to door on given pairs, no route is left to choose, and the relaxed model is all but an LP.
    has_choices = not network.mode.door_to_door or network.least_kg is None
    if has_choices and routes >= (PRICE_FROM / 20 if many_pairs else PRICE_FROM):
        opening.append(Step("prices", "find the Lagrangian bound, and plan on the hubs that it favours"))
        if routes <= MAX_COVERAGE_ROUTES and not network.is_decided:
            opening.append(Step("reach", "if there is no plan yet, look for any hubs that reach the share"))
        settings = {
            "give_up_after": GIVE_UP_AFTER,
            "hand_over_up_to": HAND_OVER_UP_TO,
            "split_levels": many_pairs,
        }
        each_round.insert(
            0, Step("branch", "divide the choices into regions, each with a Lagrangian bound", settings)
        )
    return Schedule(
        method="auto",
        opening=tuple(opening),
        each_round=tuple(each_round),
        breakpoints=(0.0, float(network.level_cap.max(initial=0.0))),
        refinement="bands and tangents at the levels; binaries for part-served pairs",
        gap=max(options.gap, SMALLEST_GAP),
        time_limit=options.time_limit,
    )
