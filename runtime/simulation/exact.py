"""Exact results for a closed network of M/M/1 hubs, with legs as delays of any distribution.

Planned trips balance, so they serve as visit ratios. A hub's service demand is then its planned level, and
a component's throughput is the multiple of its planned trips that it really makes.
"""

import numpy as np

from dsl.arrays import Floats, Indices
from runtime.simulation.network import ClosedNetwork
from runtime.simulation.tally import Tally, steady_tally


def mean_value_analysis(levels: Floats, moving: float, vehicles: int) -> Floats:
    """Gives the throughput with 0, 1, 2... vehicles. Each lands in the queue of a fleet one smaller."""
    throughput, waiting = np.zeros(vehicles + 1), np.zeros_like(levels)
    for fleet in range(1, vehicles + 1):
        stay = levels * (1 + waiting)
        throughput[fleet] = fleet / (moving + stay.sum())
        waiting = throughput[fleet] * stay
    return throughput


def exact_tally(network: ClosedNetwork) -> Tally:
    aprons, moving = network.hubs.aprons, network.by_hub(network.moving)
    throughput, overflowing = np.zeros(len(aprons)), np.zeros(len(aprons))
    for component, vehicles in enumerate(network.vehicles_by_component()):
        hubs = np.flatnonzero(network.component == component)
        with_fewer = mean_value_analysis(network.level[hubs], moving[hubs].sum(), vehicles)[::-1]
        throughput[hubs] = with_fewer[0]
        for hub in hubs[aprons[hubs] < vehicles]:
            # P(more than h wait) is the product, over k = 0..h, of the hub's level with k vehicles fewer.
            overflowing[hub] = np.prod(network.level[hub] * with_fewer[: int(aprons[hub]) + 1])
    return steady_tally(network, throughput, overflowing)


def draw_state(network: ClosedNetwork, random: np.random.Generator) -> tuple[Indices, Indices]:
    """Draws the vehicles at each hub and on each leg from the network's long-run distribution.

    A quiet hub takes months to forget any other start, which no affordable warm-up would cover.
    """
    level, moving = network.level, network.moving
    parked, travelling = np.zeros(len(level), int), np.zeros(len(moving), int)
    for component, vehicles in enumerate(network.vehicles_by_component()):
        hubs = np.flatnonzero((network.component == component) & (level > 0))
        legs = np.flatnonzero(network.component[network.legs.start] == component)
        parked[hubs] = _draw_queues(level[hubs], moving[legs].sum(), vehicles, random)
        if on_legs := vehicles - parked[hubs].sum():
            travelling[legs] = random.multinomial(on_legs, moving[legs] / moving[legs].sum())
    return parked, travelling


def _draw_queues(levels: Floats, moving: float, vehicles: int, random: np.random.Generator) -> list[int]:
    """Runs Buzen's convolution in logarithms, G_k(n) = Σ G_k-1(m) level_k^(n - m), and reads it back."""
    sizes = np.arange(vehicles + 1)
    with np.errstate(divide="ignore"):
        log_constants = np.concatenate([[0.0], np.cumsum(np.log(moving / sizes[1:]))])
    running_sums = []
    for log_level in np.log(levels):
        running_sums.append(np.logaddexp.accumulate(log_constants - sizes * log_level))
        log_constants = running_sums[-1] + sizes * log_level
    queues = []
    for sums in reversed(running_sums):
        elsewhere = int(np.searchsorted(sums, sums[vehicles] - random.exponential()))
        queues.append(vehicles - elsewhere)
        vehicles = elsewhere
    return queues[::-1]
