"""Turns a plan into a `Circuit`, or says why it has none."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from dsl.geometry import Legs, legs
from dsl.scenario import Floats, Indices, Mode, Places, Scenario, Vehicle
from runtime.results.result import ModeResult, Route
from runtime.simulation.circuit import NO_LEG, NO_PIECE, Battery, Circuit, Hubs, Routes, Trunks

# Levels, and flows a day, below this are a solver's rounding. Kept, they would join separate pieces.
_DUST = 1e-6
_BALANCE_TOLERANCE = 1e-3
_FIXED_MEASURES = ("hub", "apron")


class CannotSimulate(Exception):
    """Its text says why, as a sentence."""


def build_circuit(scenario: Scenario, mode: Mode, plan: ModeResult) -> Circuit:
    _check_mode(mode, plan)
    levels = {hub.id: hub.service_level for hub in plan.hubs if hub.service_level > _DUST}
    routes = [route for route in plan.routes if route.kg_per_day > 0 and route.from_hub in levels]
    loaded: dict[tuple[str, str], float] = defaultdict(float)
    for route in routes:
        if route.from_hub != route.to_hub:
            loaded[route.from_hub, route.to_hub] += route.kg_per_day / mode.pooling
    if not loaded:
        raise CannotSimulate("The plan makes no loaded trip, so no vehicle has anything to do.")
    empty = {
        (trips.from_hub, trips.to_hub): trips.trips_per_day
        for trips in plan.repositioning
        if trips.trips_per_day > _DUST and trips.from_hub != trips.to_hub
    }
    ends = list(dict.fromkeys([*loaded, *empty]))
    # Door to door, a point that only passes vehicles on has level 0 and is not among the plan's hubs.
    ids = tuple(dict.fromkeys([*(hub.id for hub in plan.hubs), *(hub for leg in ends for hub in leg)]))
    position = {hub: index for index, hub in enumerate(ids)}
    places = scenario.points if mode.door_to_door else scenario.sites
    trunk = _measure(mode.vehicle, places, places, ends)
    trunks = Trunks(
        start=np.array([position[start] for start, _ in ends]),
        end=np.array([position[end] for _, end in ends]),
        km=trunk.km,
        minutes=trunk.minutes,
        loaded=np.array([loaded.get(leg, 0.0) for leg in ends]),
        empty=np.array([empty.get(leg, 0.0) for leg in ends]),
    )
    _check_balance(trunks, ids)

    level = np.array([levels.get(hub, 0.0) for hub in ids])
    aprons = {hub.id: hub.aprons for hub in plan.hubs if hub.aprons is not None}
    hub = np.array([position[route.from_hub] for route in routes])
    leg_of = {leg: index for index, leg in enumerate(ends)}
    leg = np.array([leg_of.get((route.from_hub, route.to_hub), NO_LEG) for route in routes])
    collection, distribution = _access(scenario, mode, routes)
    rates: dict[str, float] = defaultdict(float)
    for term in mode.costs.values():
        if term.per not in _FIXED_MEASURES:
            rates[term.per] += term.rate
    return Circuit(
        hubs=Hubs(
            ids=ids,
            names=tuple(map(dict(zip(places.ids, places.names, strict=True)).get, ids)),
            level=level,
            waiting=mode.queue.term.value(level),
            aprons=np.array([aprons.get(hub, np.inf) for hub in ids], dtype=float),
            piece=_pieces(trunks, level),
        ),
        legs=trunks,
        routes=Routes(
            hub=hub,
            leg=leg,
            demand=np.array([route.kg_per_day for route in routes]) / level[hub],
            travel_minutes=(
                collection.minutes + np.where(leg == NO_LEG, 0, trunk.minutes[leg]) + distribution.minutes
            ),
            collection_km=collection.km,
            distribution_km=distribution.km,
        ),
        total_demand=float(scenario.demand.kg_per_day.sum()),
        minutes_a_day=scenario.minutes_a_day,
        pooling=mode.pooling,
        waiting_kg=max(0.0, mode.pooling - 1) / (2 if scenario.pooling_wait == "mean_parcel" else 1),
        battery=_battery(mode.vehicle, trunk.minutes),
        fixed_cost=sum(
            plan.costs.get(label, 0.0) for label, term in mode.costs.items() if term.per in _FIXED_MEASURES
        ),
        rates=dict(rates),
    )


def _check_mode(mode: Mode, plan: ModeResult) -> None:
    if not plan.has_plan:
        raise CannotSimulate(f"It has no plan: its status is {plan.status}.")
    if not mode.queue.term.waits:
        raise CannotSimulate("It has no queue (queue: none), so its plan promises no waiting vehicles.")
    if not mode.repositioning:
        raise CannotSimulate(
            "Its vehicles do not return (repositioning: false), so they form no closed network."
        )


def _check_balance(trunks: Trunks, ids: Sequence[str]) -> None:
    trips = trunks.loaded + trunks.empty
    leaving, arriving = (np.bincount(side, trips, len(ids)) for side in (trunks.start, trunks.end))
    balanced = np.isclose(leaving, arriving, _BALANCE_TOLERANCE, _BALANCE_TOLERANCE)
    if not balanced.all():
        hub = int(balanced.argmin())
        raise CannotSimulate(
            f'Its trips do not balance: {arriving[hub]:.6g} a day reach "{ids[hub]}" '
            f"and {leaving[hub]:.6g} leave it. Solve the spec again."
        )


def _measure(vehicle: Vehicle, starts: Places, ends: Places, pairs: Sequence[tuple[str, str]]) -> Legs:
    """The km and minutes of each pair of ids."""
    used_starts, rows = _among(starts, [start for start, _ in pairs])
    used_ends, columns = _among(ends, [end for _, end in pairs])
    km, minutes = (table[rows, columns] for table in legs(vehicle, used_starts, used_ends))
    if np.isinf(km).any():
        start, end = pairs[int(km.argmax())]
        raise CannotSimulate(f'Its {vehicle.name} cannot go from "{start}" to "{end}". Solve the spec again.')
    return Legs(km, minutes)


def _among(places: Places, ids: Sequence[str]) -> tuple[Places, Indices]:
    """Only the places that `ids` name, and where each id is among them."""
    row_of = {place: row for row, place in enumerate(places.ids)}
    rows, positions = np.unique([row_of[place] for place in ids], return_inverse=True)
    used = tuple(places.ids[row] for row in rows)
    return Places(used, used, places.coordinates[rows], places.geographic), positions


def _access(scenario: Scenario, mode: Mode, routes: Sequence[Route]) -> tuple[Legs, Legs]:
    if mode.access is None:
        nothing = Legs(np.zeros(len(routes)), np.zeros(len(routes)))
        return nothing, nothing
    first = [(route.origin, route.from_hub) for route in routes]
    last = [(route.to_hub, route.destination) for route in routes]
    return (
        _measure(mode.access.vehicle, scenario.points, scenario.sites, first),
        _measure(mode.access.vehicle, scenario.sites, scenario.points, last),
    )


def _pieces(trunks: Trunks, level: Floats) -> Indices:
    """Numbers the sets of hubs that trips connect, leaving out any that holds no vehicle."""
    links = coo_array((np.ones(len(trunks.start)), (trunks.start, trunks.end)), shape=(len(level),) * 2)
    _, component = connected_components(links, directed=False)
    holds_vehicles = (level[trunks.start] > 0) | (trunks.minutes > 0)
    in_use = np.unique(component[trunks.start[holds_vehicles]])
    return np.where(np.isin(component, in_use), np.searchsorted(in_use, component), NO_PIECE)


def _battery(vehicle: Vehicle, leg_minutes: Floats) -> Battery | None:
    if not vehicle.drain_to_charge or np.isinf(vehicle.range):
        return None
    # As in the plan, handling drains it too. A `distances` table may make a leg within range slower still.
    full_range_minutes = vehicle.range * 60 / vehicle.speed + vehicle.handling
    return Battery(max(full_range_minutes, float(leg_minutes.max())), vehicle.drain_to_charge)
