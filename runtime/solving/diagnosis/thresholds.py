"""The fewest hubs, and the largest share, for which a mode has a plan."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import cvxpy as cp

from compiler.formulations.coverage import coverage_model
from compiler.network import Network
from compiler.network.reach import count_routes, largest_share
from compiler.schedules.auto import TUNING
from runtime.solving.diagnosis.probe import Probe
from runtime.solving.job import FewestHubs

SHARE_STEPS = 1000  # shares are found to a tenth of a percent


@dataclass(frozen=True)
class LargestShare:
    works: float | None  # a share with a plan
    fails: float  # the least share that is proven to have none

    @property
    def is_sharp(self) -> bool:
        return self.works is not None and self.fails - self.works < 1.5 / SHARE_STEPS


def find_fewest_hubs(probe: Probe, at_least: int = 0) -> FewestHubs:
    unlimited = probe.with_hubs(max=None)
    network = unlimited.network
    if not (possible := unlimited.hurried(0.5).has_plan()):
        return FewestHubs(None, proven=possible is False)
    if probe.mode.door_to_door:
        return FewestHubs(0, proven=True)

    low, hubs = max(at_least, int(network.must_open.sum())), None
    if _coverage_helps(network):
        coverage = coverage_model(network, network.scenario.market_share)
        coverage.model.add_cost(cp.sum(coverage.is_open))
        fewest, hubs = probe.hurried(0.5).cover(coverage)
        low = max(low, math.ceil(min(max(fewest, 0), network.size) - 1e-6))

    def works(count: int) -> bool | None:
        limited = probe.with_hubs(max=count).hurried(0.5)
        return (hubs is not None and hubs.sum() == count and limited.has_plan(hubs)) or limited.has_plan()

    fails, enough = _first_that_works(works, low, int(network.may_open.sum()))
    return FewestHubs(enough, proven=enough - fails <= 1)


def find_largest_share(probe: Probe) -> LargestShare:
    """The mode must be known to be infeasible at its own share."""
    network = probe.network
    total, hubs = float(network.demand.sum()), None
    ceiling = largest_share(network)
    if _coverage_helps(network) and not network.is_decided:
        coverage = coverage_model(network)
        coverage.model.add_cost(total * (1 - coverage.share[0]))
        out_of_reach, hubs = probe.hurried(0.5).cover(coverage, gap=1e-5)
        ceiling = min(ceiling, 1 - max(min(out_of_reach / total, 1), 0))
    own = network.scenario.market_share
    top = min(math.floor(ceiling * SHARE_STEPS + 1e-6), math.ceil(own * SHARE_STEPS - 1e-6) - 1)

    def works(steps_down: int) -> bool | None:
        smaller = probe.with_scenario(market_share=(top - steps_down) / SHARE_STEPS).hurried(0.3)
        return (hubs is not None and smaller.has_plan(hubs)) or smaller.has_plan()

    fails, enough = _first_that_works(works, 0, top)
    return LargestShare(
        (top - enough) / SHARE_STEPS if enough < top else None, min((top - fails) / SHARE_STEPS, own)
    )


def _coverage_helps(network: Network) -> bool:
    return 0 < count_routes(network) <= TUNING.choice.coverage_up_to * len(network.situations)


def _first_that_works(works: Callable[[int], bool | None], low: int, high: int) -> tuple[int, int]:
    """Gives the greatest number proven not to work, and the least found to.

    It takes it that `high` works and `low − 1` does not. The answer is most often `low`, so the search
    starts there and gallops.
    """
    fails = untested = low - 1
    stride = 1
    while high - untested > 1:
        trial = min(untested + stride, (untested + high) // 2)
        verdict = works(trial)
        if verdict:
            high = trial
        else:
            untested, stride = trial, stride * 4
            fails = trial if verdict is False else fails
    return fails, high
