"""Runs one seeded replication, and tallies its mean day."""

import numpy as np

from dsl.arrays import Floats, Indices
from runtime.simulation.exact import draw_state
from runtime.simulation.figures import LEAD_TIME_EDGES
from runtime.simulation.network import ClosedNetwork
from runtime.simulation.records import Settings
from runtime.simulation.runs.batches import Batches, draw_batches, draw_parcels, parcels_in_a_batch
from runtime.simulation.runs.traffic import LEFT, NO_CHARGE, Traffic
from runtime.simulation.tally import Tally, tally_trips


def replicate(network: ClosedNetwork, settings: Settings, number: int) -> Tally:
    """Depends on nothing but its arguments. Every fleet meets the same batches, so fleets compare closely."""
    for_batches, for_start, for_parcels = np.random.default_rng([settings.seed, number]).spawn(3)
    with_parcels = settings.arrivals == "parcels"
    size = parcels_in_a_batch(network.pooling) if with_parcels else 1
    begin = settings.warm_up_days * network.minutes
    end = begin + settings.days * network.minutes

    batches = draw_batches(network, size, end, for_batches)
    traffic = Traffic(network, network.battery if with_parcels else None, int(for_start.integers(2**63)))
    traffic.place(*draw_state(network, for_start))
    traffic.run(batches, end)

    def by_leg(legs: Indices, weights: Floats | None = None) -> Floats:
        return np.bincount(legs, weights, len(network.empty)) / settings.days

    outcomes, measured = np.array(traffic.batch_outcomes), batches.full_at >= begin
    sent = Batches(*(column[measured & (outcomes == LEFT)] for column in batches))
    empties = [(leg, outcome) for time, leg, outcome in traffic.empty_requests if time >= begin]
    empty_legs, empty_outcomes = np.array(empties, dtype=int).reshape(-1, 2).T
    logs = zip(traffic.landings, traffic.departures, network.hubs.aprons, strict=True)
    stocked, overflowing = np.array([_occupancy(*log, begin, end) for log in logs]).T
    routes, parcels = network.routes, draw_parcels(network, sent, size, for_parcels)
    tally = tally_trips(
        network,
        requested=by_leg(batches.leg[measured]),
        loaded=by_leg(sent.leg),
        empty=by_leg(empty_legs[empty_outcomes == LEFT]),
        stocked=stocked,
        overflowing=overflowing,
        waited=by_leg(routes.leg[parcels.route], parcels.wait) * parcels.kg if with_parcels else None,
    )
    if not with_parcels:
        return tally
    lost = [(each == NO_CHARGE).sum() / settings.days for each in (outcomes[measured], empty_outcomes)]
    on_trunk = _histogram(routes.travel_minutes[parcels.route] + parcels.wait) * parcels.kg / settings.days
    same_hub = _histogram(routes.travel_minutes, tally.kg * ~routes.on_trunk)
    return tally._replace(lost_to_charge=np.array(lost), kg_by_lead_time=on_trunk + same_hub)


def _histogram(lead_times: Floats, kg: Floats | None = None) -> Floats:
    return np.histogram(np.minimum(lead_times, LEAD_TIME_EDGES[-1]), LEAD_TIME_EDGES, weights=kg)[0]


def _occupancy(
    landings: list[float], departures: list[float], aprons: float, begin: float, end: float
) -> tuple[float, float]:
    """Gives the shares of time in which a hub held any vehicle, and more vehicles than it has aprons."""
    times = np.array(landings + departures)
    order = np.argsort(times, kind="stable")
    vehicles = np.cumsum(np.where(order < len(landings), 1, -1))
    lasted = np.diff(np.maximum(times[order], begin), append=end) / (end - begin)
    return lasted[vehicles > 0].sum(), lasted[vehicles > aprons].sum()
