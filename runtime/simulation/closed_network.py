"""Exact results for a closed network of M/M/1 hubs, with legs as delays of any distribution.

Planned trips balance, so they serve as visit ratios. A hub's service demand is then its planned level, and
a piece's throughput is the multiple of its planned trips that it really makes.
"""

from collections.abc import Iterator
from itertools import count, islice

import numpy as np

from dsl.scenario import Floats, Indices
from runtime.simulation.circuit import NO_PIECE, Circuit
from runtime.simulation.figures import Flows, steady_flows


def mean_value_analysis(levels: Floats, moving: float) -> Iterator[float]:
    """The throughput with 1, 2, 3... vehicles. One that lands finds the queue of a fleet one smaller."""
    waiting = np.zeros_like(levels)
    for vehicles in count(1):
        stay = levels * (1 + waiting)
        throughput = vehicles / (moving + float(stay.sum()))
        waiting = throughput * stay
        yield throughput


def exact_flows(circuit: Circuit, fleet: int) -> Flows:
    hubs = circuit.hubs
    throughput, overflow = np.zeros(len(hubs.ids)), np.zeros(len(hubs.ids))
    for piece, vehicles in enumerate(circuit.fleet_by_piece(fleet)):
        # With the piece's whole fleet first, then with one fewer, and so on down to none.
        throughputs = np.array([0.0, *islice(_analyse(circuit, piece), vehicles)])[::-1]
        for hub in np.flatnonzero(hubs.piece == piece):
            throughput[hub] = throughputs[0]
            if hubs.aprons[hub] < vehicles:
                # P(more than h wait) = product over k = 0..h of the hub's level with N - k vehicles.
                overflow[hub] = np.prod(hubs.level[hub] * throughputs[: int(hubs.aprons[hub]) + 1])
    return steady_flows(circuit, throughput, overflow)


def exact_smallest_fleet(circuit: Circuit, share: float, most: int) -> int | None:
    """The fewest vehicles that carry `share` of demand, or None if `most` do not."""
    routes = circuit.routes
    planned = routes.demand * circuit.hubs.level[routes.hub] / circuit.total_demand
    piece_of_route = circuit.hubs.piece[routes.hub]
    planned_by_piece = [planned[piece_of_route == piece].sum() for piece in range(circuit.pieces)]
    analyses = [_analyse(circuit, piece) for piece in range(circuit.pieces)]
    to_carry = share - planned[piece_of_route == NO_PIECE].sum()
    carried = np.zeros(circuit.pieces)
    for fleet, piece in enumerate(islice(circuit.piece_of_each_vehicle(), most), start=1):
        carried[piece] = planned_by_piece[piece] * next(analyses[piece])
        if carried.sum() >= to_carry * (1 - 1e-9):
            return fleet
    return None


def draw_state(circuit: Circuit, fleet: int, random: np.random.Generator) -> tuple[Indices, Indices]:
    """The vehicles at each hub and on each leg, drawn from the network's long-run distribution.

    A quiet hub takes months to forget any other start, which no affordable warm-up would cover.
    """
    hubs, moving = circuit.hubs, circuit.moving
    parked, travelling = np.zeros(len(hubs.ids), int), np.zeros(len(moving), int)
    for piece, vehicles in enumerate(circuit.fleet_by_piece(fleet)):
        queues = np.flatnonzero((hubs.piece == piece) & (hubs.level > 0))
        legs = np.flatnonzero(hubs.piece[circuit.legs.start] == piece)
        parked[queues] = _draw_queues(hubs.level[queues], moving[legs].sum(), vehicles, random)
        if on_legs := vehicles - parked[queues].sum():
            travelling[legs] = random.multinomial(on_legs, moving[legs] / moving[legs].sum())
    return parked, travelling


def _analyse(circuit: Circuit, piece: int) -> Iterator[float]:
    members = circuit.hubs.piece == piece
    return mean_value_analysis(circuit.hubs.level[members], circuit.moving[members[circuit.legs.start]].sum())


def _draw_queues(levels: Floats, moving: float, vehicles: int, random: np.random.Generator) -> list[int]:
    """Buzen's convolution in logarithms, G_k(n) = sum over m <= n of G_k-1(m) level_k^(n - m), read back."""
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
