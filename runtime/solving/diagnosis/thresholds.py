"""The ladders that find the fewest hubs, and the largest share, for which a mode has a plan."""

import math

from compiler.network import Network
from compiler.network.reach import count_routes, largest_share
from compiler.schedules.auto import TUNING
from dsl.scenario import Flags
from runtime.solving.diagnosis.ladder import Ladder
from runtime.solving.diagnosis.probe import Probe
from runtime.solving.job import FewestHubs

SHARE_STEPS = 1000  # shares are found to a tenth of a percent


def find_fewest_hubs(probe: Probe) -> FewestHubs:
    ladder = hub_ladder(probe)
    while ladder.is_open and probe.seconds_left > 0:
        ladder.step(probe.seconds_left / 2)
    return FewestHubs(ladder.works, proven=ladder.is_sharp or ladder.is_hopeless)


def hub_ladder(probe: Probe, at_least: int = 0) -> Ladder:
    """A rung is a number of hubs."""
    unlimited = probe.with_hubs(max=None)
    if probe.mode.door_to_door:
        return Ladder(lambda _: unlimited)
    network = unlimited.network
    most = int(network.may_open.sum())

    def fewest_that_reach(seconds: float) -> tuple[int, Flags | None]:
        import cvxpy as cp  # slow to load, and many diagnoses do without it

        from compiler.formulations.coverage import coverage_model

        coverage = coverage_model(network, network.scenario.market_share)
        coverage.model.add_cost(cp.sum(coverage.is_open))
        fewest, hubs = probe.within(seconds).cover(coverage)
        return math.ceil(min(max(fewest, 0), network.size) - 1e-6), hubs

    return Ladder(
        lambda count: probe.with_hubs(max=count) if count < most else unlimited,
        most + 1,
        lowest=max(at_least, int(network.must_open.sum())),
        shortcut=fewest_that_reach if _coverage_helps(network) else None,
    )


def shares_below(share: float) -> list[float]:
    """Gives the smaller shares, from the largest down to 0."""
    return [steps / SHARE_STEPS for steps in reversed(range(math.ceil(share * SHARE_STEPS - 1e-6)))]


def share_ladder(probe: Probe, shares: list[float]) -> Ladder:
    """A rung is one of the falling `shares`, as the day's."""
    network = probe.network

    def first_under(ceiling: float) -> int:
        return sum(share > ceiling + 1e-9 for share in shares)

    def most_within_reach(seconds: float) -> tuple[int, Flags | None]:
        from compiler.formulations.coverage import coverage_model  # it loads CVXPY

        total, coverage = float(network.demand.sum()), coverage_model(network)
        coverage.model.add_cost(total * (1 - coverage.share[0]))
        out_of_reach, hubs = probe.within(seconds).cover(coverage, gap=1e-5)
        return first_under(1 - max(min(out_of_reach / total, 1), 0)), hubs

    has_choice = not network.is_decided and network.max_hubs < network.may_open.sum()
    return Ladder(
        lambda rung: probe.with_scenario(market_share=shares[rung]),
        len(shares),
        lowest=first_under(largest_share(network)),
        halves=True,
        shortcut=most_within_reach if has_choice and _coverage_helps(network) else None,
    )


def _coverage_helps(network: Network) -> bool:
    return 0 < count_routes(network) <= TUNING.choice.coverage_up_to * len(network.situations)
