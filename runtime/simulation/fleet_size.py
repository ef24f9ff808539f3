"""Finds the smallest fleet that carries the planned share."""

import math
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from dsl.findings import counted
from runtime.simulation.exact import exact_tally
from runtime.simulation.operation import Operation
from runtime.simulation.records import Settings
from runtime.simulation.tally import Tally, ratio
from runtime.text import percent

_SEARCH_FACTOR = 10  # the search gives up at this many times the plan's fleet, scaled up with demand
_FEWEST_REQUESTS = 100  # with fewer, one trip moves the share by more than 1% of itself


class Sizing(NamedTuple):
    fewest: int | None
    exact_fewest: int | None
    advice: str


def size_fleet(
    operation: Operation, target: float, settings: Settings, mean_day_with: Callable[[int], Tally]
) -> Sizing:
    """`operation` has the planned fleet, since `--fleet` must not sway the answer."""
    planned, is_exact = max(1, operation.fleet), operation.mode.queue.term.is_markovian
    most = math.ceil(_SEARCH_FACTOR * planned * max(1.0, settings.demand_scale))
    # The vehicles on the move grow with demand.
    moving = max(network.moving.sum() for network in operation.networks)
    guess = max(1, planned + round(moving * (1 - 1 / settings.demand_scale)))

    def exact_day_with(fleet: int) -> Tally:
        return operation.expected([exact_tally(network) for network in operation.with_fleet(fleet).networks])

    def search(tally_with: Callable[[int], Tally]) -> int | None:
        share_with = cache(lambda fleet: _share(tally_with(fleet)))
        return smallest_fleet(share_with, target * (1 - 1e-9), guess, most)

    exact = search(exact_day_with) if is_exact else None
    if is_exact and settings.arrivals == "trips":  # simulating would only blur the exact answer
        return Sizing(exact, exact, _advice(operation, target, exact, most, "by exact analysis"))
    requests_a_day = mean_day_with(settings.fleet or operation.fleet).requested.sum()
    if requests_a_day * settings.days * settings.replications < _FEWEST_REQUESTS:
        fewest, advice = None, "Too few trips were simulated to size the fleet: raise --days."
    else:
        fewest = search(mean_day_with)
        advice = _advice(operation, target, fewest, most, "in simulation")
    if exact is not None and exact != fewest:
        advice += f" Under the model's own assumptions it takes {counted(exact, 'vehicle')}."
    return Sizing(fewest, exact, advice)


def smallest_fleet(share_with: Callable[[int], float], target: float, guess: int, most: int) -> int | None:
    """Finds a fleet that reaches `target` where one vehicle fewer does not, or None if `most` fall short.

    Each call of `share_with` is a whole simulation, so the search makes few. It may repeat one: cache them.
    """
    too_few, enough = 0, most + 1
    fleet, previous, least_step = min(guess, most), 0, 1
    while True:
        if share_with(fleet) >= target:
            enough = fleet
        else:
            too_few = fleet
        if enough - too_few == 1:
            return enough if enough <= most else None
        if too_few and enough <= most:
            margin = max(1, (enough - too_few) // 8)
            aim = _secant(share_with, target, too_few, enough)
            lowest, highest = too_few + margin, enough - margin
        else:
            first_aim = fleet * (1.1 if too_few else 0.9)
            aim = _secant(share_with, target, previous, fleet) if previous else first_aim
            if too_few:
                lowest, highest = min(most, fleet + least_step), min(most, 3 * fleet)
            else:
                lowest, highest = (fleet + 1) // 2, max(1, fleet - least_step)
            least_step = least_step * 2 if previous else 1  # so that a poor aim cannot make the search creep
        previous, fleet = fleet, math.ceil(min(max(aim, lowest), highest))


def _secant(share_with: Callable[[int], float], target: float, one: int, other: int) -> float:
    """Finds where the line through two fleets meets the target. In 1 / fleet, shares are nearly straight."""
    slope = (share_with(other) - share_with(one)) / (1 / other - 1 / one)
    if not slope < 0:  # more vehicles did not help
        return 0.0 if share_with(other) >= target else math.inf
    inverse = 1 / other + (target - share_with(other)) / slope
    return 1 / inverse if inverse > 0 else math.inf


def _share(tally: Tally) -> float:
    return float(ratio(tally.kg.sum(), tally.demand, 0.0))


def _advice(operation: Operation, target: float, fewest: int | None, most: int, basis: str) -> str:
    goal = f"the planned share of {percent(target)}"
    if fewest is None:
        return f"No fleet reaches {goal} {basis}: even {counted(most, 'vehicle')} fall short."
    advice = f"The smallest fleet that reaches {goal} is {fewest:,} {basis}."
    if fewest > (aprons := operation.layout.hubs.aprons.sum()):
        advice += f" That is more than the plan's {counted(int(aprons), 'apron')} can park."
    return advice
