"""Says what zones and roads changed, and refuses a forced site that a zone rules out."""

from collections.abc import Iterator

import numpy as np

from dsl.arrays import Flags, Floats
from dsl.findings import counted, listed, shown
from dsl.geometry import legs, ruled_out, straight_km
from dsl.scenario import Mode, Places, Scenario, Vehicle
from dsl.spec.document import Spec

Journey = tuple[Vehicle, tuple[Places, Places]]  # with where its legs start, and where they end
_LONGER = 1 + 1e-9


def check_effects(scenario: Scenario, spec: Spec) -> None:
    for mode in scenario.modes.values():
        _sites_lost(scenario, mode, spec)
    spec.findings.raise_errors()
    if spec.root is None:  # a stored scenario tells nobody
        return
    for vehicle, (starts, ends) in _journeys(scenario).values():
        if vehicle.avoid or vehicle.roads:
            spec.findings.steps += _legs_changed(vehicle, starts, ends)
        if vehicle.avoid and starts is scenario.points:
            _demand_lost(scenario, vehicle, vehicle.avoid.hold(starts.coordinates), spec)


def _sites_lost(scenario: Scenario, mode: Mode, spec: Spec) -> None:
    sites = scenario.sites
    if mode.door_to_door or not any(vehicle.avoid for vehicle in mode.vehicles):
        return
    for vehicle in mode.vehicles:
        if zones := vehicle.avoid:
            for site in np.flatnonzero(sites.forced_open & zones.hold(sites.coordinates)):
                name = zones.name_at(sites.coordinates[site])
                zone = f"the zone {shown(name)}" if name else "a zone"
                spec.refuse(
                    ("vehicles", vehicle.name, "avoid"),
                    f"has the site {shown(sites.ids[site])} inside {zone}, and the sites table marks it "
                    "open. Clear its status, move it, or leave that zone out.",
                )
    lost = [sites.ids[site] for site in np.flatnonzero(ruled_out(mode, sites))]
    spec.findings.steps.append(
        f"{mode.name}: zones rule out {len(lost):,} of {counted(len(sites), 'site')}"
        + (f" ({listed(lost)})" if lost else "")
    )
    if len(lost) == len(sites):
        spec.warn(
            ("modes", mode.name),
            "has every site inside a zone. Add sites, or check the zones: a bare radius or buffer is in km.",
        )


def _journeys(scenario: Scenario) -> dict[str, Journey]:
    """For each vehicle, the widest set of legs that it may be sent on."""
    points, sites, modes = scenario.points, scenario.sites, scenario.modes.values()
    journeys: list[Journey] = []
    journeys += [(mode.vehicle, (sites, sites)) for mode in modes if not mode.door_to_door]
    journeys += [(mode.access.vehicle, (points, sites)) for mode in modes if mode.access]
    journeys += [(mode.vehicle, (points, points)) for mode in modes if mode.door_to_door]
    journeys += [(scenario.fallback.vehicle, (points, points))] if scenario.fallback else []
    return {vehicle.name: (vehicle, places) for vehicle, places in journeys}


def _legs_changed(vehicle: Vehicle, starts: Places, ends: Places) -> Iterator[str]:
    straight = straight_km(starts.coordinates[:, None], ends.coordinates[None], starts.geographic)
    possible = straight > 0
    if zones := vehicle.avoid:
        possible &= ~zones.hold(starts.coordinates)[:, None] & ~zones.hold(ends.coordinates)
    ways = vehicle.roads or vehicle.avoid
    km: Floats = ways.km(starts.coordinates, ends.coordinates) if ways else straight
    joined = possible & np.isfinite(km)
    if vehicle.roads and joined.any():
        unused = f"; its detour of {vehicle.detour:g} is not used" if vehicle.detour != 1 else ""
        detour = km[joined].sum() / straight[joined].sum()
        yield f"{vehicle.name}: the mean detour by road is {detour:.2f} times the straight line{unused}"
    elif not vehicle.roads:
        longer = joined & (km > straight * _LONGER)
        line = f"{vehicle.name}: zones lengthen {longer.sum():,} of {counted(int(possible.sum()), 'leg')}"
        if longer.any():
            added = (km - straight)[longer]
            line += f", by {added.sum() / straight[longer].sum():.1%} on average"
            line += f" and at most {vehicle.detour * added.max():,.1f} km"
        lost = (
            longer & (vehicle.detour * straight <= vehicle.range) & np.isinf(legs(vehicle, starts, ends).km)
        )
        yield line + (f", which takes {lost.sum():,} out of range" if lost.any() else "")
    if cut_off := int((possible & ~joined).sum()):
        yield f"{vehicle.name}: zones leave no way at all for {counted(cut_off, 'leg')}"


def _demand_lost(scenario: Scenario, vehicle: Vehicle, inside: Flags, spec: Spec) -> None:
    demand = scenario.demand
    if kg := demand.kg_per_day[inside[demand.origin] | inside[demand.destination]].sum():
        spec.warn(
            ("vehicles", vehicle.name, "avoid"),
            f"has {counted(int(inside.sum()), 'point')} inside a zone, where {vehicle.name} cannot call. "
            f"{kg / demand.kg_per_day.sum():.1%} of the demand starts or ends there, "
            "and still counts in the total.",
        )
