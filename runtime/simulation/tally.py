"""What a plan does, whether that is planned, exact or simulated, as sums that can be added up."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dsl.arrays import Floats
from runtime.simulation.network import NO_COMPONENT, ClosedNetwork


class Tally(NamedTuple):
    minutes: float
    vehicle_minutes: float  # on duty
    demand: float  # kg that came, over all selected pairs
    requested: Floats  # loaded trips, on each leg
    loaded: Floats
    empty: Floats
    in_use: Floats  # minutes in which each hub has trips or parcels
    stocked: Floats  # those in which it has a vehicle
    overflowing: Floats  # minutes in which it has more vehicles than aprons
    kg: Floats  # carried on each route
    waited: Floats  # kg times their minutes of waiting for a batch, on each route
    fallback_cost: float  # of the kg that came and were not carried
    transfers: float = 0.0  # vehicles that went off duty at one hub and came on at another
    lost_to_charge: Floats | float = 0.0  # loaded trips, then empty ones
    kg_by_lead_time: Floats | float = 0.0  # a histogram, where single parcels were followed


def add_up(tallies: Sequence[Tally], weight: float = 1.0) -> Tally:
    return Tally._make(weight * sum(field) for field in zip(*tallies, strict=True))


def ratio(top: Floats | float, bottom: Floats | float, otherwise: float = np.nan) -> Floats:
    """Divides, and gives NaN for a mean of nothing."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(np.greater(bottom, 0), np.divide(top, bottom), otherwise)


def tally_trips(
    network: ClosedNetwork,
    *,
    requested: Floats,
    loaded: Floats,
    empty: Floats,
    stocked: Floats,
    overflowing: Floats,
    waited: Floats | None = None,
) -> Tally:
    """Completes a mean day's trips by leg, and shares of time by hub, with the kg that they carry.

    `waited` has each leg's kg-minutes. Without it, waits follow the plan's formula.
    """
    routes, minutes = network.routes, network.minutes
    # A hub without trips is outside the closed network, where nothing can move its planned level.
    outside = network.component == NO_COMPONENT
    stocked = np.where(outside, network.level, stocked)
    in_use = ~outside | (network.by_first_hub(network.offered) > 0)
    if waited is None:
        waited = (loaded > 0) * network.waiting_kg * minutes
    # A leg's routes share its trips by their demand. A same-hub route is served while its hub has a vehicle.
    trip_share = routes.on_trunk * ratio(network.offered, network.requests[routes.leg], 0.0)
    kg = np.where(routes.on_trunk, trip_share * loaded[routes.leg], network.offered * stocked[routes.hub])
    # Shares and costs are of the demand that came, so that a busy run cannot carry more than all of it.
    luck = trip_share * (requested - network.requests)[routes.leg]
    return Tally(
        minutes=minutes,
        vehicle_minutes=network.vehicles * minutes,
        demand=network.total_demand + luck.sum(),
        requested=requested,
        loaded=loaded,
        empty=empty,
        in_use=in_use * minutes,
        stocked=in_use * stocked * minutes,
        overflowing=overflowing * minutes,
        kg=kg,
        waited=trip_share / network.pooling * waited[routes.leg],
        fallback_cost=network.baseline_cost + float(routes.fallback_rate @ (luck - kg)),
    )


def steady_tally(network: ClosedNetwork, throughput: Floats, overflowing: Floats) -> Tally:
    """Tallies a day in which each hub makes `throughput` times its planned trips."""
    at_start = throughput[network.legs.start]
    return tally_trips(
        network,
        requested=network.requests,
        loaded=network.loaded * at_start,
        empty=network.empty * at_start,
        stocked=network.level * throughput,
        overflowing=overflowing,
    )
