"""One seeded replication, boiled down to sums."""

from typing import NamedTuple

import numpy as np

from dsl.scenario import Floats, Indices
from runtime.simulation.circuit import Circuit
from runtime.simulation.closed_network import draw_state
from runtime.simulation.figures import Flows, lead_time_spread, ratio, route_kg
from runtime.simulation.records import Settings
from runtime.simulation.runs.batches import Batches, draw_batches, draw_parcels, parcels_in_a_batch
from runtime.simulation.runs.traffic import LEFT, NO_CHARGE, Traffic


class Tally(NamedTuple):
    """What happened after the warm-up. Every field adds up over replications."""

    days: float
    requested: Floats  # loaded trips, on each leg
    loaded: Floats
    empty: Floats
    stocked_days: Floats  # at each hub
    overflow_days: Floats
    lost_to_charge: Floats  # loaded trips, then empty ones
    waited: Floats | float = 0.0  # kg-minutes, on each leg
    kg: float = 0.0
    spread_by_kg: Floats | float = 0.0  # LeadTimes, times `kg`

    def flows(self, circuit: Circuit) -> Flows:
        """A hub's level is the share of its loaded trips that leave, or else of time with a vehicle."""
        stocked = self.stocked_days / self.days
        left = ratio(circuit.by_hub(self.loaded), circuit.by_hub(self.requested))
        level = np.where(circuit.by_hub(circuit.legs.loaded) > 0, left, stocked)
        # Shares are of the demand that came, so that a busy run cannot carry more than all of it.
        luck = (self.requested.sum() / self.days - circuit.loaded_requests.sum()) * circuit.pooling
        return Flows(
            demand=circuit.total_demand + luck,
            loaded=self.loaded / self.days,
            empty=self.empty / self.days,
            level=level,
            stocked=stocked,
            overflow=self.overflow_days / self.days,
        )


def replicate(circuit: Circuit, fleet: int, settings: Settings, number: int) -> Tally:
    """Depends on nothing but its arguments. Every fleet meets the same batches, so fleets compare closely."""
    for_batches, for_start, for_traffic, for_parcels = np.random.default_rng([settings.seed, number]).spawn(4)
    with_parcels = settings.arrivals == "parcels"
    size = parcels_in_a_batch(circuit.pooling) if with_parcels else 1
    begin = settings.warm_up_days * circuit.minutes_a_day
    end = begin + settings.days * circuit.minutes_a_day

    batches = draw_batches(circuit, size, end, for_batches)
    traffic = Traffic(circuit, circuit.battery if with_parcels else None, for_traffic)
    traffic.run(*draw_state(circuit, fleet, for_start), batches, end)

    def by_leg(legs: Indices, weights: Floats | None = None) -> Floats:
        return np.bincount(legs, weights, len(circuit.legs.start)).astype(float)

    outcomes = np.array(traffic.batch_outcomes)
    measured = batches.full_at >= begin
    sent = Batches(*(column[measured & (outcomes == LEFT)] for column in batches))
    empties = [(leg, outcome) for time, leg, outcome in traffic.empty_requests if time >= begin]
    empty_legs, empty_outcomes = np.array(empties, dtype=int).reshape(-1, 2).T
    occupancy = [
        _minutes_above(landings, departures, aprons, begin, end)
        for landings, departures, aprons in zip(
            traffic.landings, traffic.departures, circuit.hubs.aprons, strict=True
        )
    ]
    stocked_days, overflow_days = np.array(occupancy).T / circuit.minutes_a_day
    tally = Tally(
        days=settings.days,
        requested=by_leg(batches.leg[measured]),
        loaded=by_leg(sent.leg),
        empty=by_leg(empty_legs[empty_outcomes == LEFT]),
        stocked_days=stocked_days,
        overflow_days=overflow_days,
        lost_to_charge=np.array([(each == NO_CHARGE).sum() for each in (outcomes[measured], empty_outcomes)]),
    )
    if not with_parcels:
        return tally

    routes, parcels = circuit.routes, draw_parcels(circuit, sent, size, for_parcels)
    same_hub_kg = route_kg(circuit, tally.flows(circuit))[~routes.on_trunk] * settings.days
    kg = np.concatenate([np.full(len(parcels.wait), parcels.kg), same_hub_kg])
    lead_times = routes.travel_minutes[parcels.route] + parcels.wait
    spread = lead_time_spread(np.concatenate([lead_times, routes.travel_minutes[~routes.on_trunk]]), kg)
    return tally._replace(
        waited=by_leg(routes.leg[parcels.route], parcels.wait * parcels.kg),
        kg=kg.sum(),
        spread_by_kg=np.nan_to_num(spread) * kg.sum(),
    )


def _minutes_above(
    landings: list[float], departures: list[float], aprons: float, begin: float, end: float
) -> tuple[float, float]:
    """How long a hub held any vehicle, and how long it held more than its aprons."""
    times = np.array(landings + departures)
    order = np.argsort(times, kind="stable")
    vehicles = np.cumsum(np.where(order < len(landings), 1, -1))
    lasted = np.diff(np.maximum(times[order], begin), append=end)
    return lasted[vehicles > 0].sum(), lasted[vehicles > aprons].sum()
