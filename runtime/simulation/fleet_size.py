"""Finds the smallest fleet that carries the planned share."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

from dsl.findings import counted
from runtime.simulation.circuit import Circuit
from runtime.simulation.closed_network import exact_smallest_fleet
from runtime.simulation.figures import share_carried
from runtime.simulation.records import Settings
from runtime.simulation.runs.estimates import pool
from runtime.simulation.runs.replication import Tally
from runtime.text import percent

_SEARCH_FACTOR = 10  # the search gives up at this many times the plan's fleet, scaled up with demand
_FEWEST_REQUESTS = 100  # with fewer, one trip moves the share by more than 1% of itself


class Sizing(NamedTuple):
    fewest: int | None
    exact_fewest: int | None
    advice: str


def size_fleet(
    circuit: Circuit,
    planned_fleet: int,
    target: float,
    settings: Settings,
    has_exact: bool,
    tallies_with: Callable[[int], list[Tally]],
) -> Sizing:
    most = math.ceil(_SEARCH_FACTOR * max(1, planned_fleet) * max(1.0, settings.demand_scale))
    exact_fewest = exact_smallest_fleet(circuit, target, most) if has_exact else None

    def share_with(fleet: int) -> float:
        return share_carried(circuit, pool(tallies_with(fleet)).flows(circuit))

    if has_exact and settings.arrivals == "trips":  # simulating would only blur the exact answer
        fewest = exact_fewest
        advice = [*_verdict(circuit, target, fewest, most, "by exact analysis")]
    elif pool(tallies_with(settings.fleet or planned_fleet)).requested.sum() < _FEWEST_REQUESTS:
        fewest, advice = None, ["Too few trips were simulated to size the fleet: raise --days."]
    else:
        # Vehicles on the move grow with demand. `--fleet` is no guide, as it must not sway the answer.
        guess = max(1, planned_fleet + round(circuit.moving.sum() * (1 - 1 / settings.demand_scale)))
        fewest = smallest_fleet(share_with, target, guess, most)
        advice = [*_verdict(circuit, target, fewest, most, "in simulation")]
    if exact_fewest is not None and exact_fewest != fewest:
        advice.append(f"Under the model's own assumptions it takes {counted(exact_fewest, 'vehicle')}.")
    return Sizing(fewest, exact_fewest, " ".join(advice))


def smallest_fleet(share_with: Callable[[int], float], target: float, guess: int, most: int) -> int | None:
    """A fleet that reaches `target` where one vehicle fewer does not, or None if `most` fall short.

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
            aim = (
                _secant(share_with, target, previous, fleet)
                if previous
                else fleet * (1.1 if too_few else 0.9)
            )
            if too_few:
                lowest, highest = min(most, fleet + least_step), min(most, 3 * fleet)
            else:
                lowest, highest = (fleet + 1) // 2, max(1, fleet - least_step)
            least_step = least_step * 2 if previous else 1  # so that a poor aim cannot make the search creep
        previous, fleet = fleet, math.ceil(min(max(aim, lowest), highest))


def _secant(share_with: Callable[[int], float], target: float, one: int, other: int) -> float:
    """Where the line through two fleets meets the target. In 1 / fleet, shares are nearly straight."""
    slope = (share_with(other) - share_with(one)) / (1 / other - 1 / one)
    if not slope < 0:  # more vehicles did not help
        return 0.0 if share_with(other) >= target else math.inf
    inverse = 1 / other + (target - share_with(other)) / slope
    return 1 / inverse if inverse > 0 else math.inf


def _verdict(circuit: Circuit, target: float, fewest: int | None, most: int, basis: str) -> Iterator[str]:
    goal = f"the planned share of {percent(target, 2)}"
    if fewest is None:
        yield f"No fleet reaches {goal} {basis}: even {counted(most, 'vehicle')} fall short."
        return
    yield f"The smallest fleet that reaches {goal} is {fewest:,} {basis}."
    if fewest > (aprons := circuit.hubs.aprons.sum()):
        yield f"That is more than the plan's {counted(int(aprons), 'apron')} can park."
