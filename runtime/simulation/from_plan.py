"""Turns a plan into an `Operation`, or says why it cannot be simulated."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from dsl.arrays import Floats, Indices
from dsl.fallback import fallback_rates
from dsl.geometry import Legs, legs
from dsl.scenario import Mode, Places, Scenario, Vehicle
from runtime.results.result import ModeResult, Route, SituationResult
from runtime.simulation.network import NO_LEG, Battery, ClosedNetwork, Hubs, Layout, Routes, Trunks
from runtime.simulation.operation import Operation

# Levels, and flows a day, below this are a solver's rounding. Kept, they would join separate components.
_DUST = 1e-6
_BALANCE_TOLERANCE = 1e-3

Ends = tuple[str, str]


class CannotSimulate(Exception):
    """Its text says why, as a sentence."""


class _Decisions(NamedTuple):
    """What a plan decides for one situation."""

    vehicles: int
    levels: dict[str, float]
    routes: list[Route]
    empty: dict[Ends, float]


def check_mode(mode: Mode) -> None:
    if not mode.queue.term.waits:
        raise CannotSimulate("It has no queue (queue: none), so its plan promises no waiting vehicles.")
    if not mode.repositioning:
        raise CannotSimulate(
            "Its vehicles do not return (repositioning: false), so they form no closed network."
        )


def build_operation(scenario: Scenario, mode: Mode, plan: ModeResult) -> Operation:
    if plan.fleet is None or not plan.has_plan:
        raise CannotSimulate(f"It has no plan: its status is {plan.status}.")
    check_mode(mode)
    parts = [_without_dust(part, part.vehicles_on_duty) for part in plan.situations]
    parts = parts or [_without_dust(plan, plan.fleet)]
    chosen = [route for part in parts for route in part.routes]
    loaded = [(route.from_hub, route.to_hub) for route in chosen if route.from_hub != route.to_hub]
    if not loaded:
        raise CannotSimulate("The plan makes no loaded trip, so no vehicle has anything to do.")
    ends = list(dict.fromkeys([*loaded, *(leg for part in parts for leg in part.empty)]))
    hubs, trunks = _hubs_and_trunks(scenario, mode, plan, ends)
    fallback_rate = sum(fallback_rates(scenario).values(), np.zeros(len(scenario.demand)))
    layout = Layout(
        hubs=hubs,
        legs=trunks,
        routes=_routes(scenario, mode, chosen, hubs, ends, trunks, fallback_rate),
        pooling=mode.pooling,
        waiting_kg=max(0.0, mode.pooling - 1) / (2 if scenario.pooling_wait == "mean_parcel" else 1),
        battery=_battery(mode.vehicle, trunks.minutes),
    )
    owner = np.repeat(np.arange(len(parts)), [len(part.routes) for part in parts])
    offered = [route.kg_per_day / part.levels[route.from_hub] for part in parts for route in part.routes]
    networks = []
    for index, (part, situation) in enumerate(zip(parts, scenario.situations, strict=True)):
        level = np.array([part.levels.get(hub, 0.0) for hub in hubs.ids])
        network = ClosedNetwork(
            **vars(layout),
            forecast=situation.forecast,
            minutes=60 * situation.hours,
            vehicles=part.vehicles,
            total_demand=float(situation.kg.sum()),
            baseline_cost=float(situation.kg @ fallback_rate),
            offered=np.where(owner == index, offered, 0.0),
            empty=np.array([part.empty.get(leg, 0.0) for leg in ends]),
            level=level,
            waiting=mode.queue.term.value(level),
        )
        _check_balance(network)
        networks.append(network)
    return Operation(scenario, mode, plan.fleet, tuple(networks))


def _without_dust(part: ModeResult | SituationResult, vehicles: int) -> _Decisions:
    levels = {hub.id: hub.service_level for hub in part.hubs if hub.service_level > _DUST}
    routes = [route for route in part.routes if route.kg_per_day > 0 and route.from_hub in levels]
    empty = {
        (trips.from_hub, trips.to_hub): trips.trips_per_day
        for trips in part.repositioning
        if trips.trips_per_day > _DUST and trips.from_hub != trips.to_hub
    }
    return _Decisions(vehicles, levels, routes, empty)


def _hubs_and_trunks(
    scenario: Scenario, mode: Mode, plan: ModeResult, ends: list[Ends]
) -> tuple[Hubs, Trunks]:
    places = scenario.points if mode.door_to_door else scenario.sites
    # Door to door, a point that only passes vehicles on has level 0 and is not among the plan's hubs.
    ids = tuple(dict.fromkeys([*(hub.id for hub in plan.hubs), *(hub for leg in ends for hub in leg)]))
    aprons = {hub.id: hub.aprons for hub in plan.hubs if hub.aprons is not None}
    place = _positions(ids, places.ids)
    hubs = Hubs(
        ids=ids,
        names=tuple(places.names[row] for row in place),
        place=place,
        aprons=np.array([aprons.get(hub, np.inf) for hub in ids], dtype=float),
    )
    start, end = (_positions(side, ids) for side in zip(*ends, strict=True))
    return hubs, Trunks(start, end, *_lengths(mode.vehicle, places, places, ends))


def _routes(
    scenario: Scenario,
    mode: Mode,
    chosen: list[Route],
    hubs: Hubs,
    ends: list[Ends],
    trunks: Trunks,
    fallback_rate: Floats,
) -> Routes:
    leg_of = {leg: index for index, leg in enumerate(ends)}
    leg = np.array([leg_of.get((route.from_hub, route.to_hub), NO_LEG) for route in chosen])
    first = last = Legs(np.zeros(len(chosen)), np.zeros(len(chosen)))
    if mode.access is not None:
        vehicle, points, sites = mode.access.vehicle, scenario.points, scenario.sites
        first = _lengths(vehicle, points, sites, [(route.origin, route.from_hub) for route in chosen])
        last = _lengths(vehicle, sites, points, [(route.to_hub, route.destination) for route in chosen])
    ids, demand = scenario.points.ids, scenario.demand
    pairs = [(ids[origin], ids[end]) for origin, end in zip(demand.origin, demand.destination, strict=True)]
    return Routes(
        hub=_positions([route.from_hub for route in chosen], hubs.ids),
        leg=leg,
        travel_minutes=first.minutes + np.where(leg == NO_LEG, 0, trunks.minutes[leg]) + last.minutes,
        collection_km=first.km,
        distribution_km=last.km,
        fallback_rate=fallback_rate[_positions([(one.origin, one.destination) for one in chosen], pairs)],
    )


def _positions(ids: Sequence[Hashable], among: Sequence[Hashable]) -> Indices:
    position = {place: index for index, place in enumerate(among)}
    return np.array([position[place] for place in ids])


def _lengths(vehicle: Vehicle, starts: Places, ends: Places, pairs: Sequence[Ends]) -> Legs:
    """Measures the leg between each pair of ids."""
    used_starts, rows = _among(starts, [start for start, _ in pairs])
    used_ends, columns = _among(ends, [end for _, end in pairs])
    km, minutes = (table[rows, columns] for table in legs(vehicle, used_starts, used_ends))
    if np.isinf(km).any():
        start, end = pairs[int(km.argmax())]
        raise CannotSimulate(f'Its {vehicle.name} cannot go from "{start}" to "{end}". Solve the spec again.')
    return Legs(km, minutes)


def _among(places: Places, ids: Sequence[str]) -> tuple[Places, Indices]:
    """Keeps only the places that `ids` name, and says where each id is among them."""
    rows, positions = np.unique(_positions(ids, places.ids), return_inverse=True)
    return places.subset(rows), positions


def _check_balance(network: ClosedNetwork) -> None:
    trips, ids = network.loaded + network.empty, network.hubs.ids
    leaving, arriving = network.by_hub(trips), np.bincount(network.legs.end, trips, len(ids))
    balanced = np.isclose(leaving, arriving, _BALANCE_TOLERANCE, _BALANCE_TOLERANCE)
    if not balanced.all():
        hub = int(balanced.argmin())
        raise CannotSimulate(
            f'Its trips do not balance: {arriving[hub]:.6g} a day reach "{ids[hub]}" '
            f"and {leaving[hub]:.6g} leave it. Solve the spec again."
        )


def _battery(vehicle: Vehicle, leg_minutes: Floats) -> Battery | None:
    if not vehicle.drain_to_charge or np.isinf(vehicle.range):
        return None
    # As in the plan, handling drains it too. A `distances` table may make a leg within range slower still.
    full_range_minutes = vehicle.range * 60 / vehicle.speed + vehicle.handling
    return Battery(max(full_range_minutes, float(leg_minutes.max())), vehicle.drain_to_charge)
