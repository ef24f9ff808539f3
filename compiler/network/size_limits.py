"""The largest models that we build. Past these a job is refused before its arrays are allocated."""

from dsl import InputError
from dsl.scenario import Mode, Scenario

MAX_LEGS = 40_000_000  # points times sites, and sites times sites in all the situations
MAX_PAIR_SITES = 200_000_000  # in all the situations
MAX_LISTED_ROUTES = 3_000_000  # for a model that has a variable for every route
MAX_EMPTY_LEGS = 1_000_000  # in one relaxed model

_SHRINK = "Keep fewer with data.busiest_pairs and data.busiest_sites, or use larger zones."


def check_network_size(scenario: Scenario, mode: Mode) -> None:
    points, pairs = len(scenario.points), len(scenario.demand)
    sites = points if mode.door_to_door else len(scenario.sites)
    if max(points, sites) * sites > MAX_LEGS:
        raise InputError(
            f"modes.{mode.name}: {points:,} points and {sites:,} places to stop at make "
            f"{max(points, sites) * sites:,} legs; the limit is {MAX_LEGS:,}. "
            "List fewer points, use larger zones, or keep fewer sites with data.busiest_sites."
        )
    # Each period of each forecast has its own copy of the trunk legs and of the pairs.
    copies = max(len(scenario.periods), 1) * max(len(scenario.forecasts), 1)
    in_each = f" in each of {copies:,} situations" if copies > 1 else ""
    way_out = f"{_SHRINK} Fewer periods or forecasts would help too." if copies > 1 else _SHRINK
    if copies * sites**2 > MAX_LEGS:
        raise InputError(
            f"modes.{mode.name}: {sites:,} places to stop at{in_each} make {copies * sites**2:,} legs; "
            f"the limit is {MAX_LEGS:,}. {way_out}"
        )
    if not mode.door_to_door and copies * pairs * sites > MAX_PAIR_SITES:
        raise InputError(
            f"modes.{mode.name}: {pairs:,} pairs times {sites:,} sites{in_each} is "
            f"{copies * pairs * sites:,}; the limit is {MAX_PAIR_SITES:,}. {way_out}"
        )


def check_listed_routes(mode: Mode, count: int, limit: int = MAX_LISTED_ROUTES) -> None:
    if count > limit:
        raise InputError(
            f"modes.{mode.name}: this model would list {count:,} routes; the limit is {limit:,}. "
            f"Run it with the method auto, which prices routes instead, or set access.range. {_SHRINK}"
        )
